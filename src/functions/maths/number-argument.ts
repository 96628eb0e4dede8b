import type { Expression } from "../../ir/expression.js";
import { DOUBLE } from "../../ir/types.js";
import type { CallSite } from "../definition.js";
import { numericOperand } from "../operators/arithmetic-types.js";

/** An argument of any numeric type. Spark reads a string as a DOUBLE. */
export function numberArgument(argument: Expression, callee: string, site: CallSite): Expression {
  return numericOperand(argument, DOUBLE, callee, site);
}
