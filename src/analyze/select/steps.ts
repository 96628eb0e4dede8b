import type { Expression } from "../../ir/expression.js";
import type { Plan } from "../../ir/plan.js";

/** Restates an expression over the rows of FROM as one over their groups. */
export type Lift = (expression: Expression) => Expression;

/**
 * The nodes that the subqueries or the windows of a clause need. They are noted while its expressions are
 * analysed, which is before the rows that they work on have a plan.
 */
export interface Steps {
  add(step: (input: Plan, lift: Lift) => Plan): void;
  /** Puts the steps on top of `input`. */
  over(input: Plan, lift?: Lift): Plan;
}

export function createSteps(): Steps {
  const steps: ((input: Plan, lift: Lift) => Plan)[] = [];
  return {
    add: (step) => void steps.push(step),
    over: (input, lift = (expression) => expression) => steps.reduce((plan, step) => step(plan, lift), input),
  };
}
