// A join of two streams stores both sides. The generated code says how rows are keyed, matched and handed on, and
// `joinChange` or `intervalSide` does the bookkeeping.
import { member, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { ifThen, returning, type Parameter } from "../../code/statement.js";
import { all, ALWAYS } from "../../code/test.js";
import { isPadded, isPreserved, otherSide, SIDES } from "../../ir/joins.js";
import type { Side } from "../../ir/plan.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindHeld } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { packKey } from "../state/keys.js";
import { addEntry, declareExpiry, declareKeyedState, keptKeyed, type KeyedState } from "./keyed-state.js";
import { presentMillis } from "./ordered.js";
import { bindOp, bindStored, declareEmitter, storeRows, type RowStore } from "./parts.js";

interface SideState {
  readonly store: RowStore;
  readonly type: Name;
  readonly rows: KeyedState;
  /** What a parameter for one of its rows is called. */
  readonly row: Name;
}

export function produceStreamJoin(
  flow: Flow,
  plan: Physical<"ChangelogJoin" | "IntervalJoin">,
  form: StreamFormOf<"changes" | "interval">,
  consumer: Consumer,
): void {
  const { compiler, state } = flow;
  const declareSide = (side: Side): SideState => {
    const store = storeRows(flow, plan[side].carried, [
      ["matches", ts`number`],
      ...(form.kind === "interval" ? [["time", ts`number`] as [string, Fragment]] : []),
    ]);
    const type = state.type(`${side} row`, store.layout.type());
    return {
      store,
      type,
      rows: declareKeyedState(flow, `${side} rows`, plan[side].keys, ts`${type}[]`),
      row: state.name(`of ${side}`),
    };
  };
  const sides = { left: declareSide("left"), right: declareSide("right") };
  const bindSide = (scope: typeof state, side: Side, row: Name, mayBeAbsent: boolean): void => {
    const { store, type } = sides[side];
    if (!mayBeAbsent) return bindStored(flow, scope, row, store);
    for (const [symbol, slot] of store.slots) {
      const holder = scope.constant(`${slot.hint} in`, ts`${row} ?? {}`, { type: ts`Partial<${type}>` });
      slot.keepIn(scope, ts`${holder}[${symbol}]`);
    }
    for (const { column, field } of store.columns) {
      const code = scope.constant(column.name, ts`${row} && ${member(row, field)}`);
      bindHeld(compiler, column, scope, code);
    }
  };

  const { condition } = plan;
  const pair = { left: state.name("fromLeft"), right: state.name("fromRight") };
  const fits =
    condition &&
    state.function(
      "fits",
      SIDES.map((side) => [pair[side], sides[side].type]),
      (body) => {
        for (const side of SIDES) bindSide(body, side, pair[side], false);
        body.add(returning(compiler.test(body, condition).yes));
      },
      ts`boolean`,
    );

  const op = state.name("op");
  const shown = plan.type === "semi" || plan.type === "anti" ? (["left"] as const) : SIDES;
  const parameters = shown.map((side): Parameter => [
    sides[side].row,
    isPadded(plan, side) ? ts`${sides[side].type} | null` : sides[side].type,
  ]);
  const emit = declareEmitter(flow, "emitJoined", [[op, runtime.Change], ...parameters], consumer, (body) => {
    if (form.kind === "changes") bindOp(flow, body, form.op, op);
    for (const side of shown) bindSide(body, side, sides[side].row, isPadded(plan, side));
  });

  const [change, own, other] = [state.name("change"), state.name("own"), state.name("other")];
  function describe(side: Side, expiry?: Name): Fragment {
    const isLeft = side === "left";
    const alone =
      shown.length === 1
        ? emit
        : ts`(${change}, ${own}) => ${emit}(${change}, ${isLeft ? ts`${own}, null` : ts`null, ${own}`})`;
    const members = {
      rows: sides[side].rows.table,
      expiry,
      fits: fits && (isLeft ? fits : ts`(${own}, ${other}) => ${fits}(${other}, ${own})`),
      emitPair:
        shown.length === 2 &&
        (isLeft ? emit : ts`(${change}, ${own}, ${other}) => ${emit}(${change}, ${other}, ${own})`),
      emitUnmatched: isPreserved(plan, side) && alone,
      emitMatched: plan.type === "semi" && isLeft && alone,
      singleAt: plan.type === "single" && isLeft && compiler.where(plan.span),
    };
    return objectLiteral(
      Object.entries(members).flatMap(([name, code]) => (code ? [[name, code] as const] : [])),
    );
  }

  function declareState(side: Side): Name {
    const { store, type, rows } = sides[side];
    const types = ts`<${type}, ${sides[otherSide(side)].type}>`;
    const what = holding(
      `${side} ${form.kind === "interval" ? "rows in an interval" : "rows of a stream"}`,
      store.columns,
    );
    if (form.kind === "changes") {
      flow.keep(plan, what, keptKeyed(rows, store, runtime.keptLists, rows.table));
      return state.constant(`${side} side`, describe(side, declareExpiry(flow, plan, rows)), {
        type: ts`${runtime.StreamSide}${types}`,
      });
    }
    const [least, most] = side === "left" ? [form.least, form.most] : [0 - form.most, 0 - form.least];
    const name = state.constant(
      `${side} side`,
      ts`${runtime.intervalSide}${types}(${least}, ${most}, ${describe(side)})`,
    );
    flow.keep(
      plan,
      what,
      ts`${runtime.keptWithTime}(${name}.timeline, ${keptKeyed(rows, store, ts`${name}.kept`)})`,
    );
    flow.time.onTime(plan, (watermark) => ts`${name}.pass(${watermark});`);
    return name;
  }
  const states = { left: declareState("left"), right: declareState("right") };

  SIDES.forEach((side, place) => {
    const [here, there] = [states[side], states[otherSide(side)]];
    flow.produce(plan[side].input, {
      isFull: consumer.isFull,
      consume(scope) {
        const { store, rows } = sides[side];
        const key = rows.key(scope);
        const time = form.kind === "interval" && presentMillis(flow, scope, form.times[place]!, form.zone);
        const record = store.record(scope, [...(time ? [["time", time] as const] : []), ["matches", ts`0`]]);
        const canMatch = scope.simplify(
          all(key.flatMap(({ present }, i) => (plan.nullMatches[i] ? [] : present))),
        );
        const entry =
          canMatch === ALWAYS ? addEntry(scope, rows, key) : scope.variable("entry", undefined, ts`-1`);
        if (canMatch !== ALWAYS)
          scope.when(canMatch, (body) => {
            packKey(body, rows.table, key);
            body.assign(entry, ts`${runtime.addKey}(${rows.table})`);
          });
        if (form.kind === "interval")
          return scope.add(ifThen(ts`!${here}.add(${there}, ${entry}, ${record})`, flow.time.countLate));
        const inputOp = form.inputOps[place];
        const kind = inputOp ? compiler.value(scope, inputOp) : "+I";
        scope.add(ts`${runtime.joinChange}(${here}, ${there}, ${kind}, ${entry}, ${record});`);
      },
    });
  });
}
