// Before:  FROM a, b, c WHERE a.x = c.x AND b.y = c.y, which pairs every row of `a` with every row of `b`
// After:   `a` is joined to `c`, and then to `b`
import { columnsIn, isColumnOf } from "../../ir/columns.js";
import { asEquality, conjunction, conjuncts } from "../../ir/conditions.js";
import type { Expression } from "../../ir/expression.js";
import { joinOf } from "../../ir/joins.js";
import { mapInputs, type Join, type Plan } from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

/** The inner joins down the left of a node, the lowest first. */
function chainOf(node: Plan): Join[] {
  return node.kind === "join" && node.type === "inner" && !node.buildSide
    ? [...chainOf(node.left.input), node]
    : [];
}

function hasEquality(conditions: readonly Expression[], right: Plan): boolean {
  const isRight = isColumnOf(right);
  return conditions.some((condition) => asEquality(condition, isRight));
}

export const orderJoins: Rule = {
  name: "order-joins",
  apply({ plan, result }, { note }) {
    function reorder(node: Plan): Plan {
      const waiting = chainOf(node);
      if (
        waiting.slice(0, -1).every(({ condition, right }) => hasEquality(conjuncts(condition), right.input))
      )
        return mapInputs(node, reorder);
      const open = new Set(waiting.flatMap(({ condition }) => conjuncts(condition)));
      let left = reorder(waiting[0]!.left.input);
      const testable = (right: Plan): Expression[] => {
        const [isLeft, isRight] = [isColumnOf(left), isColumnOf(right)];
        return [...open].filter((each) =>
          columnsIn([each]).every((column) => isLeft(column) || isRight(column)),
        );
      };
      while (waiting.length > 0) {
        const next = Math.max(
          0,
          waiting.findIndex(({ right }) => hasEquality(testable(right.input), right.input)),
        );
        const [{ right, span }] = waiting.splice(next, 1) as [Join];
        if (next > 0) note("this is joined earlier, since it has an equality", span);
        const conditions = testable(right.input);
        for (const condition of conditions) open.delete(condition);
        left = joinOf(
          { type: "inner" },
          { left, right: reorder(right.input) },
          conjunction(conditions),
          span,
        );
      }
      return left;
    }
    return { plan: reorder(plan), result };
  },
};
