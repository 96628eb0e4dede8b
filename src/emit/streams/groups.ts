import { join, member, NOTHING, runtime, ts } from "../../code/fragment.js";
import { ifThen, lines, loop } from "../../code/statement.js";
import { ALWAYS, not, truthOf } from "../../code/test.js";
import { valuesCodec } from "../../functions/snapshot-codec.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindHeld } from "../expression/compiler.js";
import { aggregateInput, bindResults, resultCode } from "../groups/accumulators.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { addEntry, declareExpiry, declareKeyedState, keptKeyed, stateAt, useEntry } from "./keyed-state.js";
import { declareOpenWindows } from "./open-windows.js";
import { bindOp, bindStored, declareEmitter, storeRows } from "./parts.js";
import { declareFree, startGrowing, startRetractable, tupleType } from "./retraction.js";

type Aggregate = Physical<"ChangelogAggregate" | "WindowAggregate">;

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
  const store = storeRows(flow, plan.keys, [
    ["shown", ts`${tupleType(resultTypes)} | null`, valuesCodec(state, resultTypes)],
  ]);
  const { layout } = store;
  const rowCount = inputOp && layout.add("rowCount", ts`number`);
  const calls = plan.calls.map((call) => (inputOp ? startRetractable : startGrowing)(flow, layout, call));
  const type = state.type("liveGroup", layout.type());
  const keys = plan.keys.map(({ expression }) => expression);
  const groups = declareKeyedState(flow, "groups", keys, type);
  flow.keep(
    plan,
    holding("revised groups", [...plan.keys, ...plan.calls]),
    keptKeyed(groups, store, runtime.keptEntries, groups.table),
  );
  const free = declareFree(flow, type, calls);
  const expiry = declareExpiry(flow, plan, groups, free);

  const [op, changed, results] = [state.name("op"), state.name("changed"), state.name("results")];
  const emit = declareEmitter(
    flow,
    "emitGroup",
    [
      [op, runtime.Change],
      [changed, type],
      [results, tupleType(resultTypes)],
    ],
    consumer,
    (body) => {
      bindOp(flow, body, form.op, op);
      bindStored(flow, body, changed, store);
      plan.calls.forEach(({ column }, i) =>
        bindHeld(compiler, column, body, body.constant(column.name, ts`${results}[${i}]`)),
      );
    },
  );

  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const key = groups.key(scope);
      const inputs = plan.calls.map((call) => aggregateInput(compiler, scope, call));
      const leaves =
        inputOp &&
        truthOf(scope.constant("leaves", ts`${runtime.retracts}(${compiler.value(scope, inputOp)})`));
      const entry = addEntry(scope, groups, key);
      const remove = ts`${runtime.removeEntry}(${groups.table}, ${entry});`;
      useEntry(scope, expiry, entry);
      const group = stateAt(scope, "group", groups, entry, (body) => {
        // Its group has expired.
        if (leaves) body.add(ifThen(leaves, lines([remove, body.skip])));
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
            lines([
              remove,
              free ? ts`${free}(${group});` : NOTHING,
              ts`${runtime.revise}(${group}, null, ${emit});`,
              scope.skip,
            ]),
          ),
        );
        calls.forEach((call, i) => call.retract(leaving, group, inputs[i]!));
        scope.add(ifThen(leaves, leaving, lines([ts`${count}++;`, adding.code])));
      } else scope.add(adding.code);
      // As in Flink, a result that stays the same is emitted again so that the state further on doesn't expire.
      const repeats = compiler.session.stateTtl && calls.length > 0 ? ts`, true` : ts``;
      scope.add(
        ts`${runtime.revise}(${group}, [${join(calls.map(({ running }) => resultCode(running, group)))}], ${emit}${repeats});`,
      );
    },
  });
}

/** Each window has its own groups, which are emitted and freed when the watermark passes it. */
export function produceWindowGroups(
  flow: Flow,
  plan: Aggregate,
  form: StreamFormOf<"window">,
  consumer: Consumer,
): void {
  const { compiler, state } = flow;
  const store = storeRows(flow, plan.keys);
  const { layout } = store;
  const calls = plan.calls.map((call) => startGrowing(flow, layout, call));
  const running = calls.map((call) => call.running);
  const type = state.type("windowGroup", layout.type());
  const groups = declareOpenWindows(flow, plan, "groups", plan.keys, form, type);
  groups.keep(holding("window groups", [...plan.keys, ...plan.calls]), store, runtime.keptEntries);

  const closed = state.name("closed");
  const emit = declareEmitter(flow, "emitWindowGroup", [[closed, type]], consumer, (body) => {
    bindStored(flow, body, closed, store);
    bindResults(compiler, body, closed, running);
  });
  groups.onClose(emit, declareFree(flow, type, calls));

  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const key = groups.key(scope);
      const inputs = plan.calls.map((call) => aggregateInput(compiler, scope, call));
      const initial = running.flatMap((each) => each.initial);
      const entry = groups.entry(scope, key);
      const group = stateAt(scope, "group", groups, entry, (body) => store.record(body, initial));
      calls.forEach((call, i) => call.add(scope, group, inputs[i]!));
    },
  });
}

/** Keeps the last row of each key. Without `op` those that are left at the end are the rows. */
export function produceUpserts(flow: Flow, plan: Physical<"Upserts">, consumer: Consumer): void {
  const { compiler, state } = flow;
  const store = storeRows(flow, plan.carried);
  const type = state.type("latestRow", store.layout.type());
  const rows = declareKeyedState(flow, "latestRows", plan.keys, type);
  flow.keep(
    plan,
    holding("latest rows", store.columns),
    keptKeyed(rows, store, runtime.keptEntries, rows.table),
  );
  const [op, row] = [state.name("op"), state.name("latest")];
  const emit = declareEmitter(
    flow,
    "emitLatest",
    [
      [op, runtime.Change],
      [row, type],
    ],
    consumer,
    (body) => {
      bindOp(flow, body, plan.op, op);
      bindStored(flow, body, row, store);
    },
  );
  const expiry = plan.op && declareExpiry(flow, plan, rows);
  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const key = rows.key(scope);
      const next = scope.variable("next", ts`${type} | undefined`);
      scope.when(not(compiler.test(scope, plan.deletes)), (body) => body.assign(next, store.record(body)));
      const entry = addEntry(scope, rows, key);
      useEntry(scope, expiry, entry);
      scope.add(ts`${runtime.upsert}(${rows.table}, ${entry}, ${next}${plan.op ? ts`, ${emit}` : ts``});`);
    },
  });
  const left = state.name("remaining");
  if (!plan.op)
    flow.finish.add(
      loop(
        ts`for (const ${left} of ${runtime.entriesOf}(${rows.table}))`,
        ts`${emit}("+I", ${rows.table}.states[${left}]!);`,
      ),
    );
}
