import { otherSide } from "./joins.js";
import { inputsOf, streamFormOf, type Plan, type PlanOf } from "./plan.js";

/** A watermark, and how many milliseconds behind it the rows of some node may lag. */
interface Lagging {
  readonly node: PlanOf<"watermark">;
  readonly lag: number;
}

/** The watermarks that the rows of a node follow. Its own is the least of them. */
export function watermarksOf(plan: Plan): Lagging[] {
  if (plan.kind === "watermark") return [{ node: plan, lag: 0 }];
  if (plan.kind === "join" && plan.buildSide !== "both")
    return plan.buildSide ? watermarksOf(plan[otherSide(plan.buildSide)].input) : [];
  const form = streamFormOf(plan);
  const lag = form?.kind === "interval" ? 1 + Math.max(0, form.most, -form.least) : 0;
  return inputsOf(plan).flatMap((input) =>
    watermarksOf(input).map((each) => ({ ...each, lag: each.lag + lag })),
  );
}

/** Whether a node holds rows back until a watermark passes them. */
export function waitsForWatermark(plan: Plan): boolean {
  const form = streamFormOf(plan);
  if (form) return form.kind === "ordered" ? form.waits : form.kind !== "changes";
  return (plan.kind === "session" || plan.kind === "match") && plan.waits === true;
}
