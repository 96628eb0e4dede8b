import {
  reference,
  rewriteExpression,
  visitExpressions,
  type Column,
  type Expression,
} from "./expression.js";
import {
  allExpressions,
  inputsOf,
  nodesOf,
  streamFormOf,
  type Definition,
  type Plan,
  type Query,
  type ResultColumn,
} from "./plan.js";
import { parametersOf } from "./query-parameters.js";
import type { Span } from "./source.js";
import type { SqlType } from "./types.js";

type Definitions = ReadonlyMap<number, Expression>;

/** The columns that a node's rows may have. Past a join, some of them are within reach only if it carries them. */
export function columnsOf(plan: Plan): Column[] {
  const form = streamFormOf(plan);
  return form?.kind === "changes" && form.op ? [...valueColumnsOf(plan), form.op] : valueColumnsOf(plan);
}

function valueColumnsOf(plan: Plan): Column[] {
  const of = (items: readonly { readonly column: Column }[]): Column[] => items.map(({ column }) => column);
  const passed = (): Column[] => inputsOf(plan).flatMap(columnsOf);
  switch (plan.kind) {
    case "table-scan":
    case "values":
    case "union":
      return [...plan.columns];
    case "aggregate":
      return of([...plan.keys, ...plan.calls]);
    case "sort":
      return of(plan.carried);
    case "compute":
      return [...passed(), ...of(plan.definitions)];
    case "generate":
      return [...passed(), ...plan.columns, ...of(plan.position ? [plan.position] : [])];
    case "over":
      return [...passed(), ...of([...plan.carried, ...plan.calls])];
    case "join": {
      const added = plan.type === "mark" ? [plan.mark] : plan.type === "fold" ? of(plan.calls) : [];
      return [...passed(), ...of([...plan.left.carried, ...plan.right.carried]), ...added];
    }
    case "watermark":
      return plan.current ? [...passed(), plan.current] : passed();
    case "window":
      return [...passed(), ...Object.values(plan.bounds)];
    case "session":
      return [...of(plan.carried), ...Object.values(plan.bounds)];
    case "match":
      return [...of([...plan.reads, ...plan.calls]), plan.matchTime];
    case "upserts":
      return plan.op ? [...of(plan.carried), plan.op] : of(plan.carried);
    default:
      return passed();
  }
}

export function columnsIn(expressions: readonly Expression[]): Column[] {
  const columns: Column[] = [];
  visitExpressions(expressions, (node) => node.kind === "column" && columns.push(node.column));
  return columns;
}

/** Tells whether a column is one of a node's. */
export function isColumnOf(plan: Plan): (column: Column) => boolean {
  const ids = new Set(columnsOf(plan).map(({ id }) => id));
  return ({ id }) => ids.has(id);
}

/** Puts an expression in the place of each column for which there is one. */
export function substitute(
  root: Expression,
  replacement: (column: Column) => Expression | undefined,
): Expression {
  return rewriteExpression(root, (node) => {
    const other = node.kind === "column" ? replacement(node.column) : undefined;
    return other?.kind === "column" ? { ...other, span: node.span } : (other ?? node);
  });
}

/** Writes an expression over some defined columns as one over what they are made of. */
export function replacing(definitions: readonly Definition[]): (expression: Expression) => Expression {
  const byId = new Map(definitions.map(({ column, expression }) => [column.id, expression]));
  return (root) => substitute(root, ({ id }) => byId.get(id));
}

/** Writes out the computed columns in an expression. */
export function inliner(definitions: Definitions): (expression: Expression) => Expression {
  const written = new Map<number, Expression>();
  function writtenOut({ id }: Column): Expression | undefined {
    if (definitions.has(id) && !written.has(id))
      written.set(id, substitute(definitions.get(id)!, writtenOut));
    return written.get(id);
  }
  return (root) => substitute(root, writtenOut);
}

/** What a computed column stands for, through any columns that only rename it. Any other expression stays. */
export function resolved(node: Expression, definitions: Definitions): Expression {
  const definition = node.kind === "column" && definitions.get(node.column.id);
  return definition ? resolved(definition, definitions) : node;
}

export function computed(input: Plan, definitions: readonly Definition[]): Plan {
  return definitions.length > 0 ? { kind: "compute", input, definitions } : input;
}

export function asResult(column: Column, span: Span): ResultColumn {
  return { name: column.name, expression: reference(column, span) };
}

/** Gives each item a column of its own. `items` then read those. */
export function inNewColumns<Item extends ResultColumn>(
  given: readonly Item[],
  newColumn: (name: string, type: SqlType) => Column,
): { definitions: Definition[]; items: Item[] } {
  const definitions = given.map(({ name, expression }) => ({
    column: newColumn(name, expression.type),
    expression,
  }));
  const items = given.map((item, i) => ({
    ...item,
    expression: reference(definitions[i]!.column, item.expression.span),
  }));
  return { definitions, items };
}

export function readsOnly(expression: Expression, definitions: readonly Definition[]): boolean {
  return columnsIn([expression]).every(({ id }) => definitions.some(({ column }) => column.id === id));
}

/** Makes columns whose ids no other in the query has. */
export function columnMaker(query: Query): (name: string, type: SqlType) => Column {
  const columns = nodesOf(query.plan).flatMap(columnsOf);
  visitExpressions(
    allExpressions(query),
    (node) => node.kind === "lambda" && columns.push(...node.parameters),
  );
  columns.push(...parametersOf(query));
  let last = columns.reduce((highest, { id }) => Math.max(highest, id), 0);
  return (name, type) => ({ id: ++last, name, type });
}
