import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { rescaled, scaleOf } from "../../code/representations/decimals.js";
import type { Dialect } from "../../dialects/dialect.js";
import { BIGINT, decimal, isInteger, nullable, type SqlType } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { asDecimal } from "../coercion.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { numberArgument } from "./number-argument.js";
import { directedRounders } from "./round.js";

function wholeType(type: SqlType, dialect: Dialect): SqlType {
  if (type.kind !== "decimal") return isFlink(dialect) ? nullable(type, false) : BIGINT;
  return decimal(isFlink(dialect) || type.scale === 0 ? type.precision : type.precision - type.scale + 1, 0);
}

/** What Spark reads a value as before it rounds to places. */
const AS_DECIMAL: Partial<Record<SqlType["kind"], SqlType>> = {
  float: decimal(14, 7),
  double: decimal(30, 15),
  string: decimal(38, 18),
};

function toWhole(documented: Documented, rounding: "floor" | "ceiling", method: Fragment): ScalarFunction {
  const whole = scalar({
    ...documented,
    parameters: { x: ANY },
    coerce: ({ x }, site) => [numberArgument(x, documented.name, site)],
    returns: ({ x }, { dialect }) => wholeType(x.type, dialect),
    emit({ x }, { type }) {
      if (type.kind === "decimal") return rescaled(x.code, scaleOf(x.type), 0, rounding);
      if (isInteger(x.type)) return x.code;
      return isInteger(type) ? ts`${runtime.clampToLong}(${method}(${x}))` : ts`${method}(${x})`;
    },
  });
  return {
    ...whole,
    signature: "x, [places]",
    resolve(args, site) {
      const [x, places] = args;
      if (args.length !== 2 || isFlink(site.dialect)) return whole.resolve(args, site);
      numberArgument(x!, documented.name, site);
      const exact = castTo(x!, AS_DECIMAL[x!.type.kind] ?? asDecimal(x!.type, site.dialect), site);
      return directedRounders[Number(rounding === "ceiling")]!.resolve([exact, places!], site);
    },
  };
}

export const wholeNumbers = [
  toWhole(
    {
      name: "FLOOR",
      summary:
        "The greatest whole number not above `x`. Only Spark takes `places`, and then gives a DECIMAL. Flink also has `FLOOR(time TO unit)`.",
      examples: [["FLOOR(-2.5)", "-3"]],
    },
    "floor",
    ts`Math.floor`,
  ),
  toWhole(
    {
      name: "CEIL",
      aliases: ["CEILING"],
      summary:
        "The least whole number not below `x`. Only Spark takes `places`, and then gives a DECIMAL. Flink also has `CEIL(time TO unit)`.",
      examples: [["CEIL(2.1)", "3"]],
    },
    "ceiling",
    ts`Math.ceil`,
  ),
];
