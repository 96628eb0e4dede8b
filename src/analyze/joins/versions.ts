import { isNull } from "../../functions/operators/logic.js";
import { resolved } from "../../ir/columns.js";
import { connective, isCall, reference, type Expression } from "../../ir/expression.js";
import { definitionsIn, type Plan } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import { findColumn, rejectUnknownColumn, type Relation } from "../relation.js";
import { applyOperator } from "./subquery.js";

/**
 * A table FOR SYSTEM_TIME AS OF some time, and what one of its rows must meet to hold then. A table with a primary key
 * and a watermark has versions, each of which lasts until the next of its key. Any other table never changes.
 */
export function asOfTime(
  left: Relation,
  right: Relation,
  asOf: ast.Expression,
  definition: ast.TableDefinition | undefined,
  analysis: Analysis,
): { right: Relation; conditions: Expression[] } {
  const { span } = asOf;
  // Scripts also name the PROCTIME() column of the table that is looked up.
  const side = asOf.kind === "name" && !findColumn(left.columns, asOf, analysis.dialect) ? right : left;
  const time = analyzeExpression(asOf, { analysis, clause: "AS OF", columns: side.columns });
  const isNow = isCall(resolved(time, definitionsIn(side.plan)), "PROCTIME");
  if (side === right && !isNow) rejectUnknownColumn(left.columns, (asOf as ast.Identifier).name, span);
  if (!definition?.watermark || definition.primaryKey.length === 0 || isNow) return { right, conditions: [] };

  const columnOf = (name: ast.Identifier): Expression =>
    right.columns[definition.columns.findIndex((each) => each.name.name === name.name)]!.expression;
  const since = columnOf(definition.watermark);
  const column = analysis.newColumn("valid until", nullable(since.type));
  const plan: Plan = {
    kind: "over",
    input: right.plan,
    partition: definition.primaryKey.map((key) => ({
      column: analysis.newColumn(key.name, columnOf(key).type),
      expression: columnOf(key),
    })),
    order: [{ expression: since, descending: false, nullsFirst: true }],
    calls: [
      {
        column,
        name: "LEAD",
        args: [since],
        constants: [1, false],
        distinct: false,
        filter: undefined,
        frame: undefined,
        span,
      },
    ],
    carried: [],
    span,
  };
  const until = reference(column, span);
  const lasts = [
    isNull.resolve([until], siteAt(span, analysis)),
    applyOperator("<", [time, until], analysis, span),
  ];
  return {
    right: { ...right, plan },
    conditions: [applyOperator("<=", [since, time], analysis, span), connective("or", lasts, span)],
  };
}
