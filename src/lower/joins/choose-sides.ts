// Before:  users JOIN events
// After:   the smaller side is the build side, and the other probes it
import { givesPairs } from "../../ir/joins.js";
import { inputsOf, isBlocking, rewritePlan, type Join, type Plan, type Side } from "../../ir/plan.js";
import type { Rule, RuleContext } from "../../optimize/rule.js";

/** How many more bytes it would take to store a node's rows. Tables of unknown size count as equally large. */
function weight(node: Plan, context: RuleContext): number {
  if (node.kind === "table-scan") return context.factsOf(node.table).size ?? Number.MAX_SAFE_INTEGER;
  if (isBlocking(node)) return 0;
  const heaviest = Math.max(0, ...inputsOf(node).map((input) => weight(input, context)));
  return node.kind === "limit" && typeof node.count === "number"
    ? Math.min(heaviest, 100 * node.count)
    : heaviest;
}

function chooseBuildSide({ type, left, right }: Join, context: RuleContext): Side {
  if (!givesPairs({ type })) return "right";
  const excess = weight(right.input, context) - weight(left.input, context);
  return excess > 0 || (excess === 0 && type === "right") ? "left" : "right";
}

export const chooseSides: Rule = {
  name: "choose-sides",
  apply: ({ plan, result }, context) => ({
    plan: rewritePlan(plan, (node) =>
      node.kind === "join" ? { ...node, buildSide: node.buildSide ?? chooseBuildSide(node, context) } : node,
    ),
    result,
  }),
};
