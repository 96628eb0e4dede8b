import { literal } from "../../ir/expression.js";
import { DOUBLE, INT, NULL } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { caseOf } from "../control/conditional.js";
import { numericOperand } from "../operators/arithmetic-types.js";
import { add, divide, negate, positive, remainder } from "../operators/arithmetic.js";
import { equals, less } from "../operators/comparison.js";
import { ANY } from "../parameters.js";
import { macro } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";

export const mod = macro({
  name: "MOD",
  summary: "`x % y`.",
  examples: [["MOD(-7, 2)", "-1"]],
  parameters: { x: ANY, y: ANY },
  expand: ({ x, y }, site) => remainder.resolve([x, y], site),
});

export const pmod = macro({
  name: "PMOD",
  ...SPARK_ONLY,
  summary: "The remainder, made positive where `y` is.",
  examples: [["pmod(-7, 3)", "2"]],
  parameters: { x: ANY, y: ANY },
  expand({ x, y }, site) {
    const rest = remainder.resolve([x, y], site);
    const shifted = castTo(remainder.resolve([add.resolve([rest, y], site), y], site), rest.type, site);
    return caseOf(
      [{ when: less.resolve([rest, literal(0, INT, site.span)], site), then: shifted }],
      rest,
      "PMOD",
      site,
    );
  },
});

export const tryDivide = macro({
  name: "TRY_DIVIDE",
  ...SPARK_ONLY,
  summary: "`x / y`, or NULL where `y` is zero.",
  examples: [["try_divide(1, 0)", "null"]],
  parameters: { x: ANY, y: ANY },
  expand({ x, y }, site) {
    const divisor = numericOperand(y, DOUBLE, "TRY_DIVIDE", site);
    const isZero = equals.resolve([divisor, literal(0, INT, site.span)], site);
    return caseOf(
      [{ when: isZero, then: literal(null, NULL, site.span) }],
      divide.resolve([x, divisor], site),
      "TRY_DIVIDE",
      site,
    );
  },
});

export const negative = macro({
  name: "NEGATIVE",
  ...SPARK_ONLY,
  summary: "`-x`.",
  examples: [["negative(1)", "-1"]],
  parameters: { x: ANY },
  expand: ({ x }, site) => negate.resolve([x], site),
});

export const unchanged = macro({
  name: "POSITIVE",
  ...SPARK_ONLY,
  summary: "`+x`.",
  examples: [["positive(1)", "1"]],
  parameters: { x: ANY },
  expand: ({ x }, site) => positive.resolve([x], site),
});
