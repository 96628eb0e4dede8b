import { columnsIn, columnsOf, isColumnOf } from "../../ir/columns.js";
import { asEquality } from "../../ir/conditions.js";
import {
  mapChildren,
  nameOr,
  reference,
  visitExpressions,
  type Expression,
  type ExpressionOf,
} from "../../ir/expression.js";
import { expressionsOf, nodesOf, type Definition, type Plan } from "../../ir/plan.js";
import type { Analysis } from "../context.js";

/** A plan that reads no outer column, and what its rows must meet to belong to an outer row. */
export interface Decorrelated {
  readonly plan: Plan;
  readonly conditions: readonly Expression[];
}

/** Finds the columns that some expressions read and `plan` doesn't define, each once. */
export function outerReader(plan: Plan): (expressions: readonly Expression[]) => ExpressionOf<"column">[] {
  const inner = new Set(nodesOf(plan).flatMap((node) => columnsOf(node).map(({ id }) => id)));
  return (expressions) => {
    const found = new Map<number, ExpressionOf<"column">>();
    visitExpressions(
      expressions,
      (node) => node.kind === "column" && !inner.has(node.column.id) && found.set(node.column.id, node),
    );
    return [...found.values()];
  };
}

export function outerColumnsOf(plan: Plan): ExpressionOf<"column">[] {
  return outerReader(plan)(nodesOf(plan).flatMap(expressionsOf));
}

/** The values by which a node that mixes rows must keep them apart, and the conditions over those. */
export interface Keyed {
  readonly keys: readonly Definition[];
  readonly conditions: readonly Expression[];
}

/** Undefined unless each condition that reads an inner column is an equality. */
export function groupedBy({ plan, conditions }: Decorrelated, analysis: Analysis): Keyed | undefined {
  const isInner = isColumnOf(plan);
  const keys: Definition[] = [];
  const restated = conditions.flatMap((condition) => {
    if (!columnsIn([condition]).some(isInner)) return condition;
    const inner = asEquality(condition, isInner)?.right;
    if (!inner) return [];
    const column = analysis.newColumn(nameOr(inner, "key"), inner.type);
    keys.push({ column, expression: inner });
    return mapChildren(condition, (operand) => (operand === inner ? reference(column, inner.span) : operand));
  });
  return restated.length === conditions.length ? { keys, conditions: restated } : undefined;
}
