// Before:  ON e.usr = u.usr AND e.ts > u.since
// After:   a hash join on `usr`, which tests the rest on each pair with equal keys
import { isVolatile } from "../../functions/volatility.js";
import { isColumnOf } from "../../ir/columns.js";
import { asEquality, conjunction, conjuncts } from "../../ir/conditions.js";
import { rewritePlan, type Join } from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

export const findJoinKeys: Rule = {
  name: "find-join-keys",
  apply({ plan, result }, { dialect }) {
    function withKeys(join: Join): Join {
      const isRight = isColumnOf(join.right.input);
      const conditions = conjuncts(join.condition);
      const found = conditions.map((each) =>
        isVolatile(each, dialect) ? undefined : asEquality(each, isRight),
      );
      const rest = conditions.filter((_, i) => !found[i]);
      const among =
        join.type === "mark" && join.test && rest.length === 0 ? asEquality(join.test, isRight) : undefined;
      const keys = [...found, among].filter((key) => key !== undefined);
      return {
        ...join,
        ...(among && { test: undefined, testsLastKey: true }),
        left: { ...join.left, keys: keys.map(({ left }) => left) },
        right: { ...join.right, keys: keys.map(({ right }) => right) },
        nullMatches: keys.map(({ nullMatches }) => nullMatches),
        condition: conjunction(rest),
      };
    }
    return { plan: rewritePlan(plan, (node) => (node.kind === "join" ? withKeys(node) : node)), result };
  },
};
