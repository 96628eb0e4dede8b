import { declaredFormat } from "../analyze/tables/format.js";
import {
  visitExpressions,
  type Column,
  type Constant,
  type Expression,
  type KeyScan,
} from "../ir/expression.js";
import { isStored, SIDES } from "../ir/joins.js";
import {
  allExpressions,
  executedInputsOf,
  nodesOf,
  sharingOf,
  streamFormOf,
  type AggregateCall,
  type Check,
  type Definition,
  type FrameBound,
  type Join,
  type OverCall,
  type Plan,
  type PlanOf,
  type RowCount,
  type SortKey,
} from "../ir/plan.js";
import { typeName, type SqlType } from "../ir/types.js";
import type { PhysicalPlan, PhysicalQuery } from "../lower/physical-plan.js";
import { describeStreamForm, describeStreamNode } from "./print-streams.js";

/** Adds to the text of a part of the plan. The operator of the result is undefined. */
interface Decorator {
  operator(node: Plan | undefined, text: string): string;
  expression(node: Expression, text: string): string;
}

const PLAIN: Decorator = { operator: (_, text) => text, expression: (_, text) => text };

function spellConstant(value: Constant, type: SqlType): string {
  if (value === null) return "NULL";
  return type.kind === "string" ? `'${JSON.stringify(value).slice(1, -1)}'` : `${value}`;
}

