import { objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { heldValue } from "../../code/value.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../operators/kept-state.js";
import { storeOrder } from "../operators/stored-values.js";
import { windowSlot } from "./groups.js";
import {
  bindOp,
  bindStored,
  declareGiver,
  declareType,
  expiring,
  fieldList,
  heldValues,
  keyOf,
  storeRows,
} from "./parts.js";

/** The first rows of each partition: revised as rows come, or given when their window closes. */
export function produceTopN(
  flow: Flow,
  plan: Physical<"ChangelogTopN" | "WindowTopN">,
  form: StreamFormOf<"changes" | "window">,
  consumer: Consumer,
): void {
  const { compiler, state } = flow;
  const store = storeRows(flow, plan.carried);
  const rowOrder = storeOrder(flow, store, plan.order);
  const type = declareType(flow, "rankedRow", store.layout);
  const order = rowOrder.declare(type);
  const fields = fieldList(store.fields);
  const types = [...plan.carried, ...plan.order].map(({ expression }) => expression);
  const [op, row, rank] = [state.name("op"), state.name("ranked"), state.name("rank")];
  const parameters = [
    [op, runtime.Change],
    [row, type],
    [rank, ts`number`],
  ] as const;
  const give = declareGiver(
    flow,
    "giveRanked",
    parameters.slice(form.kind === "window" ? 1 : 0),
    consumer,
    (body) => {
      const { column } = plan.calls[0]!;
      if (form.kind === "changes") bindOp(flow, body, form.op, op);
      bindStored(flow, body, row, store.columns);
      bindValue(compiler, column, body, heldValue(rank, column.type));
    },
  );
  const partition = plan.partition.map(({ expression }) => expression);

  if (form.kind === "window") {
    const windows = state.constant(
      "windows",
      ts`${runtime.createTimeline}(() => new Map<unknown, ${type}[]>())`,
    );
    flow.keep(
      plan,
      holding("window ranks", types),
      ts`${runtime.keptTimeline}(${windows}, (slot) => ${runtime.keptLists}(slot, ${fields}))`,
    );
    flow.time.onTime(
      plan,
      (watermark) =>
        ts`${runtime.passTimeline}(${windows}, ${watermark}, (slot) => ${runtime.giveRanks}(slot, ${give}));`,
    );
    return flow.produce(plan.input, {
      isFull: consumer.isFull,
      consume(scope) {
        const key = keyOf(
          scope,
          heldValues(
            flow,
            scope,
            partition.filter((_, i) => !form.bounds.includes(i)),
          ),
        );
        const record = scope.constant("candidate", store.record(scope));
        scope.add(
          ts`${runtime.keepInOrder}(${runtime.listAt}(${windowSlot(flow, scope, windows, plan.partition, form)}, ${key}), ${record}, ${plan.keep!}, ${order});`,
        );
      },
    });
  }

  const [inputOp] = form.inputOps;
  const [first] = plan.order;
  // Of two rows with one time, the later is the latest.
  const newestFirst =
    plan.keep === 1 &&
    plan.order.length === 1 &&
    first!.descending &&
    first!.expression.type.kind === "timestamp";
  const flags = Object.entries({ showsRank: form.showsRank, newestFirst });
  const settings = flags.flatMap(([name, isSet]): [string, Fragment][] => (isSet ? [[name, ts`true`]] : []));
  const ranking = state.constant(
    "ranking",
    objectLiteral([["count", ts`${plan.keep!}`], ["order", order], ["give", give], ...settings]),
    {
      type: ts`${runtime.Ranking}<${type}>`,
    },
  );
  const rankings = inputOp && state.constant("rankings", ts`${runtime.createRankings}(${ranking})`);
  const partitions = state.constant(
    "partitions",
    rankings ? ts`${rankings}.partitions` : ts`new Map<unknown, ${type}[]>()`,
  );
  flow.keep(
    plan,
    holding("revised ranks", types),
    rankings ? ts`${rankings}.kept(${fields})` : ts`${runtime.keptLists}(${partitions}, ${fields})`,
  );
  const use = expiring(flow, plan, partitions);
  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const key = keyOf(scope, heldValues(flow, scope, partition));
      const record = scope.constant("candidate", store.record(scope));
      use(scope, key);
      if (!rankings)
        return scope.add(
          ts`${runtime.addRanked}(${runtime.listAt}(${partitions}, ${key}), ${record}, ${ranking});`,
        );
      const leaves = ts`${runtime.retracts}(${compiler.value(scope, inputOp)})`;
      scope.add(
        ifThen(
          ts`${leaves}`,
          ts`${rankings}.remove(${key}, ${record});`,
          ts`${rankings}.add(${key}, ${record});`,
        ),
      );
    },
  });
}
