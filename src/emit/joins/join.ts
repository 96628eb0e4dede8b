// A hash join stores its build side in a pass of its own. The rows of the probe side go past it, undecoded:
//
//   packSpan(usersByUsr.keys, view, usrStart, usrEnd);
//   const firstUsersRow = firstRow(usersByUsr);
//   for (let usersRow = firstUsersRow; usersRow >= 0; usersRow = nextRow(usersByUsr, usersRow)) ...
//
// Without keys all stored rows are in one list, and the same code is a nested loop.

import { join as joined, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { binding, BREAK, ifThen, loop, type Parameter } from "../../code/statement.js";
import { all, ALWAYS, equal, NEVER, not, truthOf } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull, type Value } from "../../code/value.js";
import { givesPairs, isPadded, isPreserved, otherSide } from "../../ir/joins.js";
import type { Physical } from "../../lower/physical-plan.js";
import { effectCall } from "../effects/statements.js";
import { bindHeld, bindValue } from "../expression/compiler.js";
import { reportMatches } from "../operators/exchange.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { namedAfter, packKey } from "../state/keys.js";
import { distinctExpressions, packRows, storeRow, type PackedRows } from "../state/packed-rows.js";
import { orSpilled, spilledState, type Spilled } from "../state/spilling.js";
import { keptWithoutKeys, unlessEmpty } from "./implied-keys.js";
import {
  buildName,
  evaluateVolatileCalls,
  keysOf,
  lookUp,
  matchesOf,
  rowsFrom,
  storedColumns,
  type Probe,
} from "./probe.js";
import { isAmong, joinSubquery } from "./subquery-join.js";

type HashJoin = Physical<"HashJoin">;

/** Hands a joined row to the consumer. Without a scope, NULLs stand in for the probe row. */
type EmitPair = (scope: Scope | undefined, row: Fragment) => Fragment;

export function produceJoin(flow: Flow, join: HashJoin, consumer: Consumer): void {
  const { compiler, finish } = flow;
  const [build, probeSide] = [join[join.buildSide], otherSide(join.buildSide)];
  const name = buildName(join);
  const carried = distinctExpressions(compiler, storedColumns(join));
  const keepsUnmatched = isPreserved(join, join.buildSide);
  const spilledBy = (keys: readonly unknown[]): Spilled | undefined =>
    keys.length > 0 ? spilledState(flow) : undefined;
  const rows = packRows(flow, {
    hint: `${name} by ${build.keys.length === 1 ? namedAfter(build.keys[0]!, "key").hint : "keys"}`,
    keys: build.keys,
    stored: carried,
    carried: build.carried,
    hasMatchFlag: keepsUnmatched,
    impliesKeys: join.impliedKeys !== undefined,
    // Rows that come out as objects need their strings decoded anyway.
    keepsStrings: join.keepsStrings || !flow.writesBytes,
    // With implied keys, unmatched rows come out in an order that only memory keeps.
    spilled: join.impliedKeys && keepsUnmatched ? undefined : spilledBy(build.keys),
  });
  const otherKeys = build.keys.slice(0, -1);
  const nonEmpty =
    join.type === "mark" && join.testsLastKey
      ? packRows(flow, { hint: `${name} seen`, keys: otherKeys, stored: [], spilled: spilledBy(otherKeys) })
      : undefined;
  const nullMatches = joined(build.keys.map((_, i) => ts`${join.nullMatches[i] === true}`));
  rows.spilled?.open(
    "buildSide",
    rows.lists,
    keepsUnmatched ? ts`{ nullMatches: [${nullMatches}] }` : undefined,
  );
  nonEmpty?.spilled?.open("buildSide", nonEmpty.lists);
  const emitPair = isPadded(join, probeSide) ? consumerAsFunction(flow, join, rows, consumer) : undefined;

  flow.produce(join[probeSide].input, {
    isFull: consumer.isFull,
    consume(scope) {
      evaluateVolatileCalls(flow, scope, join[probeSide].input);
      if (join.type === "mark" && nonEmpty) {
        const { keys } = keysOf(flow, scope, join, probeSide);
        bindValue(
          compiler,
          join.mark,
          scope,
          isAmong({ flow, join, scope }, join.mark, keys, rows, nonEmpty),
        );
        return consumer.consume(scope);
      }
      function findFirst(here: Scope): Name {
        const { keys, canMatch } = keysOf(flow, here, join, probeSide);
        // A NULL key is stored only for a row that must come out unmatched.
        return lookUp(
          { flow, join, scope: here },
          rows,
          keys,
          `first ${name} row`,
          keepsUnmatched ? here.simplify(canMatch) : ALWAYS,
        );
      }
      const first = join.impliedKeys ? unlessEmpty(scope, join, rows, findFirst) : findFirst(scope);
      const probe = { flow, join, scope, rows, first, rowName: `${name} row` };
      if (givesPairs(join)) return eachMatch(probe, consumer, emitPair);
      joinSubquery(probe);
      consumer.consume(scope);
    },
  });

  flow.earlier().produce(build.input, {
    isFull: NEVER,
    consume(scope) {
      const { keys, canMatch } = keysOf(flow, scope, join, join.buildSide);
      if (!keepsUnmatched) scope.require(canMatch);
      const mark = (marked: PackedRows, key: readonly Value[]): void => {
        marked.spilled?.watch(scope);
        packKey(scope, marked.keys, key);
        scope.add(ts`${runtime.markKey}(${marked.lists});`);
      };
      if (nonEmpty) mark(nonEmpty, keys.slice(0, -1));
      if (carried.length === 0 && ["semi", "anti", "mark"].includes(join.type)) mark(rows, keys);
      else storeRow(scope, rows, keys);
    },
  });
  const saved = [...(join.impliedKeys ? [] : build.keys), ...carried.map(({ expression }) => expression)];
  flow.earlier().finish.add(ts`${runtime.flushKeys}(${rows.lists}.batch);`);
  for (const spilled of [rows.spilled, nonEmpty?.spilled])
    if (spilled) flow.earlier().finish.add(ts`${spilled.name}?.endBuild();`);
  rows.keep(
    join,
    holding(`${join.buildSide} rows of a join`, saved),
    join.impliedKeys && keptWithoutKeys(flow, join, rows, carried),
  );
  nonEmpty?.keep(join, holding("keys of a subquery", otherKeys));

  if (!emitPair) return;
  if (join.reportsMatches !== undefined) return reportMatches(flow, join, rows);
  const [list, row] = [finish.name("same key"), finish.name(`${name} row`)];
  const isLeft = all([not(truthOf(ts`${runtime.unpackValue}(${rows.lists}, ${row})`)), not(consumer.isFull)]);
  const emitLeft = ifThen(isLeft, emitPair(undefined, row));
  finish.add(
    join.impliedKeys
      ? loop(ts`for (const ${row} of ${runtime.rowsInOrder}(${rows.lists}))`, emitLeft)
      : loop(
          ts`for (const ${list} of ${orSpilled(rows.spilled, ts`${runtime.listsOf}(${rows.lists})`)})`,
          loop(ts`for (const ${row} of ${list})`, emitLeft),
        ),
  );
}

