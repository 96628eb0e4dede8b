import { join, member, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, loop } from "../../code/statement.js";
import { ALWAYS, not, truthOf } from "../../code/test.js";
import { heldValue } from "../../code/value.js";
import type { Definition } from "../../ir/plan.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import {
  accumulate,
  aggregateInput,
  bindResults,
  resultCode,
  startAggregate,
} from "../operators/accumulators.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../operators/kept-state.js";
import {
  bindOp,
  bindStored,
  declareGiver,
  declareType,
  dropIfLate,
  expiring,
  fieldList,
  heldValues,
  keyOf,
  storeRows,
} from "./parts.js";
import { startGrowing, startRetractable, tupleType } from "./retraction.js";

type Aggregate = Physical<"ChangelogAggregate" | "WindowAggregate">;

/** Finds the entry of a key. `create` writes what happens if there is none, and gives the new one. */
export function findEntry(
  scope: Scope,
  hint: string,
  entries: Fragment,
  key: Fragment,
  create: (scope: Scope) => Fragment,
): Name {
  const entry = scope.variable(hint, undefined, ts`${entries}.get(${key})`);
  scope.when(truthOf(ts`${entry} === undefined`), (body) => {
    const created = create(body);
    body.add(ts`${entry} = ${created};\n${entries}.set(${runtime.detached}(${key}), ${entry});`);
  });
  return entry;
}

function heldBy(what: string, { keys, calls }: Aggregate): string {
  return holding(
    what,
    [...keys, ...calls].map(({ column }) => column),
  );
}

/** Each row revises the results of its group at once. */
export function produceRevisedGroups(
  flow: Flow,
  plan: Aggregate,
  form: StreamFormOf<"changes">,
  consumer: Consumer,
): void {
  const { compiler, state } = flow;
  const [inputOp] = form.inputOps;
  const resultTypes = plan.calls.map(({ column }) => column.type);
  const store = storeRows(flow, plan.keys, { shown: ts`${tupleType(resultTypes)} | null` });
  const { layout } = store;
  const rowCount = inputOp && layout.add("rowCount", ts`number`);
  const calls = plan.calls.map((call) => (inputOp ? startRetractable : startGrowing)(flow, layout, call));
  const type = declareType(flow, "liveGroup", layout);
  const groups = state.constant("groups", ts`new Map<unknown, ${type}>()`);
  const fields = fieldList(store.fields);
  flow.keep(plan, heldBy("revised groups", plan), ts`${runtime.keptEntries}(${groups}, ${fields})`);
  const use = expiring(flow, plan, groups);

  const [op, changed, results] = [state.name("op"), state.name("changed"), state.name("results")];
  const give = declareGiver(
    flow,
    "giveGroup",
    [
      [op, runtime.Change],
      [changed, type],
      [results, tupleType(resultTypes)],
    ],
    consumer,
    (body) => {
      bindOp(flow, body, form.op, op);
      bindStored(flow, body, changed, store.columns);
      plan.calls.forEach(({ column }, i) =>
        bindValue(
          compiler,
          column,
          body,
          heldValue(body.constant(column.name, ts`${results}[${i}]`), column.type),
        ),
      );
    },
  );

  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const key = keyOf(
        scope,
        heldValues(
          flow,
          scope,
          plan.keys.map(({ expression }) => expression),
        ),
      );
      const inputs = plan.calls.map((call) => aggregateInput(compiler, scope, call));
      const leaves =
        inputOp &&
        truthOf(scope.constant("leaves", ts`${runtime.retracts}(${compiler.value(scope, inputOp)})`));
      use(scope, key);
      const group = findEntry(scope, "group", groups, key, (body) => {
        // Its group has expired.
        if (leaves) body.add(ifThen(leaves, body.skip));
        const initial = calls.flatMap(({ running }) => running.initial);
        return store.record(body, [
          ...initial,
          ...(rowCount ? [[rowCount, ts`0`] as const] : []),
          ["shown", ts`null`],
        ]);
      });
      const adding = scope.branch(leaves ? not(leaves) : ALWAYS);
      calls.forEach((call, i) => call.add(adding, group, inputs[i]!));
      if (leaves && rowCount) {
        const count = member(group, rowCount);
        const leaving = scope.branch(leaves);
        leaving.add(
          ifThen(
            ts`--${count} === 0`,
            ts`${groups}.delete(${key});\n${runtime.revise}(${group}, null, ${give});\n${scope.skip}`,
          ),
        );
        calls.forEach((call, i) => call.retract(leaving, group, inputs[i]!));
        scope.add(ifThen(leaves, leaving, ts`${count}++;\n${adding}`));
      } else scope.add(adding.code);
      // As in Flink, a result that stays the same is given again so that the state further on doesn't expire.
      const repeats = compiler.session.stateTtl && calls.length > 0 ? ts`, true` : ts``;
      scope.add(
        ts`${runtime.revise}(${group}, [${join(calls.map(({ running }) => resultCode(running, group)))}], ${give}${repeats});`,
      );
    },
  });
}

