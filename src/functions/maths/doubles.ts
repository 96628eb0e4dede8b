import { member, ts, type Fragment } from "../../code/fragment.js";
import { orNull } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { BOOLEAN, DOUBLE } from "../../ir/types.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { macro, scalar } from "../scalar.js";
import { FLINK_ONLY, isFlink, SPARK_ONLY } from "../shorthand.js";

function ofDouble(
  name: string,
  summary: string,
  [argument, result]: readonly [string, string],
  code: (x: Fragment) => Fragment,
  more: Partial<Documented> = {},
): ScalarFunction {
  return scalar({
    name,
    ...more,
    summary,
    examples: [[`${name}(${argument})`, result]],
    parameters: { x: DOUBLE },
    returns: DOUBLE,
    repeatsArguments: true,
    emit: ({ x }) => code(x.code),
  });
}

const math =
  (method: keyof Math & string) =>
  (x: Fragment): Fragment =>
    ts`${member(ts`Math`, method)}(${x})`;

export const doubleFunctions = [
  ofDouble("SQRT", "The square root.", ["9", "3"], math("sqrt"), SPARK_ONLY),
  ofDouble("SQRT", "`POWER(x, 0.5)`.", ["9", "3"], (x) => ts`Math.pow(${x}, 0.5)`, FLINK_ONLY),
  ofDouble("CBRT", "The cube root.", ["27", "3"], math("cbrt"), SPARK_ONLY),
  ofDouble("EXP", "e to the power `x`.", ["0", "1"], math("exp")),
  ofDouble("EXPM1", "EXP(x) - 1.", ["0", "0"], math("expm1"), SPARK_ONLY),
  ofDouble("SIN", "The sine.", ["PI() / 2", "1"], math("sin")),
  ofDouble("COS", "The cosine.", ["0", "1"], math("cos")),
  ofDouble("TAN", "The tangent.", ["0", "0"], math("tan")),
  ofDouble("COT", "The cotangent.", ["1", "0.6420926159343306"], (x) => ts`(1 / Math.tan(${x}))`),
  ofDouble("SEC", "The secant.", ["0", "1"], (x) => ts`(1 / Math.cos(${x}))`, SPARK_ONLY),
  ofDouble("CSC", "The cosecant.", ["PI() / 2", "1"], (x) => ts`(1 / Math.sin(${x}))`, SPARK_ONLY),
  ofDouble("ASIN", "The inverse sine.", ["0", "0"], math("asin")),
  ofDouble("ACOS", "The inverse cosine.", ["1", "0"], math("acos")),
  ofDouble("ATAN", "The inverse tangent.", ["0", "0"], math("atan")),
  ofDouble("SINH", "The hyperbolic sine.", ["0", "0"], math("sinh")),
  ofDouble("COSH", "The hyperbolic cosine.", ["0", "1"], math("cosh")),
  ofDouble("TANH", "The hyperbolic tangent.", ["0", "0"], math("tanh")),
  ofDouble("ASINH", "The inverse hyperbolic sine.", ["0", "0"], math("asinh"), SPARK_ONLY),
  ofDouble("ACOSH", "The inverse hyperbolic cosine.", ["1", "0"], math("acosh"), SPARK_ONLY),
  ofDouble("ATANH", "The inverse hyperbolic tangent.", ["0", "0"], math("atanh"), SPARK_ONLY),
  ofDouble("DEGREES", "Radians as degrees.", ["PI()", "180"], (x) => ts`(${x} * (180 / Math.PI))`),
  ofDouble(
    "RADIANS",
    "Degrees as radians.",
    ["180", "3.141592653589793"],
    (x) => ts`(${x} * (Math.PI / 180))`,
  ),
  ofDouble(
    "RINT",
    "The nearest whole number, and the even one at a tie.",
    ["2.5", "2"],
    (x) => ts`(Math.abs(${x} % 1) === 0.5 ? 2 * Math.round(${x} / 2) : Math.round(${x}))`,
    SPARK_ONLY,
  ),
];

export const power = scalar({
  name: "POWER",
  aliases: ["POW"],
  summary: "`x` to the power `y`.",
  examples: [["POWER(2, 10)", "1024"]],
  parameters: { x: DOUBLE, y: DOUBLE },
  returns: DOUBLE,
  emit: ({ x, y }) => ts`Math.pow(${x}, ${y})`,
});

export const atan2 = scalar({
  name: "ATAN2",
  summary: "The angle of the point (`x`, `y`).",
  examples: [["ATAN2(0, 1)", "0"]],
  parameters: { y: DOUBLE, x: DOUBLE },
  returns: DOUBLE,
  // Adding 0 turns -0 into 0, as Spark does.
  emit: ({ y, x }, { dialect }) =>
    isFlink(dialect) ? ts`Math.atan2(${y}, ${x})` : ts`Math.atan2(${y} + 0, ${x} + 0)`,
});

export const hypot = scalar({
  name: "HYPOT",
  ...SPARK_ONLY,
  summary: "The distance of (`x`, `y`) from the origin.",
  examples: [["hypot(3, 4)", "5"]],
  parameters: { x: DOUBLE, y: DOUBLE },
  returns: DOUBLE,
  emit: ({ x, y }) => ts`Math.hypot(${x}, ${y})`,
});

export const isNaN = scalar({
  name: "ISNAN",
  ...SPARK_ONLY,
  summary: "Whether `x` is NaN. FALSE for NULL.",
  examples: [["isnan(sqrt(-1))", "true"]],
  parameters: { x: DOUBLE },
  returns: BOOLEAN,
  handlesNull: true,
  emit: ({ x }) => ts`Number.isNaN(${orNull(x)})`,
});

export const constants = Object.entries({ PI: Math.PI, E: Math.E }).map(([name, value]) =>
  macro({
    name,
    summary: `The constant ${name === "PI" ? "π" : "e"}.`,
    examples: [[`${name}()`, `${value}`]],
    parameters: {},
    expand: (_, { span }) => literal(value, DOUBLE, span),
  }),
);
