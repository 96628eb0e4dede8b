// Before:  ms > 60 * 1000, UPPER('x'), CAST('2024-01-31' AS DATE)
// After:   ms > 60000, 'X', and the date itself
//
// An expression keeps its operands and only gains its value, so what lower stores and checks is the same without
// this rule. One that fails gains none, and fails on the rows that reach it.
import { mapChildren, type Constant, type Expression } from "../ir/expression.js";
import { definitionsIn, mapExpressions, rewritePlan } from "../ir/plan.js";
import { constantFinder } from "./constants.js";
import type { Rule } from "./rule.js";

const LONGEST_TEXT = 1000;

/** SQL has no literal for NaN, so a comparison takes any constant for equal to itself. */
function isWorthSpelling(value: Constant): boolean {
  return typeof value === "string" ? value.length <= LONGEST_TEXT : !Number.isNaN(value);
}

export const foldConstants: Rule = {
  name: "fold-constants",
  apply({ plan, result }, context) {
    const valueOf = constantFinder(definitionsIn(plan), context);
    const done = new Map<Expression, Expression>();

    function fold(node: Expression): Expression {
      if (!done.has(node)) done.set(node, withValue(node));
      return done.get(node)!;
    }

    function withValue(node: Expression): Expression {
      // Conditions are moved and tested one by one, so an AND or an OR is left to its operands.
      const value = node.kind === "call" || node.kind === "case" ? valueOf(node) : undefined;
      if (value === undefined || !isWorthSpelling(value)) return mapChildren(node, fold);
      context.note("this is computed at compile time", node.span);
      return { ...node, folded: value };
    }

    return {
      // The cells of VALUES are evaluated only once in any case.
      plan: rewritePlan(plan, (node) => (node.kind === "values" ? node : mapExpressions(node, fold))),
      result: result.map(({ name, expression }) => ({ name, expression: fold(expression) })),
    };
  },
};
