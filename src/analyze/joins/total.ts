import { coalesce } from "../../functions/control/conditional.js";
import { conjunction } from "../../ir/conditions.js";
import { literal, reference, type Column } from "../../ir/expression.js";
import { joinOf } from "../../ir/joins.js";
import { expressionsOf, type Plan, type PlanOf } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import { siteAt, type Analysis } from "../context.js";
import { groupedBy, outerReader, type Decorrelated } from "./correlation.js";

/**
 * Adds the calls of an aggregation without keys to each left row, even where none of `rows` belongs to it. It groups
 * those once where equalities allow that, and else aggregates the matches of each left row.
 */
export function joinTotal(
  left: Plan,
  node: PlanOf<"aggregate">,
  rows: Decorrelated,
  analysis: Analysis,
): Plan {
  const { span } = node;
  const { plan, conditions } = rows;
  const byKeys = groupedBy(rows, analysis);
  const isNullOrCount = node.calls.every(({ column: { type } }) => type.nullable || type.kind === "bigint");
  if (!byKeys || !isNullOrCount || outerReader(plan)(expressionsOf(node)).length > 0)
    return joinOf({ type: "fold", calls: node.calls }, { left, right: plan }, conjunction(conditions), span);

  const another = ({ name, type }: Column, isNullable: boolean): Column =>
    analysis.newColumn(name, nullable(type, isNullable));
  const calls = node.calls.map((call) => ({
    ...call,
    column: another(call.column, call.column.type.nullable),
  }));
  const carried = calls.map(({ column }) => ({
    column: another(column, true),
    expression: reference(column, span),
  }));
  const definitions = node.calls.map(({ column }, i) => {
    const found = reference(carried[i]!.column, span);
    const expression = column.type.nullable
      ? found
      : coalesce.resolve([found, literal(0, column.type, span)], siteAt(span, analysis));
    return { column, expression };
  });
  const right: Plan = { ...node, input: plan, keys: byKeys.keys, calls };
  return {
    kind: "compute",
    input: joinOf({ type: "left" }, { left, right }, conjunction(byKeys.conditions), span, {
      right: carried,
    }),
    definitions,
  };
}
