import {
  childrenOf,
  constantText,
  visitExpressions,
  type Expression,
  type ExpressionOf,
} from "../../ir/expression.js";
import type { Identify } from "../../ir/identity.js";
import { allExpressions, nodesOf, type Definition, type Plan, type Query } from "../../ir/plan.js";

type Call = ExpressionOf<"call">;
type Part = Call | ExpressionOf<"case">;

interface Named {
  readonly name: string;
  readonly expression: Expression;
  /** It only goes into the column of that name, as an aggregate's argument does. */
  readonly isPart?: boolean;
}

/** The word for what a call does, as in `bytesInt` for a cast of `bytes`, and `nameUpper` for UPPER(name). */
export function operationOf({ name, type }: Call): string {
  return name.endsWith("CAST") || name === "READ FIELD" ? type.kind : /^[A-Z]/.test(name) ? name : "result";
}

/** A value without an alias is named after the first key or else column that it reads, as in `statusHolds`. */
export function hintOf(expression: Expression): string {
  const [keys, columns]: [string[], string[]] = [[], []];
  visitExpressions([expression], (node) => {
    if (node.kind === "lookup") keys.push(constantText(node.slot.key) ?? "key");
    else if (node.kind === "column") columns.push(node.column.name);
  });
  return `${keys[0] ?? columns[0] ?? ""} ${expression.type.kind === "boolean" ? "holds" : "value"}`;
}

/** The alias that an expression serves, and the name for its value if it is a call or a CASE. */
interface Purpose {
  readonly alias: string;
  readonly hint: string | undefined;
}

/**
 * The purposes of expressions by their identity, so that one has its name even where WHERE reaches it first.
 * In `CAST(REGEXP_EXTRACT(...) AS INT) AS status` the two calls are `status` and `statusText`.
 */
export function purposesIn(query: Query, identify: Identify): Map<number, Purpose> {
  const named: Named[] = [...nodesOf(query.plan).flatMap(namedIn), ...query.result];
  const aliased = named.filter(({ name }) => isUsersName(name));
  const purposes = new Map<number, Purpose>();
  function offer(expression: Expression, alias: string, hint: string | undefined): void {
    const id = identify(expression);
    const hasVariable = expression.kind === "call" || expression.kind === "case";
    if (!purposes.has(id)) purposes.set(id, { alias, hint: hasVariable ? hint : undefined });
  }
  for (const { name, expression, isPart } of aliased)
    if (!isPart && expression.kind !== "column") offer(expression, name, name);
  const parts = aliased.map(({ expression, isPart }) =>
    partsIn(isPart ? [expression] : childrenOf(expression)),
  );
  // What serves two aliases, such as one parse of a line, is named after neither.
  const served = new Map<number, Set<string>>();
  aliased.forEach(({ name }, i) => {
    for (const id of parts[i]!.map(identify)) served.set(id, (served.get(id) ?? new Set<string>()).add(name));
  });
  aliased.forEach(({ name, expression, isPart }, i) => {
    const own = parts[i]!.filter((part) => served.get(identify(part))!.size === 1);
    const texts = own.filter(({ type }) => type.kind === "string");
    const text = texts.length === 1 || texts[0]?.kind === "case" ? texts[0] : undefined;
    for (const part of own) {
      const word = part === text ? "text" : part.kind === "case" ? "chosen" : operationOf(part);
      // One row's `CAST(ms AS INT)` under `MAX(...) AS slowest` is `msInt`.
      const isOfRow = isPart && part === expression && part.kind === "call" && part.name.endsWith("CAST");
      offer(part, name, isOfRow ? undefined : `${name} ${word}`);
    }
  });
  for (const call of partsIn(allExpressions(query))) {
    const word = call.kind === "call" && firstWordOfRegex(call);
    if (word) offer(call, word, `${word} ${call.type.kind === "string" ? "text" : "found"}`);
  }
  return purposes;
}

function namedIn(node: Plan): Named[] {
  const named = ({ column, expression }: Definition): Named => ({ name: column.name, expression });
  if (node.kind === "compute") return node.definitions.map(named);
  if (node.kind !== "aggregate") return [];
  const operands = node.calls.flatMap(({ column, args }) =>
    args.map((expression) => ({ name: column.name, expression, isPart: true })),
  );
  return [...node.keys.map(named), ...operands];
}

/** What stands in for an alias where there is none, as in WHERE: `level` for `'level=(\w+)'`. */
function firstWordOfRegex({ name, args }: Call): string | undefined {
  const regex = /^(REGEXP|RLIKE)/.test(name) && args[1] ? constantText(args[1]) : undefined;
  if (regex === undefined || hasNamedGroups(regex)) return undefined;
  return regex.replace(/\\.|\[[^\]]*\]|\(\?\w*/g, " ").match(/[a-z]+/i)?.[0];
}

function hasNamedGroups(regex: string): boolean {
  return /\(\?<\w/.test(regex);
}

/** The engines make up names such as `EXPR$0` and `upper(name)`. */
function isUsersName(name: string): boolean {
  return !/[$(]/.test(name);
}

/** The calls and CASEs. A JSON path and a function of the user's have better names of their own. */
function partsIn(roots: readonly Expression[]): Part[] {
  const reached = new Set(roots);
  for (const node of reached) for (const child of childrenOf(node)) reached.add(child);
  return [...reached].filter(
    (node): node is Part =>
      node.folded === undefined &&
      (node.kind === "case" || (node.kind === "call" && !node.json && !node.imported)),
  );
}
