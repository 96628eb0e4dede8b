import { literal } from "../../ir/expression.js";
import { DOUBLE, INT } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { isNaN } from "../maths/doubles.js";
import { notDistinct } from "../operators/comparison.js";
import { isNotNull, isNull } from "../operators/logic.js";
import { ANY } from "../parameters.js";
import { macro } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";
import { caseOf, coalesce, nullIf } from "./conditional.js";

export const nvl2 = macro({
  name: "NVL2",
  ...SPARK_ONLY,
  summary: "`then` where `value` is not NULL, else `otherwise`.",
  examples: [["nvl2(NULL, 1, 0)", "0"]],
  parameters: { value: ANY, then: ANY, otherwise: ANY },
  expand: ({ value, then, otherwise }, site) =>
    caseOf([{ when: isNotNull.resolve([value], site), then }], otherwise, "NVL2", site),
});

export const nullTests = (
  [
    ["ISNULL", isNull, "true"],
    ["ISNOTNULL", isNotNull, "false"],
  ] as const
).map(([name, operator, result]) =>
  macro({
    name,
    ...SPARK_ONLY,
    summary: `\`value ${operator.name}\`.`,
    examples: [[`${name.toLowerCase()}(NULL)`, result]],
    parameters: { value: ANY },
    expand: ({ value }, site) => operator.resolve([value], site),
  }),
);

export const zeroes = (
  [
    ["ZEROIFNULL", coalesce, "0 for NULL", "NULL", "0"],
    ["NULLIFZERO", nullIf, "NULL for 0", "0", "null"],
  ] as const
).map(([name, base, what, sample, result]) =>
  macro({
    name,
    ...SPARK_ONLY,
    summary: `${what}, and any other number as it is.`,
    examples: [[`${name.toLowerCase()}(${sample})`, result]],
    parameters: { value: ANY },
    expand: ({ value }, site) => base.resolve([value, literal(0, INT, site.span)], site),
  }),
);

export const nanvl = macro({
  name: "NANVL",
  ...SPARK_ONLY,
  summary: "`value`, or `replacement` where that is NaN.",
  examples: [["nanvl(sqrt(-1), 0)", "0"]],
  parameters: { value: ANY, replacement: ANY },
  expand({ value, replacement }, site) {
    const type = value.type.kind === "float" && replacement.type.kind === "float" ? value.type : DOUBLE;
    return caseOf(
      [{ when: isNaN.resolve([value], site), then: castTo(replacement, type, site) }],
      castTo(value, type, site),
      "NANVL",
      site,
    );
  },
});

export const equalNull = macro({
  name: "EQUAL_NULL",
  ...SPARK_ONLY,
  summary: "`left <=> right`.",
  examples: [["equal_null(NULL, NULL)", "true"]],
  parameters: { left: ANY, right: ANY },
  expand: ({ left, right }, site) => notDistinct.resolve([left, right], site),
});
