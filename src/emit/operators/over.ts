// OVER stores its rows by partition. Once the input has ended, each partition is sorted and walked:
//
//   for (const partition of partitions.values()) {
//     partition.sort(order);
//     const totalUpTo = growingFrame(partition, { start, add, result });
//     for (let at = 0; at < partition.length; at++) emit({ n: at + 1, total: totalUpTo(at + 1) });
//   }
import { member, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { binding, BREAK, ifThen, RETURN } from "../../code/statement.js";
import { all, ALWAYS, NEVER } from "../../code/test.js";
import { heldValue, settle, type Value } from "../../code/value.js";
import { definitionOf } from "../../functions/catalog.js";
import type { WindowContext } from "../../functions/definition.js";
import { compareInOrder } from "../../functions/ordering.js";
import { denseRank, rowNumber } from "../../functions/windows/ranking.js";
import type { FrameBound, OverCall } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import { accumulate, mergeState, resultCode, startAggregate } from "./accumulators.js";
import type { Consumer, Flow } from "./flow.js";
import { holding } from "./kept-state.js";
import { createRowIndex, type RowIndex } from "./row-index.js";
import { createLayout } from "./stored-rows.js";
import { recordOf, storeOrder, storeValues, type RowOrder, type StoredValues } from "./stored-values.js";

type Over = Physical<"Window" | "PartitionTopN" | "Deduplicate">;
type Partition = Omit<WindowContext, "fields" | "constants">;

/** Up to here a Top-N is kept in order. A longer one is sorted and cut whenever it has doubled. */
const MOST_KEPT_IN_ORDER = 64;

export function produceOver(flow: Flow, plan: Over, { consume, isFull }: Consumer): void {
  const { compiler, state, finish } = flow;
  const stored = storeValues(flow);
  const columns = stored.carry(plan.carried);
  const order = storeOrder(flow, stored, plan.order);
  const writers = plan.calls.map((call) => callWriter(flow, plan, call, stored, order));
  const rowType = state.type("window row", stored.layout.type());
  const compare = order.declare(rowType);

  let index!: RowIndex;
  flow.produce(plan.input, {
    isFull: NEVER,
    consume(scope) {
      const keys = plan.partition.map(({ column, expression }) =>
        settle(scope, compiler.value(scope, expression, column.name), column.name),
      );
      const values = stored.evaluate(scope);
      index = createRowIndex(flow, scope, "partitions", keys, { ...stored.layout, type: () => rowType });
      if (plan.keep === undefined) index.file(scope, keys, recordOf(scope, values));
      else keepTop(scope, plan, index.list(scope, keys), values, order, compare);
    },
  });
  index.keep(
    plan,
    holding("window rows", [...plan.partition.map(({ column }) => column), ...stored.expressions]),
  );

  const [rows, at] = [finish.name("partition"), finish.name("at")];
  function writePartition(scope: Scope): void {
    if (plan.order.length > 0) scope.add(ts`${rows}.sort(${compare});`);
    const peers = scope.constant("peers", ts`${runtime.findPeers}(${rows}, ${compare})`);
    const results = writers.map((write) => write({ scope, rows, at, peers }));
    const writeRow = (body: Scope): void => {
      if (isFull !== NEVER) body.add(ifThen(isFull, BREAK));
      const row = body.constant("current", ts`${rows}[${at}]!`);
      for (const { column, field } of columns)
        bindValue(compiler, column, body, heldValue(member(row, field), column.type));
      plan.calls.forEach(({ column }, i) =>
        compiler.bind(column, {
          home: body,
          canFail: true,
          read: (here) => heldValue(here.constant(column.name, results[i]!), column.type),
        }),
      );
      consume(body);
    };
    scope.loop(ts`for (let ${at} = 0; ${at} < ${rows}.length; ${at}++)`, writeRow, "row");
  }
  finish.loop(ts`for (const ${rows} of ${index.lists})`, writePartition, "row");
}

/** A row that can't be among the first of its partition is dropped before anything else of it is decoded. */
function keepTop(
  scope: Scope,
  plan: Over,
  rows: Name,
  values: Map<string, Value>,
  order: RowOrder,
  compare: Name,
): void {
  const keep = plan.keep!;
  const { name } = plan.calls[0]!;
  const isNumbered = name === rowNumber.name;
  if (isNumbered && keep > MOST_KEPT_IN_ORDER)
    return scope.add(
      ts`${rows}.push(${recordOf(scope, values)});\n${runtime.keepFirst}(${rows}, ${keep}, ${compare});`,
    );
  if (name !== denseRank.name) {
    const last = scope.constant("lastKept", ts`${rows}[${keep - 1}]`);
    const isOut =
      plan.order.length === 0
        ? last
        : ts`${last} && ${order.against(scope, values, last)} ${isNumbered ? ts`>=` : ts`>`} 0`;
    scope.add(ifThen(ts`${isOut}`, scope.skip));
  }
  const row = recordOf(scope, values);
  if (!isNumbered)
    scope.add(ts`${runtime.keepRanked}(${rows}, ${row}, ${keep}, ${name === denseRank.name}, ${compare});`);
  else
    scope.add(
      keep === 1
        ? ts`${rows}[0] = ${row};`
        : ts`${runtime.keepNumbered}(${rows}, ${row}, ${keep}, ${compare});`,
    );
}

/** Stores what a call reads. The writer that it gives prepares a partition, and gives the call's value for a row. */
function callWriter(
  flow: Flow,
  plan: Over,
  call: OverCall,
  stored: StoredValues,
  order: RowOrder,
): (partition: Partition) => Fragment {
  const { column, args, constants = [], frame } = call;
  const fields = args.map((arg) =>
    stored.fieldFor(arg, arg.kind === "column" ? arg.column.name : `${column.name} input`),
  );
  if (!frame)
    return (partition) =>
      definitionOf(flow.compiler.dialect.name, call.name, "window").emit({ ...partition, fields, constants });

  const edgeFields = frame.map(
    (end, i) => end.kind === "range" && stored.fieldFor(end.expression, i === 0 ? "frameStart" : "frameEnd"),
  );
  /** The place of the frame's first row, or the place after its last. */
  function edge({ scope, rows, at, peers }: Partition, bound: FrameBound, isEnd: boolean): Fragment {
    if (bound.kind === "rows") {
      const offset = bound.offset + Number(isEnd);
      return offset === 0 ? at : offset < 0 ? ts`${at} - ${-offset}` : ts`${at} + ${offset}`;
    }
    if (bound.kind !== "range")
      return bound.kind === "peers"
        ? ts`${member(peers, isEnd ? "ends" : "starts")}[${at}]!`
        : ts`${rows}.length`;
    const field = edgeFields[Number(isEnd)] as string;
    const edges = scope.once(`edges ${field} ${isEnd}`, () => {
      const [other, own] = [scope.name("other"), scope.name("own")];
      const sign = compareInOrder(
        nullable(bound.expression.type),
        member(other, order.fields[0]!),
        member(own, field),
        plan.order[0]!,
        scope.name,
      );
      return scope.constant(
        `${field}s`,
        ts`${runtime.frameEdges}(${rows}, (${other}, ${own}) => ${sign} ${isEnd ? ts`<=` : ts`<`} 0)`,
      );
    });
    return ts`${edges}[${at}]!`;
  }

  return (partition) => {
    const { scope, rows } = partition;
    const isGrowing = frame[0].kind === "unbounded";
    const fold = foldOf(flow, scope, call, fields, !isGrowing);
    const over = scope.constant(
      `${column.name} over`,
      isGrowing
        ? ts`${runtime.growingFrame}(${rows}, ${fold})`
        : ts`${runtime.slidingFrame}(${rows}, ${fold})`,
    );
    const end = edge(partition, frame[1], true);
    return isGrowing ? ts`${over}(${end})` : ts`${over}(${edge(partition, frame[0], false)}, ${end})`;
  };
}

/** An aggregate's code as a `Fold`. */
function foldOf(
  flow: Flow,
  scope: Scope,
  call: OverCall,
  fields: readonly string[],
  merges: boolean,
): Fragment {
  const layout = createLayout();
  const running = startAggregate(flow, layout, call);
  const [frame, row, other] = [scope.name("frame"), scope.name("added"), scope.name("part")];
  const [adding, merging] = [scope.child("row", RETURN), scope.child("row")];
  const args = call.args.map((arg, i) => heldValue(member(row, fields[i]!), arg.type));
  accumulate(adding, frame, running, {
    args,
    counts: running.keepsNulls ? ALWAYS : all(args.map(({ present }) => present)),
  });
  mergeState(merging, frame, other, running);
  return ts`{
start: (): ${layout.type()} => (${objectLiteral(running.initial)}),
add(${binding(frame)}, ${binding(row)}) {\n${adding}\n},
${merges ? ts`merge(${frame}, ${other}) {\n${merging}\n},\n` : ts``}result: (${frame}) => (${resultCode(running, frame)}),
}`;
}
