import type { Expression } from "../ir/expression.js";
import { inputsOf, mapExpressions, mapInputs, type Plan } from "../ir/plan.js";

/**
 * The nodes that the subqueries or the windows of a clause need. They are made while its expressions are
 * analysed, which is before the rows that they work on have a plan.
 */
export interface Steps {
  add(step: (input: Plan) => Plan): void;
  /** Puts the steps on top of `input`, with their expressions restated by `lift`. */
  over(input: Plan, lift?: (expression: Expression) => Expression): Plan;
}

export function createSteps(): Steps {
  const hole: Plan = { kind: "values", columns: [], rows: [] };
  let top: Plan = hole;
  return {
    add: (step) => void (top = step(top)),
    over(input, lift = (expression) => expression) {
      function graft(node: Plan): Plan {
        const [first] = inputsOf(node);
        return node === hole
          ? input
          : mapExpressions(
              mapInputs(node, (each) => (each === first ? graft(each) : each)),
              lift,
            );
      }
      return graft(top);
    },
  };
}
