// Before:  FROM events e, users u WHERE e.usr = u.usr AND u.tier = 'gold'
// After:   `users` is filtered before the join, whose condition is the equality
//
// As in the engines, a condition that moves is also tested on rows that would have found no match.
import { isVolatile } from "../../functions/volatility.js";
import { columnsIn, isColumnOf, replacing } from "../../ir/columns.js";
import { conjunction, conjuncts, filtered } from "../../ir/conditions.js";
import type { Expression } from "../../ir/expression.js";
import { isPreserved, SIDES } from "../../ir/joins.js";
import { isRowWise } from "../../ir/parallel.js";
import { rewritePlan, type Join, type Plan, type Side } from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

function readsOnly(condition: Expression, input: Plan): boolean {
  const columns = columnsIn([condition]);
  return columns.length > 0 && columns.every(isColumnOf(input));
}

function leadsToJoin(node: Plan): boolean {
  return node.kind === "join" || (isRowWise(node) && leadsToJoin(node.input));
}

export const pushFilters: Rule = {
  name: "push-filters",
  apply({ plan, result }, { dialect, note }) {
    function intoSide(join: Join, side: Side, condition: Expression): Join {
      note("the condition is tested before the join", condition.span);
      return { ...join, [side]: { ...join[side], input: where(join[side].input, condition) } };
    }

    function on(join: Join, condition: Expression): Join {
      const side = SIDES.find((each) => !isPreserved(join, each) && readsOnly(condition, join[each].input));
      if (side && !isVolatile(condition, dialect)) return intoSide(join, side, condition);
      return { ...join, condition: conjunction([...conjuncts(join.condition), condition]) };
    }

    /** Undefined unless the condition ends up inside a join. */
    function sunk(node: Plan, condition: Expression): Plan | undefined {
      if (isRowWise(node)) {
        const restated = beneath(node, condition);
        const input = restated && sunk(node.input, restated);
        return input && { ...node, input };
      }
      if (node.kind !== "join" || isVolatile(condition, dialect)) return undefined;
      // A side that NULLs may stand in for has other columns above the join, so it is never found here.
      const side = SIDES.find((each) => readsOnly(condition, node[each].input));
      return side ? intoSide(node, side, condition) : node.type === "inner" ? on(node, condition) : undefined;
    }

    function where(node: Plan, condition: Expression): Plan {
      const moved = leadsToJoin(node) ? sunk(node, condition) : undefined;
      return (
        moved ??
        (node.kind === "filter"
          ? filtered(node.input, [node.condition, condition])
          : filtered(node, [condition]))
      );
    }

    function rewrite(node: Plan): Plan {
      if (node.kind === "join")
        return conjuncts(node.condition).reduce(on, { ...node, condition: undefined });
      return node.kind === "filter" && leadsToJoin(node)
        ? conjuncts(node.condition).reduce(where, node.input)
        : node;
    }
    return { plan: rewritePlan(plan, rewrite), result };
  },
};

/** A condition as one over the input of a node, if it can be tested there. */
function beneath(node: Plan & { readonly input: Plan }, condition: Expression): Expression | undefined {
  const restated = replacing(node.kind === "compute" ? node.definitions : [])(condition);
  return readsOnly(restated, node.input) ? restated : undefined;
}