/** Where stored rows that never match come out at the end, the consumer is a function, which both loops call. */
function consumerAsFunction(
  { compiler, state }: Flow,
  join: HashJoin,
  rows: PackedRows,
  { consume }: Consumer,
): EmitPair {
  const probeSide = otherSide(join.buildSide);
  const { carried } = join[probeSide];
  const parameters = carried.map(({ column }): Parameter => [
    state.name(column.name),
    typeSyntax(column.type),
  ]);
  const slots = compiler.carriedWith(carried);
  const results = slots.map(({ hint }): Parameter => [state.name(hint), runtime.CallResult]);
  const row = state.name("stored");
  const name = state.function("takeJoinedRow", [...parameters, ...results, [row, ts`number`]], (body) => {
    carried.forEach(({ column }, i) => bindHeld(compiler, column, body, parameters[i]![0]));
    slots.forEach((slot, i) => slot.give(body, results[i]![0]));
    rows.bind(body, row, join[join.buildSide].carried, isPreserved(join, probeSide));
    consume(body);
  });
  return (scope, match) => {
    const args = carried.map(({ expression }) =>
      scope ? orNull(compiler.value(scope, expression), scope) : null,
    );
    return ts`${name}(${joined([...args, ...slots.map((slot) => (scope ? slot.take(scope) : null)), match])});`;
  };
}

/** Inner and outer joins. */
function eachMatch(probe: Probe, { consume, isFull }: Consumer, emitPair: EmitPair | undefined): void {
  const { flow, scope, join, rows, first, rowName } = probe;
  const isKept = isPreserved(join, otherSide(join.buildSide));
  const row = scope.name(rowName);

  function write(body: Scope): void {
    body.add(ifThen(isFull, BREAK));
    if (!emitPair) {
      rows.bind(body, row, join[join.buildSide].carried, isKept);
      return consume(body);
    }
    body.add(emitPair(body, row));
    body.add(effectCall(flow.effectsAt(join), runtime.markMatched, [rows.lists, row]));
  }

  if (!join.condition)
    return scope.loop(
      rowsFrom(rows, row, isKept ? ts`Math.max(${first}, ${runtime.NULL_ROW})` : first),
      write,
      "row",
    );
  const matches = matchesOf(probe);
  if (isKept)
    scope.add(ifThen(equal(ts`${matches}.length`, ts`0`), ts`${matches}.push(${runtime.NULL_ROW});`));
  scope.loop(ts`for (const ${binding(row)} of ${matches})`, write, "row");
}
