import { reject } from "../../ir/diagnostic.js";
import { connective, isCall, type Expression } from "../../ir/expression.js";
import { caseOf } from "../control/conditional.js";
import type { CallSite } from "../definition.js";
import { lessOrEqual } from "../operators/comparison.js";
import { ANY } from "../parameters.js";
import { macro } from "../scalar.js";
import { FLINK_ONLY } from "../shorthand.js";
import { moved } from "./interval-operators.js";
import { SAMPLE_DATE, SAMPLE_TIME } from "./time-arguments.js";

/** The earlier and the later end of a period. */
function endsOf(period: Expression, site: CallSite): [Expression, Expression] {
  if (!isCall(period, "NAMED_STRUCT") || period.args.length !== 4)
    reject(
      "type-mismatch",
      "OVERLAPS takes two periods",
      period.span,
      "write (start, end) or (start, interval)",
    );
  const [, start, , second] = period.args as [Expression, Expression, Expression, Expression];
  const end = second.type.kind === "interval" ? moved(start, second, 1, site) : second;
  const when = lessOrEqual.resolve([start, end], site);
  return [
    caseOf([{ when, then: start }], end, "a period", site),
    caseOf([{ when, then: end }], start, "a period", site),
  ];
}

export const overlaps = macro({
  name: "OVERLAPS",
  ...FLINK_ONLY,
  hidden: true,
  summary:
    "`(start, end) OVERLAPS (start, interval)`: whether two periods share a moment, their ends included.",
  examples: [[`(${SAMPLE_DATE}, INTERVAL '1' DAY) OVERLAPS (${SAMPLE_TIME}, INTERVAL '1' HOUR)`, "true"]],
  parameters: { period: ANY, other: ANY },
  expand({ period, other }, site) {
    const [[start, end], [otherStart, otherEnd]] = [endsOf(period, site), endsOf(other, site)];
    return connective(
      "and",
      [lessOrEqual.resolve([otherStart, end], site), lessOrEqual.resolve([start, otherEnd], site)],
      site.span,
    );
  },
});