/** Finds the slot of the row's window, unless that has closed. */
export function windowSlot(
  flow: Flow,
  scope: Scope,
  windows: Name,
  keys: readonly Definition[],
  { end, zone }: StreamFormOf<"window">,
): Fragment {
  const { code, isLast } = flow.time.millisOf(scope, keys[end]!.expression, zone);
  const due = scope.constant("due", ts`${code} - 1`);
  dropIfLate(flow, scope, windows, due, isLast === ALWAYS ? undefined : isLast.yes);
  return scope.constant("inWindow", ts`${runtime.slotAt}(${windows}, ${due})`);
}

/** Each window has its own groups, which are given and freed when the watermark passes it. */
export function produceWindowGroups(
  flow: Flow,
  plan: Aggregate,
  form: StreamFormOf<"window">,
  consumer: Consumer,
): void {
  const { compiler, state } = flow;
  const store = storeRows(flow, plan.keys);
  const { layout } = store;
  const running = plan.calls.map((call) => startAggregate(flow, layout, call));
  const type = declareType(flow, "windowGroup", layout);
  const windows = state.constant("windows", ts`${runtime.createTimeline}(() => new Map<unknown, ${type}>())`);
  const fields = fieldList(store.fields);
  flow.keep(
    plan,
    heldBy("window groups", plan),
    ts`${runtime.keptTimeline}(${windows}, (slot) => ${runtime.keptEntries}(slot, ${fields}))`,
  );

  const closed = state.name("closed");
  const give = declareGiver(flow, "giveWindowGroup", [[closed, type]], consumer, (body) => {
    bindStored(flow, body, closed, store.columns);
    bindResults(compiler, body, closed, running);
  });
  flow.time.onTime(
    plan,
    (watermark) => ts`${runtime.passTimeline}(${windows}, ${watermark}, (slot) => slot.forEach(${give}));`,
  );

  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const keys = plan.keys.filter((_, i) => !form.bounds.includes(i)).map(({ expression }) => expression);
      const key = keyOf(scope, heldValues(flow, scope, keys));
      const inputs = plan.calls.map((call) => aggregateInput(compiler, scope, call));
      const initial = running.flatMap((each) => each.initial);
      const group = findEntry(
        scope,
        "group",
        windowSlot(flow, scope, windows, plan.keys, form),
        key,
        (body) => store.record(body, initial),
      );
      running.forEach((each, i) => accumulate(scope, group, each, inputs[i]!));
    },
  });
}

/** Keeps the last row of each key. Without `op` those that are left at the end are the rows. */
export function produceUpserts(flow: Flow, plan: Physical<"Upserts">, consumer: Consumer): void {
  const { compiler, state } = flow;
  const store = storeRows(flow, plan.carried);
  const type = declareType(flow, "latestRow", store.layout);
  const rows = state.constant("latestRows", ts`new Map<unknown, ${type}>()`);
  flow.keep(
    plan,
    holding(
      "latest rows",
      store.columns.map(({ column }) => column),
    ),
    ts`${runtime.keptEntries}(${rows}, ${fieldList(store.fields)})`,
  );
  const [op, row] = [state.name("op"), state.name("latest")];
  const give = declareGiver(
    flow,
    "giveLatest",
    [
      [op, runtime.Change],
      [row, type],
    ],
    consumer,
    (body) => {
      bindOp(flow, body, plan.op, op);
      bindStored(flow, body, row, store.columns);
    },
  );
  const use = plan.op && expiring(flow, plan, rows);
  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const key = keyOf(scope, heldValues(flow, scope, plan.keys));
      const next = scope.variable("next", ts`${type} | undefined`);
      scope.when(not(compiler.test(scope, plan.deletes)), (body) => body.assign(next, store.record(body)));
      use?.(scope, key);
      scope.add(ts`${runtime.upsert}(${rows}, ${key}, ${next}${plan.op ? ts`, ${give}` : ts``});`);
    },
  });
  const left = state.name("remaining");
  if (!plan.op)
    flow.finish.add(loop(ts`for (const ${left} of ${rows}.values())`, ts`${give}("+I", ${left});`));
}
