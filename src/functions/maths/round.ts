import type { Rounding } from "../../../templates/values/rounding.js";
import { runtime, ts } from "../../code/fragment.js";
import { fittedDecimal, rescaled, scaleOf } from "../../code/representations/decimals.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import { decimal, INT, isFloating, MAX_PRECISION, nullable, type SqlType } from "../../ir/types.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { bounded, failOnOverflow } from "../operators/arithmetic.js";
import { ANY, defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, isFlink, SPARK_ONLY } from "../shorthand.js";
import { numberArgument } from "./number-argument.js";

/** No DOUBLE has digits further from the point. */
const MOST_PLACES = 400;

function roundedType(type: SqlType, places: number, dialect: Dialect): SqlType {
  if (type.kind !== "decimal" || (isFlink(dialect) && places >= type.scale)) return nullable(type, false);
  const whole = Math.max(type.precision - type.scale + 1, isFlink(dialect) ? 0 : 1 - places);
  const scale = Math.max(0, Math.min(type.scale, places));
  return decimal(Math.min(whole + scale, MAX_PRECISION), scale);
}

function rounder(documented: Documented, rounding: Rounding): ScalarFunction {
  const placesOf = (places: Expression): number => {
    const count = places.kind === "literal" ? Number(places.value) : NaN;
    return Math.abs(count) <= MOST_PLACES
      ? count
      : reject(
          "unsupported",
          `the places must be a constant from -${MOST_PLACES} to ${MOST_PLACES}`,
          places.span,
        );
  };
  return scalar({
    ...documented,
    parameters: { x: ANY, places: defaulted(INT, 0) },
    coerce: ({ x, places }, site) => [numberArgument(x, documented.name, site), places],
    returns: ({ x, places }, { dialect }) => roundedType(x.type, placesOf(places), dialect),
    canFail: ({ x, places }) => placesOf(places) < 0 && !isFloating(x.type),
    emit({ x, places }, context) {
      const { type, where } = context;
      const count = places.constant as number;
      if (isFloating(type)) {
        const rounded = ts`${runtime.roundDouble}(${x}, ${count}, ${rounding})`;
        return type.kind === "float" ? ts`Math.fround(${rounded})` : rounded;
      }
      const scale = scaleOf(x.type);
      if (count >= scale) return { ...x, type };
      const exact = rescaled(rescaled(x.code, scale, count, rounding), count, scaleOf(type));
      return type.kind === "decimal" && count < 0 && type.precision === MAX_PRECISION
        ? failOnOverflow(fittedDecimal(exact, type), type, where)
        : bounded(exact, context);
    },
  });
}

export const rounders = [
  rounder(
    {
      name: "ROUND",
      summary: "`x` rounded to a constant number of places, with a half going away from zero.",
      examples: [
        ["ROUND(2.675, 2)", "2.68"],
        ["ROUND(15, -1)", "20"],
      ],
    },
    "half-up",
  ),
  rounder(
    {
      name: "BROUND",
      ...SPARK_ONLY,
      summary: "ROUND, with a half going to the even neighbour.",
      examples: [["bround(2.5)", "2"]],
    },
    "half-even",
  ),
  rounder(
    {
      name: "TRUNCATE",
      ...FLINK_ONLY,
      summary: "`x` without the digits beyond a constant number of places.",
      examples: [["TRUNCATE(2.679, 2)", "2.67"]],
    },
    "down",
  ),
];

export const directedRounders = (["floor", "ceiling"] as const).map((rounding) =>
  rounder(
    {
      name: `${rounding.toUpperCase()} AT`,
      ...SPARK_ONLY,
      hidden: true,
      summary: `\`${rounding}(x, places)\` of a DECIMAL.`,
      examples: [],
    },
    rounding,
  ),
);
