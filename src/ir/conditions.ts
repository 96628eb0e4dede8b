import { columnsIn } from "./columns.js";
import { connective, isCall, type Column, type Expression } from "./expression.js";
import type { Plan } from "./plan.js";

export function conjuncts(condition: Expression | undefined): readonly Expression[] {
  if (!condition || (condition.kind === "literal" && condition.value === true)) return [];
  return condition.kind === "and" ? condition.args : [condition];
}

export function conjunction(conditions: readonly Expression[]): Expression | undefined {
  return conditions.length > 1 ? connective("and", conditions, conditions[0]!.span) : conditions[0];
}

export function filtered(input: Plan, conditions: readonly Expression[]): Plan {
  const condition = conjunction(conditions);
  return condition ? { kind: "filter", input, condition } : input;
}

/** An equality between the columns of two inputs. */
export interface Equality {
  readonly left: Expression;
  readonly right: Expression;
  readonly nullMatches: boolean;
}

/** Undefined unless one operand reads only columns of the right input, and the other reads only others. */
export function asEquality(
  condition: Expression,
  isRight: (column: Column) => boolean,
): Equality | undefined {
  if (!isCall(condition, "=", "IS NOT DISTINCT FROM")) return undefined;
  const sides = condition.args.map((arg) => [...new Set(columnsIn([arg]).map(isRight))].join());
  const [left, right] = [condition.args[sides.indexOf("false")], condition.args[sides.indexOf("true")]];
  return left && right && { left, right, nullMatches: condition.name !== "=" };
}
