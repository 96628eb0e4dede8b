// Before:  SELECT CURRENT_TIMESTAMP, CURRENT_DATE FROM clicks, where `clicks` is a stream
// After:   each row reads the clock once, and the date is a cast of that
//
// Flink fixes the time when a batch starts, and reads it for each row in streaming mode.
import { castTo } from "../../functions/cast/cast-to.js";
import { quietSite } from "../../functions/shorthand.js";
import { localNow, now, rowTimestamp, timeOfDay, today } from "../../functions/time/clock.js";
import { isCall } from "../../ir/expression.js";
import { nodesOf, rewriteExpressions, type Plan } from "../../ir/plan.js";
import { declaredFacts } from "../../ir/table-facts.js";
import type { Rule, RuleContext } from "../../optimize/rule.js";

/** A module's tables all end, so their DDL counts too. */
function isStream(plan: Plan, { session, factsOf }: RuleContext): boolean {
  const streams = (node: Plan): boolean =>
    node.kind === "table-scan"
      ? !factsOf(node.table).isBounded ||
        factsOf(node.table).isPaced === true ||
        !declaredFacts(node.table).isBounded
      : node.kind === "watermark";
  return (
    !session.ignoresWatermarks && (session.isStreaming || session.changelog || nodesOf(plan).some(streams))
  );
}

export const readClockPerRow: Rule = {
  name: "read-clock-per-row",
  apply(query, context) {
    if (context.dialect.name !== "flink" || !isStream(query.plan, context)) return query;
    return rewriteExpressions(query, (node) =>
      isCall(node, now.name, localNow.name, today.name, timeOfDay.name)
        ? castTo(rowTimestamp.resolve([], quietSite(context, node.span)), node.type, context)
        : node,
    );
  },
};
