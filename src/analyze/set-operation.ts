import { repeatRow } from "../functions/aggregates/grouping.js";
import { conjunction } from "../ir/conditions.js";
import { literal, reference, type Column, type Expression } from "../ir/expression.js";
import { joinOf } from "../ir/joins.js";
import type { Plan, Query, UnionBranch } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import { BIGINT, INT } from "../ir/types.js";
import type * as ast from "../parse/ast.js";
import type { Analysis } from "./context.js";
import { applyOperator } from "./joins/subquery.js";
import { queryOver } from "./relation.js";
import { group } from "./select/grouping.js";

/** Combines the operands of a set operation, whose values already have the types of `columns`. */
export function combineBranches(
  { operator, all, span }: ast.SetOperation,
  columns: readonly Column[],
  branches: readonly UnionBranch[],
  analysis: Analysis,
): Query {
  const [first, ...others] = branches;
  const union = queryOver({ kind: "union", columns, branches }, columns, first!.values);
  if (operator === "UNION") return all ? union : distinct(union, span, analysis);
  if (all) return byCounts(operator, columns, branches, union.result, span, analysis);

  const plan = others.reduce((left: Plan, { input, values }) => {
    const same = values.map((value, i) =>
      applyOperator("IS NOT DISTINCT FROM", [first!.values[i]!, value], analysis, span),
    );
    return joinOf(
      { type: operator === "EXCEPT" ? "anti" : "semi" },
      { left, right: input },
      conjunction(same),
      span,
    );
  }, first!.input);
  return distinct(
    { plan, result: columns.map(({ name }, i) => ({ name, expression: first!.values[i]! })) },
    span,
    analysis,
  );
}

function distinct({ plan, result }: Query, span: Span, analysis: Analysis): Query {
  const grouped = group(plan, { keys: result, calls: [], by: "DISTINCT", span }, analysis);
  return {
    plan: grouped.plan,
    result: result.map(({ name, expression }) => ({ name, expression: grouped.lift(expression) })),
  };
}

/** EXCEPT ALL and INTERSECT ALL count each row in each operand, and then give it as often as the counts say. */
function byCounts(
  operator: "EXCEPT" | "INTERSECT",
  columns: readonly Column[],
  branches: readonly UnionBranch[],
  keys: Query["result"],
  span: Span,
  analysis: Analysis,
): Query {
  const apply = (name: string, ...operands: Expression[]): Expression =>
    applyOperator(name, operands, analysis, span);
  const operand = analysis.newColumn("operand", INT);
  const union: Plan = {
    kind: "union",
    columns: [...columns, operand],
    branches: branches.map(({ input, values }, i) => ({
      input,
      values: [...values, literal(i + 1, INT, span)],
    })),
  };
  const calls = branches.map((_, i) => ({
    column: analysis.newColumn(`count in ${i + 1}`, BIGINT),
    name: "COUNT",
    args: [],
    distinct: false,
    filter: apply("=", reference(operand, span), literal(i + 1, INT, span)),
    span,
  }));
  const { plan, lift } = group(union, { keys, calls, by: "GROUP BY", span }, analysis);
  const counts = calls.map(({ column }) => reference(column, span));
  const times =
    operator === "EXCEPT"
      ? counts.reduce((left, right) => apply("-", left, right))
      : apply("LEAST", ...counts);
  return {
    plan: {
      kind: "generate",
      input: plan,
      name: repeatRow.name,
      args: [times],
      columns: [],
      outer: false,
      position: undefined,
    },
    result: keys.map(({ name, expression }) => ({ name, expression: lift(expression) })),
  };
}
