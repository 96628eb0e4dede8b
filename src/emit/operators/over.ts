// OVER stores its rows by partition. Once the input has ended, each partition is sorted and walked:
//
//   for (const partition of sortedListsOf(partitions)) {
//     const totalUpTo = growingFrame(partition, { start, add, result });
//     for (let at = 0; at < partition.length; at++) emit({ n: at + 1, total: totalUpTo(at + 1) });
//   }
import { member, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow, passNull } from "../../code/nested.js";
import { rescaled, scaleOf } from "../../code/representations/decimals.js";
import type { Scope } from "../../code/scope.js";
import { BREAK, callbackParameters, ifThen, RETURN } from "../../code/statement.js";
import { all, ALWAYS, NEVER } from "../../code/test.js";
import { heldValue, type Value } from "../../code/value.js";
import { definitionOf } from "../../functions/catalog.js";
import type { WindowContext } from "../../functions/definition.js";
import { compareInOrder } from "../../functions/ordering.js";
import type { Expression } from "../../ir/expression.js";
import type { FrameBound, OverCall } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import type { Physical } from "../../lower/physical-plan.js";
import { accumulate, mergeState, resultCode, startAggregate } from "../groups/accumulators.js";
import { holding } from "../state/kept-state.js";
import { evaluateKey, named, namedAfter, type NamedExpression } from "../state/keys.js";
import {
  distinctExpressions,
  packedField,
  packRows,
  storeRow,
  unpackFields,
  type PackedRows,
} from "../state/packed-rows.js";
import { orSpilled, spilledState } from "../state/spilling.js";
import { createLayout } from "../state/stored-rows.js";
import type { Consumer, Flow, Replay } from "./flow.js";

type Over = Physical<"Window" | "PartitionTopN">;
type Partition = Omit<WindowContext, "args" | "constants">;

/** What a call reads of a row. */
function inputsOfCall({ column, args, frame }: OverCall): NamedExpression[] {
  return [
    ...args.map((arg) => namedAfter(arg, `${column.name} input`)),
    ...(frame ?? []).flatMap((end) => (end.kind === "range" ? namedAfter(end.expression, "frameEdge") : [])),
  ];
}

export function fillPartitions(flow: Flow, plan: Over): Replay {
  const { compiler, state } = flow;
  const keys = plan.partition.map(({ column }) => column);
  const stored = distinctExpressions(compiler, [
    ...named(plan.carried),
    ...plan.order.map(({ expression }) => namedAfter(expression, "sortKey")),
    ...plan.calls.flatMap(inputsOfCall),
  ]);
  const packed = packRows(flow, {
    hint: "partitions",
    keys,
    order: plan.order,
    stored,
    carried: plan.carried,
    spilled: spilledState(flow),
  });
  const { lists, spilled } = packed;
  const top =
    plan.operator === "PartitionTopN"
      ? state.constant("top", ts`${runtime.createTopRows}(${lists}, ${plan.keep}, ${plan.calls[0]!.name})`)
      : undefined;
  spilled?.open("over", lists, ts`${plan.calls.length}`, top);

  flow.produce(plan.input, {
    isFull: NEVER,
    consume: (scope) => storeRow(scope, packed, evaluateKey(compiler, scope, named(plan.partition)), top),
  });
  const what = holding("window rows", [...keys, ...stored.map(({ expression }) => expression)]);
  packed.keep(plan, what, top && ((saved) => ts`${runtime.keptTopRows}(${top}, ${saved})`));

  const partitions = top ? ts`${runtime.topListsOf}(${top})` : ts`${runtime.sortedListsOf}(${lists})`;
  return (finish, consumer) =>
    walkPartitions({ ...flow, finish }, plan, packed, orSpilled(spilled, partitions), consumer);
}

function walkPartitions(
  flow: Flow,
  plan: Over,
  packed: PackedRows,
  partitions: Fragment,
  { consume, isFull }: Consumer,
): void {
  const { compiler, finish } = flow;
  const { lists } = packed;
  const [rows, at] = [finish.name("partition"), finish.name("at")];
  function writePartition(scope: Scope): void {
    const found = ts`${runtime.findPeers}(${rows}, ${runtime.orderOfRows}(${lists}))`;
    const peers = scope.constant("peers", packed.spilled ? ts`${rows}.peers ?? ${found}` : found);
    const results = plan.calls.map((call) =>
      resultOfCall(flow, plan, call, packed, { scope, lists, rows, at, peers }),
    );
    const writeRow = (body: Scope): void => {
      body.add(ifThen(isFull, BREAK));
      packed.bind(body, body.constant("current", ts`${rows}[${at}]!`), plan.carried);
      plan.calls.forEach(({ column }, i) =>
        compiler.bind(column, {
          home: body,
          canFail: true,
          read: results[i]!,
        }),
      );
      consume(body);
    };
    scope.loop(ts`for (let ${at} = 0; ${at} < ${rows}.length; ${at}++)`, writeRow, "row");
  }
  finish.loop(ts`for (const ${rows} of ${partitions})`, writePartition, "row");
}

