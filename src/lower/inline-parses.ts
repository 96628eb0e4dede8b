// Before:  SELECT m['a'] FROM (SELECT STR_TO_MAP(line) AS m FROM t)
// After:   SELECT STR_TO_MAP(line)['a'] FROM t
//
// This lets the later rules see through subqueries and views. No work is repeated: the emitter evaluates equal
// expressions once. It bears on what look-up-before-storing stores, so it runs under --no-optimize too.
import { isCall, rewriteExpression, type Expression } from "../ir/expression.js";
import { mapExpressions, rewritePlan } from "../ir/plan.js";
import type { Rule } from "../optimize/rule.js";

export const inlineParses: Rule = {
  name: "inline-parses",
  apply({ plan, result }, { note }) {
    const parses = new Map<number, Expression>();
    const inline = (root: Expression): Expression =>
      rewriteExpression(root, (node) => {
        const parse = node.kind === "column" && parses.get(node.column.id);
        if (parse) note(`\`${node.column.name}\` is replaced by its definition`, parse.span);
        return parse || node;
      });
    const inlined = rewritePlan(plan, (before) => {
      const node = mapExpressions(before, inline);
      for (const { column, expression } of node.kind === "compute" ? node.definitions : []) {
        if (isCall(expression, "STR_TO_MAP", "PARSE_KV", "SPLIT")) parses.set(column.id, expression);
      }
      return node;
    });
    return {
      plan: inlined,
      result: result.map(({ name, expression }) => ({ name, expression: inline(expression) })),
    };
  },
};
