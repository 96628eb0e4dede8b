// Before:  ORDER BY ms DESC LIMIT 10, which stores and sorts every row
// After:   the sort keeps only the rows that may still be among the first 10
import { rewritePlan, type Plan } from "../ir/plan.js";
import type { Rule } from "./rule.js";

export const keepTop: Rule = {
  name: "keep-top",
  apply({ plan, result }, { note }) {
    function bounded(node: Plan, keep: number): Plan {
      if (node.kind === "compute") return { ...node, input: bounded(node.input, keep) };
      if (node.kind !== "sort") return node;
      note(`the sort keeps only the first ${keep} rows`, node.span);
      return { ...node, keep };
    }
    const rewrite = (node: Plan): Plan =>
      node.kind === "limit" && node.count !== undefined
        ? { ...node, input: bounded(node.input, node.offset + node.count) }
        : node;
    return { plan: rewritePlan(plan, rewrite), result };
  },
};
