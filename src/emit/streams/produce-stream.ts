import { streamFormOf, type Plan } from "../../ir/plan.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { produceRevisedGroups, produceWindowGroups } from "./groups.js";
import { produceStreamJoin } from "./joins.js";
import { produceOverTime, produceSortedByTime } from "./ordered.js";
import { produceTopN } from "./top-n.js";

/** Writes a node in the form that it has been given for streams. */
export function produceStream(flow: Flow, plan: Plan, consumer: Consumer): void {
  const form = streamFormOf(plan)!;
  if (plan.kind === "aggregate" && form.kind === "changes")
    return produceRevisedGroups(flow, plan, form, consumer);
  if (plan.kind === "aggregate" && form.kind === "window")
    return produceWindowGroups(flow, plan, form, consumer);
  if (plan.kind === "sort" && form.kind === "ordered") return produceSortedByTime(flow, plan, form, consumer);
  if (plan.kind === "over" && form.kind === "ordered") return produceOverTime(flow, plan, form, consumer);
  if (plan.kind === "over" && (form.kind === "changes" || form.kind === "window"))
    return produceTopN(flow, plan, form, consumer);
  if (plan.kind === "join" && (form.kind === "changes" || form.kind === "interval"))
    return produceStreamJoin(flow, plan, form, consumer);
  throw new Error(`A node of kind ${plan.kind} has no form ${form.kind}`);
}
