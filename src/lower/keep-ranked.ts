// Before:  WHERE rn <= 3 over ROW_NUMBER() OVER (PARTITION BY usr ORDER BY ms DESC), which stores every row
// After:   each partition keeps only the rows that may still be among its first 3
//
// A stream can be ranked only in this form.
import { denseRank, rank, rowNumber } from "../functions/windows/ranking.js";
import { conjuncts } from "../ir/conditions.js";
import { constantOf, isCall, type Column, type Expression } from "../ir/expression.js";
import { rewritePlan, type Plan } from "../ir/plan.js";
import type { Rule } from "../optimize/rule.js";

const RANKS = [rowNumber, rank, denseRank].map(({ name }) => name);

/** The highest value of an integer column for which a condition can hold. */
function highest(condition: Expression, column: Column): number {
  if (condition.kind === "or") return Math.max(...condition.args.map((each) => highest(each, column)));
  if (condition.kind === "and") return Math.min(...condition.args.map((each) => highest(each, column)));
  if (!isCall(condition, "=", "<", "<=", ">", ">=")) return Infinity;
  const isColumn = (node: Expression): boolean =>
    node.kind === "column"
      ? node.column.id === column.id
      : isCall(node, "CAST") && node.type.kind === "bigint" && isColumn(node.args[0]!);
  const at = condition.args.findIndex(isColumn);
  const limit = constantOf(condition.args[1 - at]);
  const { name } = condition;
  if (typeof limit !== "number" || name.startsWith(at === 0 ? ">" : "<")) return Infinity;
  return name.endsWith("=") ? limit : limit - 1;
}

export const keepRanked: Rule = {
  name: "keep-ranked",
  apply({ plan, result }, { note }) {
    function bounded(node: Plan, conditions: readonly Expression[]): Plan {
      if (node.kind === "compute" || node.kind === "filter")
        return { ...node, input: bounded(node.input, conditions) };
      if (node.kind !== "over" || node.calls.length > 1 || !RANKS.includes(node.calls[0]!.name)) return node;
      const limits = conditions.map((condition) => highest(condition, node.calls[0]!.column));
      const keep = Math.max(1, Math.min(node.keep ?? Infinity, ...limits));
      if (keep === Infinity) return node;
      note(`each partition keeps only the rows up to rank ${keep}`, node.span);
      return { ...node, keep };
    }
    const rewrite = (node: Plan): Plan =>
      node.kind === "filter" ? bounded(node, conjuncts(node.condition)) : node;
    return { plan: rewritePlan(plan, rewrite), result };
  },
};
