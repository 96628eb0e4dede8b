import type { Expression, FromItem, Identifier, Relation, SelectItem, Statement } from "../../parse/ast.js";

/** What some statements call things, in lower case. It decides which guesses are worth making, and which worth a warning. */
export interface Usage {
  /** The names that may be columns, with `*` if that is selected. */
  readonly names: ReadonlySet<string>;
  /** Those that the statements define themselves, and not from a column of the same name. */
  readonly aliases: ReadonlySet<string>;
  /** Those that are used as text, as in `TRIM(a)` or `b <> 'n/a'`. */
  readonly texts: ReadonlySet<string>;
  /** Whether one of them lists the columns of a table. */
  readonly describes: boolean;
}

function objectsIn(root: object): object[] {
  const nodes = new Set([root]);
  for (const node of nodes)
    for (const [key, child] of Object.entries(node))
      if (typeof child === "object" && child && key !== "span") nodes.add(child as object);
  return [...nodes];
}

export function nodesIn(root: object): (Relation | Expression)[] {
  return objectsIn(root).filter((node): node is Relation | Expression => "kind" in node);
}

const lowered = (names: readonly Pick<Identifier, "name">[]): string[] =>
  names.map(({ name }) => name.toLowerCase());

const columnNames = (nodes: readonly (Expression | Relation)[]): string[] =>
  lowered(nodes.flatMap((node) => (node.kind === "name" ? node : node.kind === "member" ? node.member : [])));

function namesIn(root: object): string[] {
  const nodes = objectsIn(root) as (Expression | Relation | (FromItem & { kind?: undefined }))[];
  const counted = new Set(nodes.flatMap((node) => (node.kind === "call" ? node.args : [])));
  return nodes.flatMap((node) => {
    if (node.kind === "star") return counted.has(node) ? [] : "*";
    if (node.kind === "window") return lowered([node.time, ...node.partitionBy]);
    if (node.kind === undefined) return Array.isArray(node.using) ? lowered(node.using) : [];
    return columnNames([node]);
  });
}

const TEXT_FUNCTION = /^(?:[LRB]?TRIM|LOWER|UPPER|(?:CHAR_)?LENGTH|SUBSTR(?:ING)?|LEFT|RIGHT)$/i;
const ORDERING = /^[<>]=?$|BETWEEN/;

/** What a node compares or combines, unless it orders them. */
function operandsOf(node: Relation | Expression): readonly Expression[] {
  if (node.kind === "call") return node.args;
  if (node.kind === "operator") return ORDERING.test(node.operator) ? [] : node.operands;
  return node.kind === "case" && node.subject ? [node.subject, ...node.branches.map(({ when }) => when)] : [];
}

/** The names beside a string other than a date, and those that a function of text takes first. */
function textsIn(node: Relation | Expression): string[] {
  const operands = operandsOf(node);
  if (node.kind === "call" && TEXT_FUNCTION.test(node.callee.name)) return columnNames(operands.slice(0, 1));
  const hasString = operands.some((each) => each.kind === "string" && !/^\d{4}-/.test(each.value));
  return hasString ? columnNames(operands) : [];
}

export function usageOf(statements: readonly Statement[]): Usage {
  const names = new Set(namesIn(statements));
  const describes = statements.some(({ kind }) => kind === "describe");
  const items = objectsIn(statements).filter(
    (node): node is SelectItem => "aliases" in node && "expression" in node,
  );
  // A name can be read from the line and then grouped by, as in `KEYVALUE(line, 'level') AS level`.
  const aliases = items.flatMap((item) =>
    lowered(item.aliases).filter((alias) => !namesIn(item.expression).includes(alias)),
  );
  const texts = new Set(nodesIn(statements).flatMap(textsIn));
  return { names, texts, describes, aliases: new Set(names.has("line") ? aliases : []) };
}
