import type { Scope } from "../../code/scope.js";
import { all, type Test } from "../../code/test.js";
import { settle, type Value } from "../../code/value.js";
import { isVolatile } from "../../functions/volatility.js";
import { isRowWise } from "../../ir/parallel.js";
import { tablesOf, type Join, type Plan, type Side } from "../../ir/plan.js";
import type { Flow } from "./flow.js";
import { holding } from "./kept-state.js";
import type { StoredValues } from "./stored-values.js";

/** The keys of the current row of a side, and whether none is a NULL that rules out a match. */
export function keysOf(
  { compiler }: Flow,
  scope: Scope,
  join: Join,
  side: Side,
): { keys: Value[]; canMatch: Test } {
  const keys = join[side].keys.map((key) =>
    settle(scope, compiler.value(scope, key), key.kind === "column" ? key.column.name : "key"),
  );
  const untested = join.type === "mark" && join.testsLastKey ? keys.slice(0, -1) : keys;
  return {
    keys,
    canMatch: all(untested.filter((_, i) => !join.nullMatches[i]).map(({ present }) => present)),
  };
}

/** A streamed row's RAND() is drawn before the loop, so that all of its matches see the same value. */
export function drawValues(flow: Flow, scope: Scope, node: Plan): void {
  if (!isRowWise(node) && node.kind !== "limit") return;
  drawValues(flow, scope, node.input);
  for (const { column, expression } of node.kind === "compute" ? node.definitions : [])
    if (isVolatile(expression, flow.compiler.dialect)) flow.compiler.value(scope, expression, column.name);
}

/** The stored side is called after its first table. */
export function storedName(join: Join): string {
  return (
    tablesOf(join[join.built as Side].input)[0]
      ?.name.split(".")
      .at(-1) ?? "listed"
  );
}

export function indexName(stored: string, keys: readonly Value[]): string {
  return keys.length === 0
    ? `${stored} rows`
    : `${stored} by ${keys.length === 1 ? (keys[0]!.hint ?? "key") : "keys"}`;
}

/** What snapshots call the stored rows. */
export function storedRows(join: Join, { expressions }: StoredValues): string {
  return holding(`${join.built} rows of a join`, [...join[join.built as Side].keys, ...expressions]);
}
