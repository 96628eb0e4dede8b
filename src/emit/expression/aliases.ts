import { childrenOf, constantText, type Expression, type ExpressionOf } from "../../ir/expression.js";
import type { Identify } from "../../ir/identity.js";
import { allExpressions, nodesOf, type Definition, type Plan, type Query } from "../../ir/plan.js";

type Call = ExpressionOf<"call">;

interface Named {
  readonly name: string;
  readonly expression: Expression;
  /** It only goes into the column of that name, as an aggregate's argument does. */
  readonly isPart?: boolean;
}

/** The word for what a call does, as in `bytesInt` for a cast of `bytes`, and `nameUpper` for UPPER(name). */
export function operationOf({ name, type }: Call): string {
  return name.endsWith("CAST") ? type.kind : /^[A-Z]/.test(name) ? name : "result";
}

/** The alias that an expression serves, and the name for its value if it is a call. */
export interface Purpose {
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
  function offer(expression: Expression, alias: string, hint: string): void {
    const id = identify(expression);
    if (!purposes.has(id)) purposes.set(id, { alias, hint: expression.kind === "call" ? hint : undefined });
  }
  for (const { name, expression, isPart } of aliased)
    if (!isPart && expression.kind !== "column") offer(expression, name, name);
  for (const { name, expression, isPart } of aliased) {
    const calls = callsIn(isPart ? [expression] : childrenOf(expression));
    const texts = calls.filter(({ type }) => type.kind === "string");
    for (const call of calls)
      offer(call, name, `${name} ${texts.length === 1 && texts[0] === call ? "text" : operationOf(call)}`);
  }
  for (const call of callsIn(allExpressions(query))) {
    const word = firstWordOfRegex(call);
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
  return regex?.replace(/\\.|\[[^\]]*\]|\(\?\w*/g, " ").match(/[a-z]+/i)?.[0];
}

/** The engines make up names such as `EXPR$0` and `upper(name)`. */
function isUsersName(name: string): boolean {
  return !/[$(]/.test(name);
}

/** A JSON path and a function of the user's have better names of their own. */
function callsIn(roots: readonly Expression[]): Call[] {
  const reached = new Set(roots);
  for (const node of reached) for (const child of childrenOf(node)) reached.add(child);
  return [...reached].filter(
    (node): node is Call => node.kind === "call" && !node.json && !node.imported && node.folded === undefined,
  );
}
