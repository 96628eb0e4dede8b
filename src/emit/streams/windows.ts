import { join, NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { BREAK, ifThen, lines, type Parameter } from "../../code/statement.js";
import { ALWAYS, equal, NEVER, not, type Test } from "../../code/test.js";
import { heldValue, hold } from "../../code/value.js";
import { listCodec, valuesCodec, withCodecs } from "../../functions/snapshot-codec.js";
import { fromMicros, microsCode } from "../../functions/time/time-code.js";
import { reference } from "../../ir/expression.js";
import type { Definition, PlanOf } from "../../ir/plan.js";
import { isFloating } from "../../ir/types.js";
import type { Physical } from "../../lower/physical-plan.js";
import { effectCall } from "../effects/statements.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { named, namedAfter } from "../state/keys.js";
import { distinctExpressions, packedField, packRows, unpackFields } from "../state/packed-rows.js";
import { addEntry, declareKeyedState } from "./keyed-state.js";
import { declareEmitter } from "./parts.js";

export function produceWatermarked(
  flow: Flow,
  plan: Physical<"Watermark">,
  { consume, isFull }: Consumer,
): void {
  const { compiler, time: timekeeper } = flow;
  const { time, bound, delay } = plan;
  const watermark = timekeeper.variableOf(plan);
  const { passTime } = timekeeper;
  const raise = (to: Fragment): Fragment =>
    ifThen(ts`${to} > ${watermark}`, lines([ts`${watermark} = ${to};`, passTime ?? NOTHING]));
  flow.produce(plan.input, {
    isFull,
    consume(scope) {
      const { present } = hold(scope, compiler.value(scope, time));
      scope.when(not(present), (body) => body.add(ts`${runtime.failNoTime}(${compiler.where(time.span)});`));
      scope.assume(present);
      const { millisOf } = timekeeper;
      const moved = (body: Scope): Fragment =>
        delay === 0 ? millisOf(body, bound).code : ts`${millisOf(body, bound).code} - ${delay}`;
      const known = scope.simplify(hold(scope, compiler.value(scope, bound)).present);
      const next =
        known === ALWAYS
          ? scope.constant("watermark", moved(scope))
          : scope.variable("watermark", undefined, ts`-Infinity`);
      if (known !== ALWAYS) scope.when(known, (body) => body.assign(next, moved(body)));
      scope.block("handling", consume);
      const effects = flow.effectsAt(plan);
      if (!effects) return scope.add(raise(next));
      const upTo = flow.state.name("upTo");
      const later = flow.state.function("raiseWatermark", [[upTo, ts`number`]], (body) =>
        body.add(raise(upTo)),
      );
      scope.add(effectCall(effects, later, [next]));
    },
  });
  if (passTime) flow.finish.add(ts`${watermark} = Infinity;\n${passTime}`);
}

/** `start` and `end` are as the window's clock shows them, and `closes` is the instant of its end. A bound becomes text only where it is read. */
function bindBounds(
  flow: Flow,
  home: Scope,
  { bounds, span }: PlanOf<"window" | "session">,
  [start, end, closes]: readonly [start: Fragment, end: Fragment, closes: Fragment],
  isLast: Test,
  session?: Fragment,
): void {
  const last = home.constant("lastInstant", ts`${closes} - 1`);
  flow.time.knowMillis(reference(bounds.end, span), { code: closes, isLast, session });
  flow.time.knowMillis(reference(bounds.time, span), { code: last, isLast });
  for (const [column, code] of [
    [bounds.start, start],
    [bounds.end, end],
    [bounds.time, last],
  ] as const) {
    flow.compiler.bind(column, {
      home,
      read: (scope) =>
        heldValue(
          scope.constant(column.name, fromMicros(ts`${runtime.windowBound}(${code})`, column.type)),
          column.type,
        ),
    });
  }
}

function onClocks(millis: Fragment, zone: string | undefined): Fragment {
  return zone ? ts`${runtime.wallMillis}(${millis}, ${zone})` : millis;
}

/** A row whose time is NULL is in no window. */
export function produceWindowed(
  flow: Flow,
  plan: Physical<"AssignWindows">,
  { consume, isFull }: Consumer,
): void {
  const { kind, size, step, offset } = plan.shape;
  flow.produce(plan.input, {
    isFull,
    consume(scope) {
      scope.require(hold(scope, flow.compiler.value(scope, plan.time)).present);
      const { zone } = plan;
      const instant = flow.time.millisOf(scope, plan.time).code;
      const time = zone ? scope.constant("wallTime", onClocks(instant, zone)) : instant;
      const aligned = (length: number): Fragment =>
        ts`${runtime.alignedDown}(${time}, ${length}${offset === 0 ? ts`` : ts`, ${offset}`})`;
      const each = (body: Scope, start: Fragment, end: Fragment, isLast: Test): void => {
        if (isFull !== NEVER && body !== scope) body.add(ifThen(isFull, BREAK));
        const closes = zone
          ? body.constant("lastsUntil", ts`${runtime.endingInstant}(${end}, ${zone})`)
          : end;
        bindBounds(flow, body, plan, [start, end, closes], isLast);
        consume(body);
      };
      if (kind === "HOP") {
        const latest = scope.constant("latestOpens", aligned(step));
        const start = scope.name("opens");
        const header = ts`for (let ${start} = ${latest}; ${start} > ${time} - ${size}; ${start} -= ${step})`;
        return scope.loop(header, (body) =>
          each(body, start, body.constant("closes", ts`${start} + ${size}`), equal(start, latest)),
        );
      }
      const start = scope.constant("opens", aligned(size));
      if (kind === "TUMBLE")
        return each(scope, start, scope.constant("closes", ts`${start} + ${size}`), ALWAYS);
      const end = scope.name("closes");
      const header = ts`for (let ${end} = ${aligned(step)} + ${step}; ${end} <= ${start} + ${size}; ${end} += ${step})`;
      scope.loop(header, (body) => each(body, start, end, equal(end, ts`${start} + ${size}`)));
    },
  });
}

/** Rows are packed, and come out with their bounds when their session has ended. */
export function produceSessions(flow: Flow, plan: Physical<"AssignSessions">, consumer: Consumer): void {
  const { compiler, state, time: timekeeper } = flow;
  const keyFields = plan.partition.map((key) => packedField(namedAfter(key, "key")));
  // A row has no need to store a column of its key, unless equal keys may be unlike values.
  const placeInKey = ({ expression }: Definition): number =>
    plan.partition.findIndex(
      (key, i) =>
        compiler.identify(key) === compiler.identify(expression) &&
        !keyFields[i]!.isReference &&
        !isFloating(key.type),
    );
  const own = plan.carried.filter((each) => placeInKey(each) < 0);
  const stored = distinctExpressions(compiler, named(own));
  const rows = packRows(flow, { hint: "sessionRows", keys: [], stored, carried: plan.carried });
  const open = declareKeyedState(flow, "openSessions", plan.partition, ts`number[]`);
  const sessions = state.constant(
    "sessions",
    ts`${runtime.createSessions}(${open.table}, ${rows.lists}, ${plan.gap})`,
  );
  const [row, start, end] = [state.name("member"), state.name("opens"), state.name("closes")];
  const [keyAt, session] = [state.name("keyAt"), state.name("session")];
  const parameters = [row, keyAt, start, end, session].map((name): Parameter => [name, ts`number`]);
  const emit = declareEmitter(flow, "emitSessionRow", parameters, consumer, (body) => {
    rows.bind(body, row, own);
    const key = unpackFields(body, open.table, keyAt, keyFields);
    for (const each of plan.carried)
      if (!own.includes(each)) bindValue(compiler, each.column, body, key[placeInKey(each)]!);
    bindBounds(
      flow,
      body,
      plan,
      [onClocks(start, plan.zone), onClocks(end, plan.zone), end],
      ALWAYS,
      session,
    );
  });
  const places = plan.carried.map((each) =>
    own.includes(each) ? rows.fieldOf(each.expression) : ~placeInKey(each),
  );
  const columns = plan.carried.map(({ column }) => column);
  const ofRows = listCodec(
    valuesCodec(
      state,
      columns.map(({ type }) => type),
    ),
  );
  const kept = withCodecs(ts`${runtime.keptSessions}(${sessions}, [${join(places)}])`, [
    open.codec,
    undefined,
    undefined,
    ofRows,
  ]);
  flow.keep(plan, holding("sessions", columns), ts`${runtime.keptWithTime}(${sessions}.timeline, ${kept})`);

  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const time = hold(scope, compiler.value(scope, plan.time));
      scope.require(time.present);
      const isFine =
        time.type.kind === "timestamp" && time.type.precision > 3 && compiler.dialect.name === "spark";
      const millis = isFine
        ? ts`${runtime.exactMillis}(${microsCode(time)})`
        : timekeeper.millisOf(scope, plan.time).code;
      const key = open.key(scope);
      const packing = lines(rows.evaluate(scope));
      const started = ts`${runtime.startSessionRow}(${sessions}, ${addEntry(scope, open, key)}, ${millis})`;
      scope.add(ifThen(started, packing, plan.waits ? timekeeper.countLate : undefined));
    },
  });
  const close = (upTo: Fragment): Fragment => ts`${runtime.closeSessions}(${sessions}, ${upTo}, ${emit});`;
  if (plan.waits) timekeeper.onTime(plan, close);
  else flow.finish.add(close(ts`Infinity`));
}
