// Before:  ORDER BY ms DESC LIMIT 10, which stores and sorts every row
// After:   the sort keeps only the rows that may still be among the first 10
import { rewritePlan, rowsReadBy, type Plan, type RowCount } from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

export const keepTop: Rule = {
  name: "keep-top",
  apply({ plan, result }, { note }) {
    function bounded(node: Plan, keep: RowCount): Plan {
      if (node.kind === "compute") return { ...node, input: bounded(node.input, keep) };
      if (node.kind !== "sort") return node;
      note(`the sort keeps only the first ${typeof keep === "number" ? `${keep} ` : ""}rows`, node.span);
      return { ...node, keep };
    }
    function rewrite(node: Plan): Plan {
      if (node.kind !== "limit") return node;
      const keep = rowsReadBy(node);
      return keep === undefined ? node : { ...node, input: bounded(node.input, keep) };
    }
    return { plan: rewritePlan(plan, rewrite), result };
  },
};
