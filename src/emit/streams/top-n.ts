import { objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindHeld } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { storeOrder } from "../state/stored-values.js";
import {
  addEntry,
  declareExpiry,
  declareKeyedState,
  keptKeyed,
  useEntry,
  type KeyedState,
} from "./keyed-state.js";
import { declareOpenWindows } from "./open-windows.js";
import { bindOp, bindStored, declareEmitter, storeRows } from "./parts.js";

/** The first rows of each partition: revised as rows come, or emitted when their window closes. */
export function produceTopN(
  flow: Flow,
  plan: Physical<"ChangelogTopN" | "WindowTopN">,
  form: StreamFormOf<"changes" | "window">,
  consumer: Consumer,
): void {
  const { compiler, state } = flow;
  const store = storeRows(flow, plan.carried);
  const rowOrder = storeOrder(flow, store, plan.order);
  const type = state.type("rankedRow", store.layout.type());
  const order = rowOrder.declare(type);
  const types = [...plan.carried, ...plan.order].map(({ expression }) => expression);
  const [op, row, rank] = [state.name("op"), state.name("ranked"), state.name("rank")];
  const parameters = [
    [op, runtime.Change],
    [row, type],
    [rank, ts`number`],
  ] as const;
  const emit = declareEmitter(
    flow,
    "emitRanked",
    parameters.slice(form.kind === "window" ? 1 : 0),
    consumer,
    (body) => {
      const { column } = plan.calls[0]!;
      if (form.kind === "changes") bindOp(flow, body, form.op, op);
      bindStored(flow, body, row, store);
      bindHeld(compiler, column, body, rank);
    },
  );
  /** The list that the row may enter, and its record. It is dropped, with nothing decoded, if it comes after all of a full one. */
  function candidate(scope: Scope, { table }: KeyedState, find: () => Name, winsTies = false): Fragment {
    const values = store.evaluate(scope);
    const first = scope.constant("firstRows", ts`${runtime.listAt}(${table}, ${find()})`);
    if (plan.keep! > 0 && plan.order.length > 0) {
      const last = scope.constant("lastRow", ts`${first}[${plan.keep! - 1}]`);
      const order = rowOrder.against(scope, values, last);
      scope.add(ifThen(ts`${last} && ${order} ${winsTies ? ts`>` : ts`>=`} 0`, scope.skip));
    }
    return ts`${first}, ${store.record(scope, [], values)}`;
  }

  if (form.kind === "window") {
    const partitions = declareOpenWindows(flow, plan, "partitions", plan.partition, form, ts`${type}[]`);
    partitions.keep(holding("window ranks", types), store, runtime.keptLists);
    partitions.onClose(arrow(state.name, "firstRows", (rows) => ts`${runtime.emitRanks}(${rows}, ${emit})`));
    return flow.produce(plan.input, {
      isFull: consumer.isFull,
      consume(scope) {
        const key = partitions.key(scope);
        const entering = candidate(scope, partitions, () => partitions.entry(scope, key));
        scope.add(ts`${runtime.keepInOrder}(${entering}, ${plan.keep!}, ${order});`);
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
    objectLiteral([["count", ts`${plan.keep!}`], ["order", order], ["emit", emit], ...settings]),
    {
      type: ts`${runtime.Ranking}<${type}>`,
    },
  );
  const keys = plan.partition.map(({ expression }) => expression);
  const partitions = declareKeyedState(
    flow,
    "partitions",
    keys,
    inputOp ? ts`${runtime.RankBlocks}<${type}>` : ts`${type}[]`,
  );
  const { table } = partitions;
  const rankings =
    inputOp &&
    state.constant(
      "rankings",
      ts`${runtime.createRankings}(${table}, ${store.layout.fields.length}, ${ranking})`,
    );
  flow.keep(
    plan,
    holding("revised ranks", types),
    rankings
      ? keptKeyed(partitions, store, ts`${rankings}.kept`)
      : keptKeyed(partitions, store, runtime.keptLists, table),
  );
  const expiry = declareExpiry(flow, plan, partitions, rankings && ts`${rankings}.free`);
  flow.produce(plan.input, {
    isFull: consumer.isFull,
    consume(scope) {
      const key = partitions.key(scope);
      function find(): Name {
        const entry = addEntry(scope, partitions, key);
        useEntry(scope, expiry, entry);
        return entry;
      }
      if (!rankings)
        return scope.add(
          ts`${runtime.addRanked}(${candidate(scope, partitions, find, newestFirst)}, ${ranking});`,
        );
      const record = scope.constant("candidate", store.record(scope));
      const leaves = ts`${runtime.retracts}(${compiler.value(scope, inputOp)})`;
      const entry = find();
      scope.add(
        ifThen(
          leaves,
          ts`${rankings}.remove(${entry}, ${record});`,
          ts`${rankings}.add(${entry}, ${record});`,
        ),
      );
    },
  });
}
