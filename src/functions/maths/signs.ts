import { runtime, ts } from "../../code/fragment.js";
import { fittedDecimal, rescaled } from "../../code/representations/decimals.js";
import { DOUBLE, isInteger, nullable } from "../../ir/types.js";
import { bounded } from "../operators/arithmetic.js";
import { ANY, bindArguments } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { numberArgument } from "./number-argument.js";

export const abs = scalar({
  name: "ABS",
  summary: "A number without its sign.",
  examples: [["ABS(-1.5)", "1.5"]],
  parameters: { x: ANY },
  coerce: ({ x }, site) => [numberArgument(x, "ABS", site)],
  returns: ({ x }) => nullable(x.type, false),
  canFail: ({ x }, { dialect }) => isInteger(x.type) && dialect.onOverflow === "fail",
  emit: ({ x }, context) =>
    bounded(
      x.type.kind === "bigint" || x.type.kind === "decimal"
        ? ts`${runtime.absoluteLong}(${x})`
        : ts`Math.abs(${x})`,
      context,
    ),
});

export const sign = scalar({
  name: "SIGN",
  aliases: ["SIGNUM"],
  summary: "-1, 0 or 1: of the argument's type in Flink, and a DOUBLE in Spark.",
  examples: [["SIGN(-7)", "-1"]],
  parameters: { x: ANY },
  coerce: ({ x }, site) =>
    isFlink(site.dialect)
      ? [numberArgument(x, "SIGN", site)]
      : bindArguments("SIGN", { x: DOUBLE }, [x], site),
  returns: ({ x }) => nullable(x.type, x.type.kind === "decimal" && x.type.precision === x.type.scale),
  emit({ x }, { type }) {
    const signum = ts`Math.sign(Number(${x}))`;
    if (type.kind !== "decimal") return signum;
    const exact = rescaled(signum, 0, type.scale);
    return type.precision > type.scale ? exact : fittedDecimal(exact, type);
  },
});
