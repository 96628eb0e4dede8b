import type { PlanOf } from "../../ir/plan.js";
import { clockOf, inherited, NO_ATTRIBUTES } from "./attributes.js";
import { planWhole, withClock, type Planned, type Planner } from "./planner.js";

/** Like a window, a match is given as soon as a clock allows, whether or not the input ends. */
export function planMatch(planner: Planner, node: PlanOf<"match">, isLive: boolean): Planned {
  const sort = node.input as PlanOf<"sort">;
  const live = planner.plan(sort.input, isLive);
  const clock = live.op ? undefined : clockOf(sort.keys[0]!.expression, live.attributes);
  if (!clock) {
    const hint =
      "on a stream it takes rows that are only inserted, ordered by a time with a watermark or by PROCTIME()";
    const { plan } = planWhole(planner, sort.input, "this MATCH_RECOGNIZE", node.span, hint);
    return { plan: { ...node, input: { ...sort, input: plan } }, op: undefined, attributes: NO_ATTRIBUTES };
  }
  const ordered: Planned = {
    plan: { ...sort, input: live.plan, stream: { kind: "ordered", waits: clock === "event" } },
    op: undefined,
    attributes: inherited(sort.carried, live.attributes),
  };
  const waits = node.within !== undefined;
  return {
    plan: { ...node, input: waits ? withClock(ordered, node.time) : ordered.plan, waits },
    op: undefined,
    attributes: clock === "event" ? new Map([[node.matchTime.id, { role: "time", clock }]]) : NO_ATTRIBUTES,
  };
}