/** A physical plan as an indented tree, the result first. */
export function printPlan({ plan, result }: PhysicalQuery, decorate = PLAIN): string {
  const scans: KeyScan[] = [];
  const shared: number[] = [];
  // An aggregate takes its alias after the references to it have been made.
  const aliases = new Map(
    nodesOf(plan)
      .flatMap((node) => (node.kind === "aggregate" ? node.calls : []))
      .map(({ column }) => [column.id, column.name]),
  );
  const list = (expressions: readonly Expression[]): string => expressions.map(print).join(", ");
  const names = (columns: readonly Column[]): string => columns.map((column) => column.name).join(", ");
  const defined = (definitions: readonly Definition[]): string =>
    definitions.map(({ column, expression }) => `${column.name} = ${print(expression)}`).join(", ");

  function print(node: Expression): string {
    return decorate.expression(
      node,
      node.folded === undefined ? spell(node) : spellConstant(node.folded, node.type),
    );
  }

  function spell(node: Expression): string {
    switch (node.kind) {
      case "literal":
        return spellConstant(node.value, node.type);
      case "lambda":
        return `(${names(node.parameters)}) -> ${print(node.body)}`;
      case "column":
        return aliases.get(node.column.id) ?? node.column.name;
      case "parameter":
        return `${node.isOfQuery ? ":" : ""}${node.column.name}`;
      case "and":
      case "or":
        return `(${node.args.map(print).join(` ${node.kind.toUpperCase()} `)})`;
      case "case":
        return `CASE ${node.branches.map(({ when, then }) => `WHEN ${print(when)} THEN ${print(then)}`).join(" ")} ELSE ${print(node.otherwise)} END`;
      case "lookup":
        if (!scans.includes(node.scan)) scans.push(node.scan);
        return `scan${scans.indexOf(node.scan) + 1}(${list(node.args)}).${node.slot.wants === "value" ? "get" : "has"}(${print(node.slot.key)})`;
      case "call":
        if (node.name.endsWith("CAST")) return `${node.name}(${list(node.args)} AS ${typeName(node.type)})`;
        return /^\w/.test(node.name)
          ? `${node.name}(${list(node.args)})`
          : `(${node.args.map(print).join(` ${node.name} `)})`;
    }
  }

  const order = (keys: readonly SortKey[]): string =>
    keys.map((key) => `${print(key.expression)}${key.descending ? " DESC" : ""}`).join(", ");
  const bound = (end: FrameBound): string =>
    end.kind === "rows" ? `row ${end.offset}` : end.kind === "range" ? print(end.expression) : end.kind;
  const calls = (all: readonly (AggregateCall & Partial<OverCall>)[]): string =>
    all
      .map(({ column, name, distinct, args, constants = [], filter, frame }) => {
        const given = [...args.map(print), ...constants.map((constant) => `${constant}`)].join(", ");
        const call = `${column.name} = ${name}(${distinct ? "DISTINCT " : ""}${given || (name === "COUNT" ? "*" : "")})`;
        return `${call}${filter ? ` FILTER ${print(filter)}` : ""}${frame ? ` from ${frame.map(bound).join(" to ")}` : ""}`;
      })
      .join(", ");

  const stores = (carried: readonly Definition[]): string => `storing (${defined(carried)})`;
  const rows = (count: RowCount): string => (typeof count === "object" ? print(count) : `${count}`);

  function describeScan({ table, columns }: PlanOf<"table-scan">): string {
    const paths = new Set<string>();
    visitExpressions(allExpressions({ plan, result }), (node) => {
      const part = node.kind === "call" && declaredFormat(table)?.kind === "json" && node.part;
      if (part && columns.some(({ id }) => id === part.column.id))
        paths.add([part.column.name, ...part.path].join("."));
    });
    return `${table.name} (${names(columns)})${paths.size > 0 ? ` pushing down (${[...paths].join(", ")})` : ""}`;
  }

  function describeJoin(join: Join): string {
    const { left, right, condition, buildSide } = join;
    const keys = left.keys.map(
      (key, i) => `${print(key)} ${join.nullMatches[i] ? "<=>" : "="} ${print(right.keys[i]!)}`,
    );
    const carried = SIDES.flatMap((side) => (isStored(join, side) ? join[side].carried : []));
    return [
      `${join.type}, build ${buildSide},`,
      keys.length > 0 ? `on ${keys.join(", ")}` : "no keys",
      condition && `where ${print(condition)}`,
      join.type === "mark" &&
        `${join.mark.name} = ${join.test ? `ANY ${print(join.test)}` : join.testsLastKey ? "IN" : "EXISTS"}`,
      join.type === "fold" && calls(join.calls),
      carried.length > 0 && stores(carried),
    ]
      .filter(Boolean)
      .join(" ");
  }

  function describeCheck({ expression, conditions, isSure }: Check): string {
    const where = conditions.length > 0 ? ` where ${conditions.map(print).join(" AND ")}` : "";
    return `${print(expression)}${where}${isSure ? "" : " if bad rows are skipped"}`;
  }

  /** What follows the name of an operator. */
  function describe(node: Plan): string {
    switch (node.kind) {
      case "table-scan":
        return describeScan(node);
      case "values":
        return `(${names(node.columns)}), ${node.rows.length} ${node.rows.length === 1 ? "row" : "rows"}`;
      case "compute":
        return defined(node.definitions);
      case "filter":
        return print(node.condition);
      case "check":
        return node.checks.map(describeCheck).join(", ");
      case "generate":
        return `${node.outer ? "outer " : ""}${node.name}(${list(node.args)}) AS (${names(node.columns)})`;
      case "aggregate":
        return `by (${defined(node.keys)}) ${calls(node.calls)}`.trimEnd();
      case "join":
        return describeJoin(node);
      case "over": {
        const top = node.keep === undefined ? "" : `, top ${node.keep},`;
        return `by (${defined(node.partition)}) in order (${order(node.order)}) ${calls(node.calls)}${top} ${stores(node.carried)}`;
      }
      case "sort":
        return `${node.keep === undefined ? "" : `${rows(node.keep)} `}by ${order(node.keys)} ${stores(node.carried)}`;
      case "limit":
        return `${node.count === undefined ? "all" : rows(node.count)}${node.offset === 0 ? "" : ` after ${rows(node.offset)}`}`;
      case "watermark":
      case "window":
      case "session":
      case "match":
      case "upserts":
        return `${describeStreamNode(node, print)}${"carried" in node ? `, ${stores(node.carried)}` : ""}`;
      case "union":
        return `(${names(node.columns)}) of ${node.branches.map(({ values, isRuledOut }) => (isRuledOut ? "a dropped branch" : `(${list(values)})`)).join(", ")}`;
    }
  }

  function describeOperator(node: PhysicalPlan): string {
    const sharing = sharingOf(node);
    if (!sharing) return `${node.operator} ${describe(node)}`;
    if (!shared.includes(sharing.id)) shared.push(sharing.id);
    const name = `result${shared.indexOf(sharing.id) + 1}`;
    return sharing.reuses
      ? `Reuse ${name} (${names(sharing.reuses.columns.map(([own]) => own))})`
      : `${node.operator} ${describe(node)}, as ${name}`;
  }

  function tree(node: PhysicalPlan, depth: number): string[] {
    const line = `${describeOperator(node)}${describeStreamForm(streamFormOf(node))}`;
    const inputs = executedInputsOf(node) as PhysicalPlan[];
    return [
      "  ".repeat(depth) + decorate.operator(node, line),
      ...inputs.flatMap((input) => tree(input, depth + 1)),
    ];
  }
  const columns = result.map(
    ({ name, expression }) => `${name} ${typeName(expression.type, true)} = ${print(expression)}`,
  );
  return [decorate.operator(undefined, `Result ${columns.join("\n       ")}`), ...tree(plan, 1)].join("\n");
}
