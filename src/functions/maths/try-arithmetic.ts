import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Expression, ExpressionOf } from "../../ir/expression.js";
import { isInteger, nullable } from "../../ir/types.js";
import { fitted } from "../cast/step.js";
import type { CallSite, Example, ScalarFunction } from "../definition.js";
import { numericOperands } from "../operators/arithmetic-types.js";
import { add, multiply, remainder, subtract } from "../operators/arithmetic.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";

/** An operator as it is with ANSI mode off, except that an integer that overflows is NULL. */
function attempt(name: string, operator: ScalarFunction, exact: Fragment, example: Example): ScalarFunction {
  const lenient = (dialect: Dialect): Dialect => ({
    ...dialect,
    onOverflow: "wrap",
    onDecimalOverflow: "null",
    onDivisionByZero: "null",
  });
  const resolved = (x: Expression, y: Expression, site: CallSite): ExpressionOf<"call"> =>
    operator.resolve([x, y], { ...site, dialect: lenient(site.dialect) }) as ExpressionOf<"call">;
  return scalar({
    name,
    ...SPARK_ONLY,
    summary: `\`x ${operator.name} y\`, with NULL in place of an error.`,
    examples: [example],
    parameters: { x: ANY, y: ANY },
    repeatsArguments: true,
    coerce: ({ x, y }, site) => numericOperands(operator.name, x, y, site),
    returns: ({ x, y }, site) => nullable(resolved(x, y, site).type),
    emit: ({ x, y }, context) =>
      isInteger(context.type) && operator !== remainder
        ? fitted(ts`${exact}(${x}, ${y})`, context.type.kind)
        : operator.emit!([x, y], { ...context, dialect: lenient(context.dialect) }),
  });
}

export const attempts = [
  attempt("TRY_ADD", add, runtime.addLongs, ["try_add(2147483647, 1)", "null"]),
  attempt("TRY_SUBTRACT", subtract, runtime.subtractLongs, ["try_subtract(1, 3)", "-2"]),
  attempt("TRY_MULTIPLY", multiply, runtime.multiplyLongs, ["try_multiply(65536, 65536)", "null"]),
  attempt("TRY_MOD", remainder, runtime.remainderOfLongs, ["try_mod(1, 0)", "null"]),
];
