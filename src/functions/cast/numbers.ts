import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { fittedDecimal, rescaled, scaleOf } from "../../code/representations/decimals.js";
import type { Dialect } from "../../dialects/dialect.js";
import {
  INTEGER_BITS,
  isFloating,
  isInteger,
  isNumeric,
  type IntegerKind,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import { fitted, wrapped, type Step } from "./step.js";

/** A cast among the numeric types and BOOLEAN. */
export function betweenNumbers(from: SqlType, to: SqlType, dialect: Dialect): Step | undefined {
  if (!isNumeric(from) && from.kind !== "boolean") return undefined;
  if (isInteger(to)) return toInteger(from, to.kind, dialect);
  const asDouble = (value: Fragment): Fragment =>
    scaleOf(from) > 0
      ? ts`${runtime.decimalToDouble}(${value}, ${scaleOf(from)})`
      : ["bigint", "decimal", "boolean"].includes(from.kind)
        ? ts`Number(${value})`
        : value;
  switch (to.kind) {
    case "boolean":
      return { convert: (value) => ts`(Number(${value}) !== 0)` };
    case "double":
      return { convert: asDouble };
    case "float":
      return { convert: from.kind === "float" ? undefined : (value) => ts`Math.fround(${asDouble(value)})` };
    case "decimal":
      return toDecimal(from, to);
    default:
      return undefined;
  }
}

function toInteger(from: SqlType, to: IntegerKind, dialect: Dialect): Step {
  if (from.kind === "boolean") return { convert: (value) => ts`Number(${value})` };
  if (isInteger(from) && INTEGER_BITS[from.kind] <= INTEGER_BITS[to]) return { convert: undefined };
  const whole = (value: Fragment): Fragment =>
    isFloating(from) ? ts`${runtime.wholePart}(${value})` : rescaled(value, scaleOf(from), 0, "down");
  // The greatest BIGINT rounds up to 2^63 as a double, and Spark lets that come back.
  if (dialect.onOverflow === "fail" && isFloating(from) && to === "bigint")
    return {
      convert: (value) => ts`(Math.abs(${value}) <= 2 ** 63 ? ${runtime.clampToLong}(${value}) : null)`,
      partial: true,
    };
  if (dialect.onOverflow === "fail") return { convert: (value) => fitted(whole(value), to), partial: true };
  if (!isFloating(from)) return { convert: (value) => wrapped(whole(value), to) };
  if (to === "bigint") return { convert: (value) => ts`${runtime.clampToLong}(${value})` };
  return {
    convert: (value) =>
      to === "int" ? ts`${runtime.clampToInt}(${value})` : wrapped(ts`${runtime.clampToInt}(${value})`, to),
  };
}

const WHOLE_DIGITS = { boolean: 1, tinyint: 3, smallint: 5, int: 10, bigint: 19 };

function toDecimal(from: SqlType, to: TypeOf<"decimal">): Step {
  if (isFloating(from))
    return {
      convert: (value) => ts`${runtime.doubleToDecimal}(${value}, ${to.precision}, ${to.scale})`,
      partial: true,
    };
  const room = to.precision - to.scale;
  const fits =
    from.kind === "decimal"
      ? from.precision - from.scale + Number(from.scale > to.scale) <= room
      : WHOLE_DIGITS[from.kind as keyof typeof WHOLE_DIGITS] <= room;
  if (fits && from.kind === "decimal" && from.scale === to.scale) return { convert: undefined };
  const convert = (value: Fragment): Fragment => {
    const exact = rescaled(from.kind === "boolean" ? ts`Number(${value})` : value, scaleOf(from), to.scale);
    return fits ? exact : fittedDecimal(exact, to);
  };
  return { convert, partial: !fits };
}
