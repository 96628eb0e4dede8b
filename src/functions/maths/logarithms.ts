import { ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { DOUBLE, nullable } from "../../ir/types.js";
import type { Example, ScalarFunction } from "../definition.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink, SPARK_ONLY } from "../shorthand.js";

const OUTSIDE = "Outside its domain: NULL in Spark, and NaN or -Infinity in Flink.";

function logarithm(
  name: string,
  what: string,
  example: Example,
  code: (x: Value) => Fragment,
  bound = 0,
): ScalarFunction {
  return scalar({
    name,
    ...(bound < 0 && SPARK_ONLY),
    summary: `${what} ${OUTSIDE}`,
    examples: [example],
    parameters: { x: DOUBLE },
    returns: (_, { dialect }) => nullable(DOUBLE, !isFlink(dialect)),
    repeatsArguments: true,
    emit: ({ x }, { dialect }) => (isFlink(dialect) ? code(x) : ts`(${x} <= ${bound} ? null : ${code(x)})`),
  });
}

export const logarithms = [
  logarithm("LN", "The natural logarithm.", ["LN(1)", "0"], (x) => ts`Math.log(${x})`),
  logarithm("LOG10", "The logarithm to base 10.", ["LOG10(1000)", "3"], (x) => ts`Math.log10(${x})`),
  logarithm("LOG2", "The logarithm to base 2.", ["LOG2(8)", "3"], (x) => ts`(Math.log(${x}) / Math.LN2)`),
  logarithm("LOG1P", "LN(1 + x).", ["log1p(0)", "0"], (x) => ts`Math.log1p(${x})`, -1),
];

export const log = scalar({
  name: "LOG",
  summary: `The logarithm of \`x\` to \`base\`, or with one argument, its natural logarithm. ${OUTSIDE}`,
  examples: [["LOG(2, 8)", "3"]],
  parameters: { base: DOUBLE, x: optional(DOUBLE) },
  coerce: ({ base, x }, { span }) => (x ? [base, x] : [literal(Math.E, DOUBLE, span), base]),
  returns: (_, { dialect }) => nullable(DOUBLE, !isFlink(dialect)),
  repeatsArguments: true,
  emit({ base, x }, { dialect }) {
    const quotient = ts`(Math.log(${x!}) / Math.log(${base}))`;
    return isFlink(dialect) ? quotient : ts`(${base} <= 0 || ${x!} <= 0 ? null : ${quotient})`;
  },
});
