// Operators that take rows in the order of their time: ORDER BY, and OVER with frames that end at the current row.
import { join, member, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { ALWAYS, not, notNull } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { hold, kept } from "../../code/value.js";
import { identityCode } from "../../functions/ordering.js";
import {
  listCodec,
  snapshotCodec,
  tupleCodec,
  valuesCodec,
  withCodecs,
} from "../../functions/snapshot-codec.js";
import type { Expression } from "../../ir/expression.js";
import type { OverCall } from "../../ir/plan.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindHeld } from "../expression/compiler.js";
import { aggregateInput, argumentTypes, bindResults } from "../groups/accumulators.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { keyValueCodec } from "../state/keys.js";
import { createLayout, type RecordLayout } from "../state/stored-rows.js";
import { storeOrder } from "../state/stored-values.js";
import {
  declareExpiry,
  declareKeyedState,
  fieldCodecs,
  fieldList,
  keptKeyed,
  stateAt,
  useEntry,
} from "./keyed-state.js";
import { bindStored, declareEmitter, dropIfLate, storeRows, type RowStore } from "./parts.js";
import {
  declareFree,
  startGrowing,
  startRetractable,
  tupleType,
  tupleValues,
  type Retractable,
} from "./retraction.js";

type Ordered = StreamFormOf<"ordered">;

interface Waiting {
  readonly store: RowStore;
  readonly type: Name;
  readonly time: Expression;
  /** The function that takes the rows of one time. */
  readonly take: Name;
  record(scope: Scope): Fragment;
}

/** Rows wait until the watermark is past their time, since up to then others of that time may come. */
function produceInOrder(
  flow: Flow,
  plan: Physical<"TemporalSort" | "TemporalWindow">,
  { waits }: Ordered,
  { isFull }: Consumer,
  waiting: Waiting,
): void {
  const { store, type, time, take, record } = waiting;
  if (!waits)
    return flow.produce(plan.input, {
      isFull,
      consume: (scope) => scope.add(ts`${take}([${record(scope)}]);`),
    });
  const timeline = flow.state.constant("waiting", ts`${runtime.createTimeline}<${type}>()`);
  const what = holding("waiting rows", store.columns);
  const keptRows = arrow(flow.state.name, "due", (rows) =>
    withCodecs(ts`${runtime.keptList}(${rows}, ${fieldList(store)})`, fieldCodecs(store)),
  );
  flow.keep(plan, what, ts`${runtime.keptTimeline}(${timeline}, ${keptRows})`);
  flow.time.onTime(plan, (watermark) => ts`${runtime.passTimeline}(${timeline}, ${watermark}, ${take});`);
  flow.produce(plan.input, {
    isFull,
    consume(scope) {
      const due = scope.constant("due", ts`${presentMillis(flow, scope, time)} + 1`);
      dropIfLate(flow, scope, timeline, due, undefined);
      const row = scope.constant("arrived", record(scope), { type });
      scope.add(ts`${runtime.schedule}(${timeline}, ${due}, ${row});`);
    },
  });
}

/** A time can be NULL after an outer join. Such a row has no place in time. */
export function presentMillis(flow: Flow, scope: Scope, time: Expression, zone?: string): Fragment {
  const present = scope.simplify(hold(scope, flow.compiler.value(scope, time)).present);
  if (present !== ALWAYS)
    scope.add(ifThen(not(present), ts`${runtime.failNoTime}(${flow.compiler.where(time.span)});`));
  scope.assume(present);
  return flow.time.millisOf(scope, time, zone).code;
}

export function produceSortedByTime(
  flow: Flow,
  plan: Physical<"TemporalSort">,
  form: Ordered,
  consumer: Consumer,
): void {
  const { state } = flow;
  const store = storeRows(flow, plan.carried);
  const rowOrder = plan.keys.length > 1 && storeOrder(flow, store, plan.keys);
  const type = state.type("sortedRow", store.layout.type());
  const order = rowOrder && rowOrder.declare(type);
  const [row, rows] = [state.name("sorted"), state.name("peers")];
  const emit = declareEmitter(flow, "emitSorted", [[row, type]], consumer, (body) =>
    bindStored(flow, body, row, store),
  );
  const take = state.function("takePeers", [[rows, ts`${type}[]`]], (body) =>
    body.add(ts`${order ? ts`${rows}.sort(${order})` : rows}.forEach(${emit});`),
  );
  produceInOrder(flow, plan, form, consumer, {
    store,
    type,
    time: plan.keys[0]!.expression,
    take,
    record: store.record,
  });
}

/** One OVER call of a stream. `row` is a stored row, and `partition` the state of its partition. */
interface Follower extends Pick<Retractable, "free"> {
  readonly initial: readonly (readonly [field: string, value: Fragment])[];
  /** It takes all the rows of one time before any of them gets its result. */
  readonly takesPeers: boolean;
  /** What the current row must store for it. */
  inputs(scope: Scope): (readonly [field: string, value: Fragment])[];
  step(scope: Scope, partition: Fragment, row: Fragment): void;
  bind(scope: Scope, partition: Fragment, row: Fragment): void;
}

interface Following {
  readonly flow: Flow;
  readonly store: RowStore;
  readonly layout: RecordLayout;
  /** The field of a partition that counts the rows that have had their results. */
  readonly count: string;
  readonly time: Expression;
}

function followRowNumber({ flow, count }: Following, { column }: OverCall): Follower {
  return {
    initial: [],
    takesPeers: false,
    inputs: () => [],
    step() {},
    bind: (scope, partition) => bindHeld(flow.compiler, column, scope, member(partition, count)),
  };
}

function followLag({ flow, store, layout }: Following, { column, args, constants }: OverCall): Follower {
  const [value, otherwise] = args.map((arg) => store.fieldFor(arg, `${column.name} input`));
  const offset = Number(constants![0]);
  const recent = layout.add(
    `${column.name} recent`,
    ts`(${typeSyntax(args[0]!.type)})[]`,
    listCodec(snapshotCodec(args[0]!.type, flow.state)),
  );
  return {
    initial: [[recent, ts`[]`]],
    takesPeers: false,
    inputs: () => [],
    step(scope, partition, row) {
      const list = member(partition, recent);
      scope.add(ifThen(ts`${list}.push(${member(row, value!)}) > ${offset + 1}`, ts`${list}.shift();`));
    },
    bind(scope, partition, row) {
      const list = member(partition, recent);
      const code = ts`${list}.length > ${offset} ? ${list}[0]! : ${otherwise ? member(row, otherwise) : null}`;
      bindHeld(
        flow.compiler,
        column,
        scope,
        scope.constant(column.name, code, { type: typeSyntax(column.type) }),
      );
    },
  };
}

/** A frame with a start is a queue of inputs, each with its place or time, which leave the aggregate as it moves on. */
function followAggregate({ flow, store, layout, count, time }: Following, call: OverCall): Follower {
  const { name } = call.column;
  const [start, end] = call.frame!;
  const { running, add, retract, free } = (start.kind === "unbounded" ? startGrowing : startRetractable)(
    flow,
    layout,
    call,
  );
  const types = argumentTypes(running);
  const codec = valuesCodec(flow.state, types);
  const input = store.layout.add(`${name} input`, ts`${tupleType(types)} | null`, codec);
  const range = start.kind === "range" && {
    start,
    times: store.layout.add(`${name} range`, ts`[from: number, to: number]`),
  };
  const frame =
    start.kind !== "unbounded" &&
    layout.add(
      `${name} frame`,
      ts`[place: number, input: ${tupleType(types)}][]`,
      listCodec(tupleCodec([undefined, codec])),
    );
  return {
    initial: [...running.initial, ...(frame ? [[frame, ts`[]`] as const] : [])],
    takesPeers: end.kind === "peers",
    free,
    inputs(scope) {
      const { args, counts } = aggregateInput(flow.compiler, scope, call);
      const open = scope.simplify(counts);
      const branch = scope.branch(open);
      const tuple = ts`[${join(types.map((_, i) => kept(args[i]!, branch)))}]`;
      const given = [input, open === ALWAYS ? tuple : ts`${open.yes} ? ${tuple} : null`] as const;
      if (!range) return [given];
      const times = [range.start.expression, time].map((each) => presentMillis(flow, scope, each));
      return [given, [range.times, ts`[${join(times)}]`]];
    },
    step(scope, partition, row) {
      const tuple = scope.constant("input", member(row, input));
      if (frame) {
        const queue = member(partition, frame);
        const counted = member(partition, count);
        const [from, place] = range
          ? [ts`${member(row, range.times)}[0]`, ts`${member(row, range.times)}[1]`]
          : [ts`${counted} - ${start.kind === "rows" ? 0 - start.offset : 0}`, counted];
        scope.loop(ts`while (${queue}.length > 0 && ${queue}[0]![0] < ${from})`, (body) => {
          const left = body.constant("leaving", ts`${queue}.shift()![1]`, { canFail: true });
          retract(body, partition, { args: tupleValues(left, types), counts: ALWAYS });
        });
        scope.when(notNull(tuple), (body) => body.add(ts`${queue}.push([${place}, ${tuple}]);`));
      }
      add(scope, partition, { args: tupleValues(tuple, types), counts: notNull(tuple) });
    },
    bind: (scope, partition) => bindResults(flow.compiler, scope, partition, [running]),
  };
}

export function produceOverTime(
  flow: Flow,
  plan: Physical<"TemporalWindow">,
  form: Ordered,
  consumer: Consumer,
): void {
  const { state } = flow;
  const store = storeRows(flow, plan.carried);
  const keys = plan.partition.map(({ expression }) => expression);
  const keyField = store.layout.add("partitionKey", ts`unknown`, keyValueCodec(state, keys));
  const layout = createLayout();
  const time = plan.order[0]!.expression;
  const following = { flow, store, layout, count: layout.add("rowCount", ts`number`), time };
  const followers = plan.calls.map((call) =>
    (call.frame ? followAggregate : call.name === "LAG" ? followLag : followRowNumber)(following, call),
  );
  const type = state.type("orderedRow", store.layout.type());
  const partitionType = state.type("overPartition", layout.type());
  const partitions = declareKeyedState(flow, "partitions", keys, partitionType);
  flow.keep(
    plan,
    holding("partitions", plan.calls),
    keptKeyed(partitions, { layout, fields: layout.fields }, runtime.keptEntries, partitions.table),
  );
  const expiry = declareExpiry(flow, plan, partitions, declareFree(flow, partitionType, followers));

  const [row, own, rows] = [state.name("ordered"), state.name("partition"), state.name("peers")];
  const emit = declareEmitter(
    flow,
    "emitOrdered",
    [
      [row, type],
      [own, partitionType],
    ],
    consumer,
    (body) => {
      bindStored(flow, body, row, store);
      for (const follower of followers) follower.bind(body, own, row);
    },
  );
  const initial = objectLiteral([
    [following.count, ts`0`],
    ...followers.flatMap((follower) => follower.initial),
  ]);
  const peer = state.name("peer");
  const take = state.function("takePeers", [[rows, ts`${type}[]`]], (body) => {
    for (const takesPeers of followers.some((follower) => follower.takesPeers) ? [true, false] : [false]) {
      body.loop(
        ts`for (const ${peer} of ${rows})`,
        (scope) => {
          const entry = scope.constant(
            "entry",
            ts`${runtime.addKeyValue}(${partitions.table}, ${member(peer, keyField)})`,
          );
          if (takesPeers || !followers.some((follower) => follower.takesPeers))
            useEntry(scope, expiry, entry);
          const partition = stateAt(scope, "found", partitions, entry, () => initial);
          for (const follower of followers)
            if (follower.takesPeers === takesPeers) follower.step(scope, partition, peer);
          if (!takesPeers)
            scope.add(ts`${member(partition, following.count)}++;\n${emit}(${peer}, ${partition});`);
        },
        "row",
      );
    }
  });
  const record = (scope: Scope): Fragment => {
    const key = partitions.key(scope).map((value) => identityCode(value.type, kept(value, scope)));
    return store.record(scope, [
      [keyField, key.length > 1 ? ts`[${join(key)}]` : (key[0] ?? ts`null`)],
      ...followers.flatMap((follower) => follower.inputs(scope)),
    ]);
  };
  produceInOrder(flow, plan, form, consumer, { store, type, time, take, record });
}
