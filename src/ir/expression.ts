import type { JsonPath } from "../../templates/bytes/json/json-scan.js";
import type { Span } from "./source.js";
import { BOOLEAN, nullable, type SqlType } from "./types.js";

/** A column of a plan. Its id is unique in the query, so no rule has to renumber anything. */
export interface Column {
  readonly id: number;
  readonly name: string;
  readonly type: SqlType;
}

/** Decimals, dates and times are canonical text. A BIGINT is a number unless it needs a bigint. */
export type Constant = null | boolean | number | bigint | string;

/** Whose rules decide what a pair is, and which of several with one key counts. */
type PairRules = "KEYVALUE" | "MULTI_KEYVALUE" | "STR_TO_MAP" | "PARSE_KV";

/** One thing that a scan of key-value text looks for: a key's value, or whether the key is there. */
export interface Slot {
  readonly key: Expression;
  readonly rules: PairRules;
  readonly wants: "value" | "presence";
  /** For PARSE_KV: what stands around a value that may hold delimiters. */
  readonly quote?: string;
}

/** One pass over a text. Lookups that hold the same scan share that pass. */
export interface KeyScan {
  readonly slots: readonly Slot[];
}

/** One pass over a JSON text, with a slot for the path of each call that shares it. */
export interface JsonPathScan {
  readonly id: number;
  readonly paths: readonly JsonPath[];
}

export interface JsonSlot {
  readonly scan: JsonPathScan;
  readonly slot: number;
  /** Otherwise the scan follows only the call's first steps, such as those before a wildcard. */
  readonly isWhole: boolean;
}

/** A nested column of a table, or a value inside it. */
export interface ColumnPart {
  readonly column: Column;
  readonly path: JsonPath;
}

export interface Branch {
  readonly when: Expression;
  readonly then: Expression;
}

/** A file of the user's functions. */
export interface ImportedFile {
  /** It starts where the names of scripts do. */
  readonly path: string;
  /** What a module imports it as. */
  readonly alias: string;
}

export interface ImportedCall extends ImportedFile {
  readonly exportName: string;
  /** What is passed for each argument that is NULL. For `nothing`, the call gives NULL without being made. */
  readonly takes: readonly ("null" | "undefined" | "nothing")[];
  /** It gives an iterable, which is collected in an array. */
  readonly isIterable: boolean;
}

type Node =
  /** `isDerived`: the SQL has a cast, a call or a column here, whose value is known. */
  | { readonly kind: "literal"; readonly value: Constant; readonly isDerived?: boolean }
  | { readonly kind: "column"; readonly column: Column }
  /** Its own type is that of its body, but never nullable. */
  | { readonly kind: "lambda"; readonly parameters: readonly Column[]; readonly body: Expression }
  /** A parameter of a lambda around it, or a `:name` of the query. */
  | { readonly kind: "parameter"; readonly column: Column; readonly isOfQuery?: boolean }
  /** A function or an operator, by the name of its definition. */
  | {
      readonly kind: "call";
      readonly name: string;
      readonly args: readonly Expression[];
      /** Whether it can be NULL though no argument is. */
      readonly yieldsNull: boolean;
      readonly canFail: boolean;
      /** Set for a function of the user's, which has no definition. */
      readonly imported?: ImportedCall;
      /** Set where a scan of its first argument finds its path. */
      readonly json?: JsonSlot;
      /** Set where it gives a value that the table's reader may find by itself. */
      readonly part?: ColumnPart;
    }
  | { readonly kind: "and" | "or"; readonly args: readonly Expression[] }
  | { readonly kind: "case"; readonly branches: readonly Branch[]; readonly otherwise: Expression }
  /** A slot of a scan. Only the optimiser makes these. */
  | {
      readonly kind: "lookup";
      readonly args: readonly [text: Expression, pairs: Expression, separator: Expression];
      readonly scan: KeyScan;
      readonly slot: Slot;
      readonly canFail: boolean;
    };

export type Expression = Node & {
  readonly type: SqlType;
  readonly span: Span;
  /** Its value, where the optimiser has found it to be a constant. */
  readonly folded?: Constant | undefined;
};
export type ExpressionOf<Kind extends Expression["kind"]> = Expression & { readonly kind: Kind };

export function literal(value: Constant, type: SqlType, span: Span): Expression {
  return { kind: "literal", value, type: nullable(type, value === null), span };
}

export function reference(column: Column, span: Span): Expression {
  return { kind: "column", column, type: column.type, span };
}

export function connective(kind: "and" | "or", operands: readonly Expression[], span: Span): Expression {
  const args = operands.flatMap((operand) => (operand.kind === kind ? operand.args : [operand]));
  return { kind, args, type: nullable(BOOLEAN, anyNullable(args)), span };
}

export function anyNullable(expressions: readonly Expression[]): boolean {
  return expressions.some((expression) => expression.type.nullable);
}

export function isCall(expression: Expression, ...names: string[]): expression is ExpressionOf<"call"> {
  return expression.kind === "call" && names.includes(expression.name);
}

export function constantOf(expression: Expression | undefined): Constant | undefined {
  return expression?.kind === "literal" ? expression.value : undefined;
}

export function constantText(expression: Expression | undefined): string | undefined {
  const value = constantOf(expression);
  return typeof value === "string" ? value : undefined;
}

export function mapChildren(expression: Expression, map: (child: Expression) => Expression): Expression {
  switch (expression.kind) {
    case "literal":
    case "column":
    case "parameter":
      return expression;
    case "lambda":
      return { ...expression, body: map(expression.body) };
    case "call":
    case "and":
    case "or":
      return { ...expression, args: expression.args.map((arg) => map(arg)) };
    case "case": {
      const branches = expression.branches.map(({ when, then }) => ({ when: map(when), then: map(then) }));
      return { ...expression, branches, otherwise: map(expression.otherwise) };
    }
    case "lookup": {
      // The keys belong to the scan, which other lookups hold too, so they stay as they are.
      const [text, pairs, separator] = expression.args;
      return { ...expression, args: [map(text), map(pairs), map(separator)] };
    }
  }
}

export function childrenOf(expression: Expression): Expression[] {
  const children: Expression[] = [];
  mapChildren(expression, (child) => (children.push(child), child));
  if (expression.kind === "lookup") children.push(expression.slot.key);
  return children;
}

/** Visits each node once, although BETWEEN and its like use one operand in two places. */
export function visitExpressions(roots: readonly Expression[], visit: (node: Expression) => void): void {
  const seen = new Set(roots);
  for (const node of seen) {
    visit(node);
    for (const child of childrenOf(node)) seen.add(child);
  }
}

export function someExpression(
  roots: readonly Expression[],
  matches: (node: Expression) => boolean,
): boolean {
  let found = false;
  visitExpressions(roots, (node) => (found ||= matches(node)));
  return found;
}

/** Whether a node itself can fail, whatever its operands do. */
export function isFallible(node: Expression): boolean {
  return "canFail" in node && node.canFail;
}

/** Applies `rewrite` to every node, children first. */
export function rewriteExpression(root: Expression, rewrite: (node: Expression) => Expression): Expression {
  const done = new Map<Expression, Expression>();
  const visit = (node: Expression): Expression => {
    if (!done.has(node)) done.set(node, rewrite(mapChildren(node, visit)));
    return done.get(node)!;
  };
  return visit(root);
}

/** A column's name, or `otherwise` for any other expression. */
export function nameOr(expression: Expression, otherwise: string): string {
  return expression.kind === "column" ? expression.column.name : otherwise;
}
