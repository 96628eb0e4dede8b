import { isVolatile } from "../../functions/volatility.js";
import { inNewColumns, isColumnOf } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import type { Column, ExpressionOf } from "../../ir/expression.js";
import { givesPairs } from "../../ir/joins.js";
import { allExpressions, type Plan } from "../../ir/plan.js";
import type { Analysis } from "../context.js";
import { copyOf } from "../copy-plan.js";

/** Each different set of values that the outer rows have in the columns that a subquery reads. */
export interface Domain {
  readonly plan: Plan;
  /** A column for each of those. */
  readonly copies: readonly Column[];
}

export function domainOf(outer: Plan, read: readonly ExpressionOf<"column">[], analysis: Analysis): Domain {
  const { span } = read[0]!;
  const own = read.map(({ column }) => column).filter(isColumnOf(outer));
  const source = {
    plan: beforeSubqueries(outer, own),
    result: read.map((expression) => ({ name: expression.column.name, expression })),
  };
  if (allExpressions(source).some((each) => isVolatile(each, analysis.dialect)))
    reject(
      "unsupported",
      "this subquery needs the outer rows twice, and a call such as RAND() would make them differ",
      span,
      "insert the outer rows into a table first",
    );
  const { plan: input, result } = copyOf(source, analysis);
  const keys = inNewColumns(result, analysis.newColumn).definitions;
  return { plan: { kind: "aggregate", input, keys, calls: [], span }, copies: keys.map((key) => key.column) };
}

/** Leaves out the joins of earlier subqueries, or else each subquery of a clause would double its plan. */
function beforeSubqueries(plan: Plan, columns: readonly Column[]): Plan {
  const isAddition = plan.kind === "join" && (plan.type === "left" || !givesPairs(plan));
  const below = isAddition ? plan.left.input : plan.kind === "compute" ? plan.input : undefined;
  return below && columns.every(isColumnOf(below)) ? beforeSubqueries(below, columns) : plan;
}
