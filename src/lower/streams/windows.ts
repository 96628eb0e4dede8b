import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import type { Plan, PlanOf } from "../../ir/plan.js";
import { boundAttributes, clockOf, inherited, merged, NO_ATTRIBUTES, windowAmong } from "./attributes.js";
import { opOf, withClock, type Planned, type Planner } from "./planner.js";

export function planWindow(planner: Planner, node: PlanOf<"window" | "session">, isLive: boolean): Planned {
  const { time } = node;
  const live = planner.plan(node.input, isLive);
  const clock = live.op ? undefined : clockOf(time, live.attributes);
  // Spark keeps the windows of a stream without a watermark open for ever.
  const needsClock = node.kind === "session" || planner.dialect.name === "flink";
  const isSpared = planner.session.ignoresWatermarks || planner.dialect.name === "spark";
  if (!clock && needsClock && (!planner.ends(node.input) || (isLive && !isSpared))) {
    reject(
      "unbounded",
      "a window on a stream needs a time that has a watermark",
      time.span,
      live.op
        ? "its input updates, so make the window before the step that does"
        : "add WATERMARK FOR it to its table, or use PROCTIME()",
    );
  }
  if (node.kind === "window") {
    const attributes = merged(live.attributes, boundAttributes(node, clock));
    return { plan: { ...node, input: withClock(live, time) }, op: live.op, attributes };
  }
  const input = live.op ? planner.plan(node.input, false) : live;
  return {
    plan: { ...node, input: withClock(input, time), waits: clock !== undefined },
    op: undefined,
    attributes: boundAttributes(node, clock),
  };
}

function isPerSession(input: Plan, keys: readonly Expression[]): boolean {
  if (input.kind === "compute" || input.kind === "filter") return isPerSession(input.input, keys);
  if (input.kind !== "session") return false;
  const idOf = (expression: Expression): number =>
    expression.kind === "column" ? expression.column.id : NaN;
  const { bounds, carried, partition } = input;
  const ofKey = carried.filter(({ expression }) => partition.some((key) => idOf(key) === idOf(expression)));
  const settled = [bounds.start, bounds.end, bounds.time, ...ofKey.map(({ column }) => column)];
  return keys.every((key) => settled.some(({ id }) => id === idOf(key)));
}

export function planAggregate(planner: Planner, node: PlanOf<"aggregate">, isLive: boolean): Planned {
  const { keys, calls, span } = node;
  const input = planner.plan(node.input, isLive);
  const attributes = inherited(keys, input.attributes);
  const expressions = keys.map(({ expression }) => expression);
  const window = input.op ? undefined : windowAmong(expressions, input.attributes);
  if (window) {
    const stream = {
      ...window,
      kind: "window",
      isPerSession: isPerSession(input.plan, expressions),
    } as const;
    const ofWindow = inherited(
      window.bounds.map((place) => keys[place]!),
      input.attributes,
    );
    const bounds = new Map([...attributes].filter(([id, { role }]) => role !== "time" || ofWindow.has(id)));
    return { plan: { ...node, input: input.plan, stream }, op: undefined, attributes: bounds };
  }

  const isDistinct = calls.length === 0 && keys.length > 0 && !input.op;
  const isBatch = !isLive && planner.ends(node.input);
  if (isBatch || (isDistinct && !planner.session.stateTtl)) {
    const plan = { ...node, input: input.plan };
    return { plan, op: undefined, attributes: isDistinct ? attributes : NO_ATTRIBUTES };
  }
  const op = isDistinct ? undefined : planner.newOp();
  const stream = { kind: "changes", op, inputOps: [opOf(input, span)] } as const;
  return { plan: { ...node, input: input.plan, stream }, op, attributes: NO_ATTRIBUTES };
}
