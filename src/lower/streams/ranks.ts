import { columnsIn } from "../../ir/columns.js";
import { conjuncts } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, isCall, type Column, type Expression } from "../../ir/expression.js";
import {
  allExpressions,
  nodesOf,
  rowNumberCall,
  type OverCall,
  type Plan,
  type PlanOf,
  type Query,
} from "../../ir/plan.js";
import { clockOf, inherited, NO_ATTRIBUTES, windowAmong } from "./attributes.js";
import { opOf, planWhole, type Planned, type Planner } from "./planner.js";

type Over = PlanOf<"over">;

function topN(planner: Planner, node: Over, input: Planned, showsRank: boolean): Planned {
  const op = planner.newOp();
  const stream = { kind: "changes", op, inputOps: [opOf(input, node.span)], showsRank } as const;
  return { plan: { ...node, input: input.plan, stream }, op, attributes: NO_ATTRIBUTES };
}

/** Whether a call needs only the rows up to its own. */
function looksBack({ name, frame, constants }: OverCall): boolean {
  if (!frame)
    return name === "ROW_NUMBER" || (name === "LAG" && Number(constants?.[0]) >= 0 && !constants?.[1]);
  const [start, end] = frame;
  if (end.kind === "rows") return end.offset === 0 && (start.kind === "unbounded" || start.kind === "rows");
  return (
    end.kind === "peers" &&
    (start.kind === "unbounded" || (start.kind === "range" && start.expression.type.kind === "timestamp"))
  );
}

export function planOver(planner: Planner, node: Over, isLive: boolean): Planned {
  const { partition, order, calls, keep, span } = node;
  const input = planner.plan(node.input, isLive);
  const isTopN = keep !== undefined && calls[0]!.name === "ROW_NUMBER";
  const expressions = partition.map(({ expression }) => expression);
  const window = input.op || !isTopN ? undefined : windowAmong(expressions, input.attributes);
  if (window) {
    const stream = { ...window, kind: "window" } as const;
    const attributes = new Map([...input.attributes].filter(([, { window: of }]) => of !== undefined));
    return { plan: { ...node, input: input.plan, stream }, op: undefined, attributes };
  }

  if (isLive || !planner.ends(node.input)) {
    const [key] = order;
    const clock = order.length === 1 && !key!.descending && clockOf(key!.expression, input.attributes);
    if (clock && !input.op && calls.every(looksBack)) {
      const stream = { kind: "ordered", waits: clock === "event" } as const;
      return { plan: { ...node, input: input.plan, stream }, op: undefined, attributes: input.attributes };
    }
    if (isTopN) return topN(planner, node, input, isShown(calls[0]!.column, keep, planner.query));
  }
  const hint =
    "a stream takes a Top-N by ROW_NUMBER, or ORDER BY a time with a watermark and a frame up to the current row";
  const whole =
    isLive || input.op || !planner.ends(node.input)
      ? planWhole(planner, node.input, "this OVER", span, hint)
      : input;
  return { plan: { ...node, input: whole.plan }, op: undefined, attributes: NO_ATTRIBUTES };
}

/** Whether a rank is read for more than the limit that makes it a Top-N. A first row that is replaced is updated. */
function isShown(rank: Column, keep: number, query: Query): boolean {
  const isRank = (node: Expression): boolean =>
    node.kind === "column" ? node.column.id === rank.id : isCall(node, "CAST") && isRank(node.args[0]!);
  const limits = nodesOf(query.plan)
    .flatMap((node) => (node.kind === "filter" ? conjuncts(node.condition) : []))
    .filter(
      (part) =>
        isCall(part, "<", "<=") &&
        isRank(part.args[0]!) &&
        Number(constantOf(part.args[1])) >= keep + Number(part.name === "<"),
    );
  return (
    keep === 1 || columnsIn(allExpressions(query)).filter(({ id }) => id === rank.id).length > limits.length
  );
}

export function planSort(planner: Planner, node: PlanOf<"sort">, isLive: boolean): Planned {
  const input = planner.plan(node.input, isLive);
  const [key] = node.keys;
  const isStream = isLive || !planner.ends(node.input);
  if (isStream && !input.op && !key!.descending && clockOf(key!.expression, input.attributes)) {
    const waits = clockOf(key!.expression, input.attributes) === "event";
    const plan: Plan = { ...node, input: input.plan, stream: { kind: "ordered", waits } };
    return { plan, op: undefined, attributes: inherited(node.carried, input.attributes) };
  }
  if (isStream) {
    const problem = planner.ends(node.input)
      ? "a changelog has no order"
      : "this ORDER BY waits for the end of an input that has none";
    reject("unbounded", problem, node.span, "add a LIMIT, or order first by a time with a watermark");
  }
  return { plan: { ...node, input: input.plan }, op: undefined, attributes: NO_ATTRIBUTES };
}

/** The first rows of a sorted or updating stream are a Top-N of one partition. */
export function planLimit(planner: Planner, node: PlanOf<"limit">, isLive: boolean): Planned {
  const { count, offset } = node;
  const sort = node.input.kind === "sort" && !node.isPerRun ? node.input : undefined;
  const isTop = sort && (isLive || !planner.ends(sort.input));
  const input = planner.plan(isTop ? sort.input : node.input, isLive);
  if (node.isPerRun || (!isTop && !input.op)) return { ...input, plan: { ...node, input: input.plan } };

  const span = sort?.span ?? nodesOf(node).findLast((each) => "span" in each)!.span;
  if (typeof count !== "number" || offset !== 0)
    reject(
      "unbounded",
      "a result that updates takes a LIMIT that is a number, and no OFFSET",
      span,
      "filter on ROW_NUMBER() instead",
    );
  const rank = rowNumberCall(planner.newRank(), span);
  const over: Over = {
    kind: "over",
    input: input.plan,
    partition: [],
    order: sort?.keys ?? [],
    calls: [rank],
    carried: [],
    keep: count,
    span,
  };
  const ranked = topN(planner, over, input, planner.session.showsRanks ?? false);
  return sort
    ? { ...ranked, plan: { kind: "compute", input: ranked.plan, definitions: sort.carried } }
    : ranked;
}
