// A join of two streams stores both sides. The generated code says how rows are keyed, matched and handed on, and
// `joinChange` or `intervalSide` does the bookkeeping.
import { member, objectLiteral, runtime, target, ts, type Fragment, type Name } from "../../code/fragment.js";
import { binding, block, ifRead, ifThen } from "../../code/statement.js";
import { all, ALWAYS } from "../../code/test.js";
import { heldValue } from "../../code/value.js";
import { isPadded, isPreserved, otherSide, SIDES } from "../../ir/joins.js";
import type { Side } from "../../ir/plan.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../operators/kept-state.js";
import { presentMillis } from "./ordered.js";
import {
  bindOp,
  declareGiver,
  declareType,
  expiring,
  fieldList,
  heldValues,
  keyOf,
  storeRows,
  type Parameter,
  type RowStore,
} from "./parts.js";

interface StoredSide {
  readonly store: RowStore;
  readonly type: Name;
  readonly rows: Name;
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
  const declareSide = (side: Side): StoredSide => {
    const store = storeRows(flow, plan[side].carried, {
      matches: ts`number`,
      ...(form.kind === "interval" && { time: ts`number` }),
    });
    const type = declareType(flow, `${side} row`, store.layout);
    return {
      store,
      type,
      rows: state.constant(`${side} rows`, ts`new Map<unknown, ${type}[]>()`),
      row: state.name(`of ${side}`),
    };
  };
  const sides = { left: declareSide("left"), right: declareSide("right") };
  const { left, right } = sides;
  const bindSide = (scope: typeof state, side: Side, row: Name, mayBeAbsent: boolean): void => {
    for (const { column, field } of sides[side].store.columns) {
      const code = mayBeAbsent
        ? scope.constant(column.name, ts`${row} && ${member(row, field)}`)
        : member(row, field);
      bindValue(compiler, column, scope, heldValue(code, column.type));
    }
  };

  let fits: Name | undefined;
  if (plan.condition) {
    fits = state.name("fits");
    const body = state.child("row");
    const rows = { left: state.name("fromLeft"), right: state.name("fromRight") };
    for (const side of SIDES) bindSide(body, side, rows[side], false);
    const test = compiler.test(body, plan.condition);
    state.add(
      ifRead(
        fits,
        ts`\nfunction ${target(fits)}${block(ts`(${binding(rows.left)}: ${left.type}, ${binding(rows.right)}: ${right.type}): boolean {\n${body}\nreturn ${test.yes};\n}`)}\n`,
      ),
    );
  }

  const op = state.name("op");
  const shown = plan.type === "semi" || plan.type === "anti" ? (["left"] as const) : SIDES;
  const parameters = shown.map((side): Parameter => [
    sides[side].row,
    isPadded(plan, side) ? ts`${sides[side].type} | null` : sides[side].type,
  ]);
  const give = declareGiver(flow, "giveJoined", [[op, runtime.Change], ...parameters], consumer, (body) => {
    if (form.kind === "changes") bindOp(flow, body, form.op, op);
    for (const side of shown) bindSide(body, side, sides[side].row, isPadded(plan, side));
  });

  const [change, own, other] = [state.name("change"), state.name("own"), state.name("other")];
  function describe(side: Side): Fragment {
    const isLeft = side === "left";
    const alone =
      shown.length === 1
        ? give
        : ts`(${change}, ${own}) => ${give}(${change}, ${isLeft ? ts`${own}, null` : ts`null, ${own}`})`;
    const members = {
      rows: sides[side].rows,
      fits: fits && (isLeft ? fits : ts`(${own}, ${other}) => ${fits}(${other}, ${own})`),
      givePair:
        shown.length === 2 &&
        (isLeft ? give : ts`(${change}, ${own}, ${other}) => ${give}(${change}, ${other}, ${own})`),
      giveUnmatched: isPreserved(plan, side) && alone,
      giveMatched: plan.type === "semi" && isLeft && alone,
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
      store.columns.map(({ column }) => column),
    );
    if (form.kind === "changes") {
      flow.keep(plan, what, ts`${runtime.keptLists}(${rows}, ${fieldList(store.fields)})`);
      return state.constant(`${side} side`, describe(side), { type: ts`${runtime.StreamSide}${types}` });
    }
    const [least, most] = side === "left" ? [form.least, form.most] : [0 - form.most, 0 - form.least];
    const name = state.constant(
      `${side} side`,
      ts`${runtime.intervalSide}${types}(${least}, ${most}, ${describe(side)})`,
    );
    flow.keep(plan, what, ts`${name}.kept(${fieldList(store.fields)})`);
    flow.time.onTime(plan, (watermark) => ts`${name}.pass(${watermark});`);
    return name;
  }
  const states = { left: declareState("left"), right: declareState("right") };
  const uses = form.kind === "changes" ? SIDES.map((side) => expiring(flow, plan, sides[side].rows)) : [];

  SIDES.forEach((side, place) => {
    const [here, there] = [states[side], states[otherSide(side)]];
    flow.produce(plan[side].input, {
      isFull: consumer.isFull,
      consume(scope) {
        const values = heldValues(flow, scope, plan[side].keys);
        const matchable = scope.simplify(
          all(values.flatMap((value, i) => (plan.nullMatches[i] ? [] : value.present))),
        );
        const plain = keyOf(scope, values);
        const key =
          matchable === ALWAYS
            ? plain
            : scope.constant("joinKey", ts`${matchable.yes} ? ${plain} : undefined`);
        const { store } = sides[side];
        if (form.kind === "interval") {
          const record = store.record(scope, [
            ["time", presentMillis(flow, scope, form.times[place]!, form.zone)],
            ["matches", ts`0`],
          ]);
          return scope.add(ifThen(ts`!${here}.add(${there}, ${key}, ${record})`, flow.time.countLate));
        }
        const inputOp = form.inputOps[place];
        const record = store.record(scope, [["matches", ts`0`]]);
        uses.forEach((use, i) => use(scope, key, i === place));
        scope.add(
          ts`${runtime.joinChange}(${here}, ${there}, ${inputOp ? compiler.value(scope, inputOp) : "+I"}, ${key}, ${record});`,
        );
      },
    });
  });
}
