// MATCH_RECOGNIZE. Each condition is a function of a partition's rows and the bounds of an attempt, and the pattern is
// the table of states that `matchRow` steps through:
//
//   function isDown(rows: MatchedRow[], bounds: number[]): boolean { ... }
//   const matcher = createRowMatcher(partitions, {
//     variables: [{ name: "START", least: 1, most: 1 }, { name: "DOWN", least: 1, most: Infinity, holds: isDown }, ...],
//     resumeAt: (found) => found[3]!,
//   }, emitMatch);
import { join, member, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { OPTIONS } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { returning, tryCatch, type Parameter } from "../../code/statement.js";
import { heldValue, kept, type Value } from "../../code/value.js";
import { withCodecs } from "../../functions/snapshot-codec.js";
import { isVolatile } from "../../functions/volatility.js";
import { columnsIn } from "../../ir/columns.js";
import type { MatchCall, MatchRead, MatchVariable } from "../../ir/match-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindHeld, bindValue } from "../expression/compiler.js";
import { accumulate, aggregateInput, resultCode, startAggregate } from "../groups/accumulators.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { createLayout } from "../state/stored-rows.js";
import { storeValues } from "../state/stored-values.js";
import { addEntry, declareKeyedState, fieldCodecs, fieldList } from "./keyed-state.js";
import { presentMillis } from "./ordered.js";
import { declareEmitter } from "./parts.js";

type Match = Physical<"MatchRecognize">;

/** The parameters of the functions that look at a match, and the field of each read in a row. */
interface Matched {
  readonly flow: Flow;
  readonly plan: Match;
  readonly rows: Name;
  readonly bounds: Name;
  readonly fields: ReadonlyMap<MatchRead, string>;
}

function rangeOf({ plan, bounds }: Matched, variable: number | undefined): [from: Fragment, to: Fragment] {
  return [
    ts`${bounds}[${variable ?? 0}]!`,
    ts`${bounds}[${variable === undefined ? plan.variables.length : variable + 1}]!`,
  ];
}

function aggregateOver(matched: Matched, scope: Scope, call: MatchCall): Value {
  const { flow, plan, rows, fields } = matched;
  const layout = createLayout();
  const running = startAggregate(flow, layout, call);
  const group = scope.constant(`${call.column.name} state`, objectLiteral(running.initial), {
    type: layout.type(),
  });
  const [[from, to], at] = [rangeOf(matched, call.variable), scope.name("at")];
  scope.loop(
    ts`for (let ${at} = ${from}; ${at} < ${to}; ${at}++)`,
    (body) => {
      for (const read of plan.reads.filter(({ row }) => row === "each")) {
        const { name, type } = read.column;
        const value = body.constant(name, member(ts`${rows}[${at}]!`, fields.get(read)!));
        bindValue(flow.compiler, read.column, body, heldValue(value, type));
      }
      accumulate(body, group, running, aggregateInput(flow.compiler, body, call));
    },
    "row",
  );
  const canFail = running.accumulator.resultCanFail ?? false;
  return heldValue(
    scope.constant(call.column.name, resultCode(running, group), { canFail }),
    call.column.type,
  );
}

function bindMatch(matched: Matched, home: Scope): void {
  const { flow, plan, rows, fields } = matched;
  for (const read of plan.reads) {
    const { column, variable, row } = read;
    if (row === "each") continue;
    const args = [rows, ...rangeOf(matched, variable), ...(row.offset > 0 ? [row.offset] : [])];
    const found = ts`${row.from === "first" ? runtime.firstRowIn : runtime.lastRowIn}(${join(args)})`;
    const field = fields.get(read)!;
    const code = column.type.nullable
      ? ts`${member(ts`${found}?`, field)} ?? null`
      : member(ts`${found}!`, field);
    flow.compiler.bind(column, {
      home,
      read: (scope) => heldValue(scope.constant(column.name, code), column.type),
    });
  }
  for (const call of plan.calls)
    flow.compiler.bind(call.column, {
      home,
      canFail: true,
      read: (scope) => aggregateOver(matched, scope, call),
    });
}

function stateOf(
  matched: Matched,
  parameters: readonly Parameter[],
  { name, least, most, mode, condition }: MatchVariable,
): Fragment {
  const { compiler, state } = matched.flow;
  const entries: [string, Fragment][] = [
    ["name", ts`${name}`],
    ["least", ts`${least}`],
    ["most", most < Infinity ? ts`${most}` : ts`Infinity`],
  ];
  if (mode) entries.push(["mode", ts`${mode}`]);
  if (!condition) return objectLiteral(entries);
  const write = (body: Scope): void => {
    bindMatch(matched, body);
    body.add(returning(compiler.test(body, condition).yes));
  };
  return objectLiteral([...entries, ["holds", state.function(`is ${name}`, parameters, write, ts`boolean`)]]);
}

function resumeCode({ flow, plan: { skip, variables, span } }: Matched, bounds: Fragment): Fragment {
  if (skip === "next") return ts`${bounds}[0]! + 1`;
  if (skip === "past") return ts`${bounds}[${variables.length}]!`;
  return ts`${runtime.skipToVariable}(${bounds}, ${skip.variable}, ${skip.to}, ${flow.compiler.where(span)})`;
}

/** Whether two attempts in one state end together, so that the earlier one's match skips the later one. */
function mergesAttempts({ flow, plan: { skip, within, variables, reads } }: Matched): boolean {
  const isCurrent = ({ row, variable }: MatchRead, place: number): boolean =>
    row !== "each" && row.from === "last" && row.offset === 0 && (variable ?? place) === place;
  const readsOneRow = ({ condition }: MatchVariable, place: number): boolean =>
    !condition ||
    (!isVolatile(condition, flow.compiler.dialect) &&
      columnsIn([condition]).every(({ id }) =>
        reads.some((read) => read.column.id === id && isCurrent(read, place)),
      ));
  return (
    skip === "past" &&
    within === undefined &&
    variables.some(({ most }) => most === Infinity) &&
    variables.every(readsOneRow)
  );
}

export function produceMatches(flow: Flow, plan: Match, consumer: Consumer): void {
  const { compiler, state } = flow;
  const stored = storeValues(flow);
  const timeField = stored.layout.add("time", ts`number`);
  const hintOf = ({ column }: MatchRead): string => column.name.split(".").at(-1)!;
  const fields = new Map(plan.reads.map((read) => [read, stored.fieldFor(read.expression, hintOf(read))]));
  const type = state.type("matchedRow", stored.layout.type());
  // Each function has parameters of its own, since one that it doesn't read is marked by its name.
  const matching = (): [Matched, Parameter[]] => {
    const [rows, bounds] = [state.name("rows"), state.name("bounds")];
    return [
      { flow, plan, fields, rows, bounds },
      [
        [rows, ts`${type}[]`],
        [bounds, ts`number[]`],
      ],
    ];
  };
  const [matched, parameters] = matching();

  const pattern: [string, Fragment][] = [
    ["variables", ts`[${join(plan.variables.map((variable) => stateOf(...matching(), variable)))}]`],
    ["resumeAt", arrow(state.name, "found", (bounds) => resumeCode(matched, bounds))],
  ];
  if (plan.within !== undefined) pattern.push(["within", ts`${plan.within}`]);
  if (mergesAttempts(matched)) pattern.push(["mergesAttempts", ts`true`]);
  const time = state.name("matchedAt");
  const emit = declareEmitter(flow, "emitMatch", [...parameters, [time, ts`number`]], consumer, (body) => {
    bindMatch(matched, body);
    const { matchTime } = plan;
    bindHeld(compiler, matchTime, body, body.constant(matchTime.name, ts`${runtime.windowBound}(${time})`));
  });
  const partitions = declareKeyedState(
    flow,
    "matchPartitions",
    plan.partition,
    ts`${runtime.MatchPartition}<${type}>`,
  );
  const matcher = state.constant(
    "matcher",
    ts`${runtime.createRowMatcher}<${type}>(${partitions.table}, ${objectLiteral(pattern)}, ${emit})`,
  );
  const record = { layout: stored.layout, fields: stored.layout.fields };
  const keptRows = arrow(state.name, "held", (rows) =>
    withCodecs(ts`${runtime.keptList}(${rows}, ${fieldList(record)})`, fieldCodecs(record)),
  );
  flow.keep(
    plan,
    holding("match attempts", [
      ...new Map(plan.reads.map((read) => [fields.get(read), read.column])).values(),
    ]),
    withCodecs(ts`${runtime.keptMatches}(${matcher}, ${keptRows})`, [partitions.codec]),
  );

  const expire = (upTo: Fragment): Fragment => ts`${runtime.expireAttempts}(${matcher}, ${upTo});`;
  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(outer) {
      const scope = outer.child("row");
      const millis = presentMillis(flow, scope, plan.time);
      const values = [...stored.evaluate(scope)].map(
        ([field, value]) => [field, kept(value, scope)] as const,
      );
      const row = scope.constant("arrived", objectLiteral([[timeField, millis], ...values]), { type });
      // All partitions come in one order of time, so any row tells the time to all.
      if (plan.within !== undefined) scope.add(expire(millis));
      scope.add(
        ts`${runtime.matchRow}(${matcher}, ${addEntry(scope, partitions, partitions.key(scope))}, ${row});`,
      );
      // A stream's sort skips a failing row itself. One that has held all its rows does not.
      const error = outer.name("error");
      const isSorted = plan.input.operator === "Sort";
      outer.add(
        isSorted ? tryCatch(scope, error, ts`${runtime.skipFailure}(${error}, ${OPTIONS});`) : scope.code,
      );
    },
  });
  if (plan.waits) flow.time.onTime(plan, expire);
  else if (plan.within !== undefined) flow.finish.add(expire(ts`Infinity`));
}