/** Prepares a partition for a call, and gives the call's value for a row. */
function resultOfCall(
  flow: Flow,
  plan: Over,
  call: OverCall,
  packed: PackedRows,
  partition: Partition,
): (scope: Scope) => Value {
  const { column, constants = [], frame } = call;
  const { name: hint, type } = column;
  const computed = (code: Fragment) => (here: Scope) => heldValue(here.constant(hint, code), type);
  if (frame) return computed(aggregateOfFrame(flow, plan, call, frame, packed, partition));
  const definition = definitionOf(flow.compiler.dialect.name, call.name, "window");
  const args = call.args.map((arg) => (row: Fragment) => packed.placeOf(row, arg));
  const code = definition.emit({ ...partition, args, constants });
  if (!definition.givesPlace) return computed(code);
  const field = packedField({ hint, expression: call.args[0]! });
  return (here) =>
    unpackFields(here, packed.lists, here.constant(`${hint} at`, code), [{ ...field, type }])[0]!;
}

function aggregateOfFrame(
  flow: Flow,
  plan: Over,
  call: OverCall,
  frame: NonNullable<OverCall["frame"]>,
  packed: PackedRows,
  { scope, rows, at, peers }: Partition,
): Fragment {
  /** The place of the frame's first row, or the place after its last. */
  function edge(bound: FrameBound, isEnd: boolean): Fragment {
    if (bound.kind === "rows") {
      const offset = bound.offset + Number(isEnd);
      return offset === 0 ? at : offset < 0 ? ts`${at} - ${-offset}` : ts`${at} + ${offset}`;
    }
    if (bound.kind !== "range")
      return bound.kind === "peers"
        ? ts`${member(peers, isEnd ? "ends" : "starts")}[${at}]!`
        : ts`${rows}.length`;
    const edges = scope.once(`edges ${flow.compiler.identify(bound.expression)} ${isEnd}`, () => {
      const [other, own] = [scope.name("other"), scope.name("own")];
      const key = plan.order[0]!.expression;
      // Adding a distance may change the scale of a DECIMAL.
      const scale = Math.max(scaleOf(key.type), scaleOf(bound.expression.type));
      const aligned = (row: Fragment, expression: Expression): Fragment => {
        const [value, from] = [packed.read(row, expression), scaleOf(expression.type)];
        if (from === scale) return value;
        const convert = arrow(scope.name, "key", (each) =>
          passNull(each, expression.type, (present) => rescaled(present, from, scale)),
        );
        return ts`${runtime.convertRow}(${value}, ${convert})`;
      };
      const sign = compareInOrder(
        nullable(bound.expression.type),
        aligned(other, key),
        aligned(own, bound.expression),
        plan.order[0]!,
        scope.name,
      );
      return scope.constant(
        isEnd ? "frameEnds" : "frameStarts",
        ts`${runtime.frameEdges}(${rows}, (${other}, ${own}) => ${sign} ${isEnd ? ts`<=` : ts`<`} 0)`,
      );
    });
    return ts`${edges}[${at}]!`;
  }

  const isGrowing = frame[0].kind === "unbounded";
  const fold = foldOf(flow, scope, call, packed, !isGrowing);
  // Under `run`, a partition may be a `PagedList`.
  const scanned = packed.spilled ? ts`${rows}.scanned ?? ${rows}` : rows;
  const over = scope.constant(
    `${call.column.name} over`,
    isGrowing
      ? ts`${runtime.growingFrame}(${scanned}, ${fold})`
      : ts`${runtime.slidingFrame}(${scanned}, ${fold})`,
  );
  const end = edge(frame[1], true);
  return isGrowing ? ts`${over}(${end})` : ts`${over}(${edge(frame[0], false)}, ${end})`;
}

/** An aggregate's code as a `Fold`. */
function foldOf(flow: Flow, scope: Scope, call: OverCall, packed: PackedRows, merges: boolean): Fragment {
  const layout = createLayout();
  const running = startAggregate(flow, layout, call);
  const [frame, row, other] = [scope.name("frame"), scope.name("added"), scope.name("part")];
  const [adding, merging] = [scope.child("row", RETURN), scope.child("row")];
  const args = call.args.map((arg) =>
    heldValue(adding.constant(namedAfter(arg, "input").hint, packed.read(row, arg)), arg.type),
  );
  accumulate(adding, frame, running, {
    args,
    counts: running.keepsNulls ? ALWAYS : all(args.map(({ present }) => present)),
  });
  mergeState(merging, frame, other, running);
  return ts`{
start: (): ${layout.type()} => (${objectLiteral(running.initial)}),
add(${callbackParameters([[frame], [row]])}) {\n${adding}\n},
${merges ? ts`merge(${frame}, ${other}) {\n${merging}\n},\n` : ts``}result: (${frame}) => (${resultCode(running, frame)}),
}`;
}
