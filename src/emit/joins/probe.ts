import { NOTHING, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, truthOf, type Test } from "../../code/test.js";
import { orNull, type Value } from "../../code/value.js";
import { isVolatile } from "../../functions/volatility.js";
import { columnsOf } from "../../ir/columns.js";
import { conjuncts } from "../../ir/conditions.js";
import { otherSide } from "../../ir/joins.js";
import { isRowWise } from "../../ir/parallel.js";
import { tableScansOf, tablesOf, type Join, type Plan, type Side } from "../../ir/plan.js";
import { isInteger } from "../../ir/types.js";
import type { Physical } from "../../lower/physical-plan.js";
import type { Flow } from "../operators/flow.js";
import { evaluateKey, named, namedAfter, packKey, type NamedExpression } from "../state/keys.js";
import type { PackedRows } from "../state/packed-rows.js";

/** One row of a join's probe side, at the point where it meets the stored ones. */
export interface Probe {
  readonly flow: Flow;
  readonly join: Physical<"HashJoin">;
  readonly scope: Scope;
  readonly rows: PackedRows;
  /** The first stored row with its keys, or -1. */
  readonly first: Name;
  /** What a stored row is called. */
  readonly rowName: string;
}

/** The keys of the current row of a side, and whether none is a NULL that rules out a match. */
export function keysOf(
  { compiler }: Flow,
  scope: Scope,
  join: Join,
  side: Side,
): { keys: Value[]; canMatch: Test } {
  const keys = evaluateKey(
    compiler,
    scope,
    join[side].keys.map((key) => namedAfter(key, "key")),
  );
  const untested = join.type === "mark" && join.testsLastKey ? keys.slice(0, -1) : keys;
  return {
    keys,
    canMatch: all(untested.filter((_, i) => !join.nullMatches[i]).map(({ present }) => present)),
  };
}

/** A probe row's RAND() is called before the loop, so that all of its matches see the same value. */
export function evaluateVolatileCalls(flow: Flow, scope: Scope, node: Plan): void {
  if (!isRowWise(node) && node.kind !== "limit") return;
  evaluateVolatileCalls(flow, scope, node.input);
  for (const { column, expression } of node.kind === "compute" ? node.definitions : [])
    if (isVolatile(expression, flow.compiler.dialect)) flow.compiler.value(scope, expression, column.name);
}

/** The build side is called after its first table, or in a self-join after the alias of that. */
export function buildName(join: Physical<"HashJoin">): string {
  const scan = tableScansOf(join[join.buildSide].input)[0];
  if (!scan) return "listed";
  const isSelfJoin = tablesOf(join[otherSide(join.buildSide)].input).includes(scan.table);
  return (isSelfJoin ? scan.alias : undefined) ?? scan.table.name.split(".").at(-1)!;
}

/** What the build side stores. A column whose name the probe side has too gets its table's alias, as in `bossName`. */
export function storedColumns(join: Physical<"HashJoin">): NamedExpression[] {
  const { input, carried } = join[join.buildSide];
  const taken = new Set(columnsOf(join[otherSide(join.buildSide)].input).map(({ name }) => name));
  const scans = tableScansOf(input);
  return named(carried).map(({ hint, expression }) => {
    const scan = scans.find(({ columns }) => columns.some(({ name }) => name === hint));
    return { hint: taken.has(hint) ? `${scan?.alias ?? buildName(join)} ${hint}` : hint, expression };
  });
}

/** The first stored row of a key, or -1. */
export function lookUp(
  { flow, join, scope }: Pick<Probe, "flow" | "join" | "scope">,
  rows: PackedRows,
  key: readonly Value[],
  hint: string,
  canMatch = ALWAYS,
): Name {
  const isId = key.length === 1 && isInteger(key[0]!.type);
  if (!isId) packKey(scope, rows.keys, key);
  const inMemory = isId
    ? ts`${scope.shared(hint.replace(/^first/, "find"), ts`${runtime.firstRowFinder}(${rows.lists})`)}(${orNull(key[0]!, scope)})`
    : ts`${runtime.firstRow}(${rows.lists})`;
  const effects = flow.effectsAt(join);
  const spilled = rows.spilled?.name;
  const packId = isId ? ts`${runtime.packNumber}(${rows.keys}, ${orNull(key[0]!, scope)}), ` : NOTHING;
  const inUse = effects ? ts`${effects}.queued.length > 0` : NOTHING;
  // The rows with a NULL key may be most of those on disk.
  const isOnDisk = all([truthOf(ts`${spilled ?? NOTHING}?.isOnDisk`), canMatch]);
  const found = spilled
    ? ts`${isOnDisk.yes} ? (${packId}${spilled}.firstRow(${inUse})) : ${inMemory}`
    : inMemory;
  // Looking a packed key up also clears it away.
  const first = scope.constant(hint, found, { canFail: !isId });
  return canMatch === ALWAYS ? first : scope.constant(hint, ts`(${canMatch.no}) ? -1 : ${first}`);
}

/** The header of a loop over a list. */
export function rowsFrom({ lists }: PackedRows, row: Name, first: Fragment): Fragment {
  return ts`for (let ${row} = ${first}; ${row} >= 0; ${row} = ${runtime.nextRow}(${lists}, ${row}))`;
}

/** Writes a loop over the stored rows that meet the condition. */
export function eachPassing(
  { flow, join, scope, rows, first, rowName }: Probe,
  write: (body: Scope, row: Name) => void,
): void {
  const row = scope.name(rowName);
  scope.loop(rowsFrom(rows, row, first), (body) => {
    rows.bind(body, row, join[join.buildSide].carried);
    for (const condition of conjuncts(join.condition)) body.require(flow.compiler.test(body, condition));
    write(body, row);
  });
}

/** An array of those rows. */
export function matchesOf(probe: Probe): Name {
  const list = probe.scope.constant("matches", ts`[]`, { type: ts`number[]` });
  eachPassing(probe, (body, row) => body.add(ts`${list}.push(${row});`));
  return list;
}
