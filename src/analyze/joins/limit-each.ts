import { subtract } from "../../functions/operators/arithmetic.js";
import { less, lessOrEqual } from "../../functions/operators/comparison.js";
import { filtered } from "../../ir/conditions.js";
import { literal, reference, type Expression } from "../../ir/expression.js";
import { rowNumberCall, type Plan, type PlanOf, type RowCount } from "../../ir/plan.js";
import { BIGINT } from "../../ir/types.js";
import { siteAt, type Analysis } from "../context.js";

/** A LIMIT for each partition, which is a Top-N. */
export function limitEach(
  { count, offset }: PlanOf<"limit">,
  window: Pick<PlanOf<"over">, "input" | "partition" | "order" | "span">,
  analysis: Analysis,
): Plan {
  const { span } = window;
  const column = analysis.newColumn("place", BIGINT);
  const [place, site] = [reference(column, span), siteAt(span, analysis)];
  const rows = (given: RowCount): Expression =>
    typeof given === "number" ? literal(given, BIGINT, span) : given;
  const taken = offset === 0 ? place : subtract.resolve([place, rows(offset)], site);
  return filtered({ ...window, kind: "over", calls: [rowNumberCall(column, span)], carried: [] }, [
    ...(offset === 0 ? [] : [less.resolve([rows(offset), place], site)]),
    ...(count === undefined ? [] : [lessOrEqual.resolve([taken, rows(count)], site)]),
  ]);
}
