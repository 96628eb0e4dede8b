// Before:  LIMIT 2 * 5
// After:   LIMIT 10
import { reject } from "../ir/diagnostic.js";
import { someExpression } from "../ir/expression.js";
import { rewritePlan, type RowCount } from "../ir/plan.js";
import type { Rule } from "../optimize/rule.js";

export const countLimits: Rule = {
  name: "count-limits",
  apply({ plan, result }, { evaluate }) {
    function counted(count: RowCount): RowCount {
      if (typeof count === "number") return count;
      if (someExpression([count], (node) => node.kind === "parameter" && node.isOfQuery === true))
        return count;
      const value = evaluate(count);
      return typeof value === "number" && value >= 0
        ? value
        : reject("invalid-literal", "a number of rows must be a constant INT of 0 or more", count.span);
    }
    return {
      plan: rewritePlan(plan, (node) =>
        node.kind === "limit"
          ? { ...node, count: node.count && counted(node.count), offset: counted(node.offset) }
          : node,
      ),
      result,
    };
  },
};
