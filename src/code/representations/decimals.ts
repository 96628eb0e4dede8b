// A DECIMAL is its unscaled integer, as a `Long`. Scales are constants, so the code moves between them by literals.
import { parseDecimal } from "../../../templates/values/decimal.js";
import { powerOfTen, type Rounding } from "../../../templates/values/rounding.js";
import type { SqlType, TypeOf } from "../../ir/types.js";
import { NOTHING, runtime, ts, type Fragment } from "../fragment.js";
import type { Representation } from "./representation.js";

export function decimalRepresentation({ precision, scale }: TypeOf<"decimal">): Representation {
  const parse = (text: Fragment): Fragment => ts`${runtime.parseDecimal}(${text}, ${precision}, ${scale})`;
  return {
    syntax: runtime.Long,
    constant: (text) => ts`${parseDecimal(text, precision, scale)}`,
    toText: (value) => ts`${runtime.decimalText}(${value}, ${scale})`,
    fromText: (text) => ts`${parse(text)}!`,
    parse,
    read: ({ input, start, end }) =>
      ts`${runtime.readDecimal}(${input.bytes}, ${start}, ${end}, ${precision}, ${scale})`,
    write: (output, value) =>
      scale === 0
        ? ts`${runtime.writeInteger}(${output}, ${value})`
        : ts`${runtime.writeDecimal}(${output}, ${value}, ${scale})`,
  };
}

/** An integer has a scale of 0. */
export function scaleOf(type: SqlType): number {
  return type.kind === "decimal" ? type.scale : 0;
}

/** An unscaled integer, brought from one scale to another. */
export function rescaled(
  value: Fragment,
  from: number,
  to: number,
  rounding: Rounding = "half-up",
): Fragment {
  if (from === to) return value;
  const unit = powerOfTen(Math.abs(to - from));
  if (from < to) return ts`${runtime.multiplyLongs}(${value}, ${unit})`;
  if (rounding === "down") return ts`${runtime.divideLongs}(${value}, ${unit})`;
  return ts`${runtime.divideRounded}(${value}, ${unit}${rounding === "half-up" ? NOTHING : ts`, ${rounding}`})`;
}

/** `a / b` of two unscaled integers, at `places` more than the difference of their scales. */
export function decimalQuotient(a: Fragment, b: Fragment, places: number): Fragment {
  return places === 0
    ? ts`${runtime.divideRounded}(${a}, ${b})`
    : ts`${runtime.divideDecimals}(${a}, ${b}, ${powerOfTen(places)})`;
}

/** An unscaled integer, or `null` if it has too many digits for the type. */
export function fittedDecimal(value: Fragment, { precision }: TypeOf<"decimal">): Fragment {
  return ts`${runtime.fitDecimal}(${value}, ${precision})`;
}
