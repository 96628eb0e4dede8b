import { multiplyLongs, toLong, type Long } from "./long.js";
import {
  divideRounded,
  powerOfTen,
  POWERS_OF_TEN,
  roundsAway,
  shiftDigits,
  type Rounding,
} from "./rounding.js";

// A DECIMAL is its unscaled integer: 12.50 at a scale of 2 is 1250. Only the code around it knows the scale.

/** A DECIMAL's canonical text, with exactly `scale` digits after the point. */
export function decimalText(value: Long, scale: number): string {
  if (scale === 0) return `${value}`;
  const digits = `${value < 0 ? -value : value}`.padStart(scale + 1, "0");
  return `${value < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Null for a DECIMAL of more than `precision` digits. */
export function fitDecimal(value: Long | null, precision: number): Long | null {
  if (typeof value === "number")
    return precision > 15 || Math.abs(value) < POWERS_OF_TEN[precision]! ? value : null;
  return value !== null && (value < 0n ? -value : value) < powerOfTen(precision) ? value : null;
}

/** The unscaled integer of a number in any notation, or null if the text is none. */
function unscaledOfText(text: string, scale: number, rounding: Rounding): Long | null {
  const found = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i.exec(text.trim());
  if (!found) return null;
  const [, sign, whole, fraction = "", exponent = "0"] = found;
  const digits = toLong(BigInt(`${sign}${whole}${fraction}`));
  return shiftDigits(digits, Number(exponent) - fraction.length + scale, rounding);
}

/** Rounds half up. Null if the text is no number, or one of more than `precision` digits. */
export function parseDecimal(text: string, precision: number, scale: number): Long | null {
  const first = text.charCodeAt(0) === 0x2d ? 1 : 0;
  let digits = 0;
  let point = -1;
  let at = first;
  for (; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === -2 && point < 0 && at > first) point = at;
    else break;
  }
  const isPlain = at === text.length && at > first && digits <= Number.MAX_SAFE_INTEGER;
  return fitDecimal(
    isPlain
      ? shiftDigits(first ? 0 - digits : digits, point < 0 ? scale : scale - (at - point - 1), "half-up")
      : unscaledOfText(text, scale, "half-up"),
    precision,
  );
}

/** `a * unit / b`, rounded half up. */
export function divideDecimals(a: Long, b: Long, unit: Long): Long {
  if (typeof a === "number" && typeof b === "number" && typeof unit === "number") {
    // Dividing first keeps the steps as small as the result.
    const whole = Math.trunc(a / b);
    const rest = (a - whole * b) * unit;
    if (Number.isSafeInteger(rest) && Number.isSafeInteger((Math.abs(whole) + 1) * unit))
      return whole * unit + (divideRounded(rest, b) as number);
  }
  return divideRounded(multiplyLongs(a, unit), b);
}

export function decimalToDouble(value: Long, scale: number): number {
  // The quotient of two exact numbers is the nearest double.
  return typeof value === "number" && scale >= 0 && scale <= 22
    ? value / POWERS_OF_TEN[scale]!
    : Number(`${value}e${-scale}`);
}

/** The unscaled integer of the digits that a double prints with, or null if it is not finite. */
function unscaledOfDouble(value: number, scale: number, rounding: Rounding): Long | null {
  const size = Math.abs(value);
  const unit = scale >= 0 && scale <= 22 ? POWERS_OF_TEN[scale]! : NaN;
  if (!(size * unit < 1e14)) return unscaledOfText(`${value}`, scale, rounding);
  // Up to 15 digits, different decimals have different doubles, so comparing the doubles compares the digits.
  let kept = Math.round(size * unit);
  if (kept / unit > size) kept--;
  if (kept / unit < size && roundsAway(rounding, size - (kept + 0.5) / unit, (kept & 1) === 1, value < 0))
    kept++;
  return value < 0 ? 0 - kept : kept;
}

/** Java 17 prints a double from 2^53 to 2^63 as its whole number, with the last digit rounded from 2^58 and two from 2^61. */
function javaWholeDigits(value: number): string {
  const size = Math.abs(value);
  const unit = size >= 2 ** 61 ? 100n : size >= 2 ** 58 ? 10n : 1n;
  return `${value < 0 ? "-" : ""}${((BigInt(size) + unit / 2n) / unit) * unit}`;
}

export function doubleToDecimal(value: number, precision: number, scale: number): Long | null {
  if (Math.abs(value) >= 2 ** 53 && Math.abs(value) < 2 ** 63)
    return parseDecimal(javaWholeDigits(value), precision, scale);
  return fitDecimal(unscaledOfDouble(value, scale, "half-up"), precision);
}

/** Rounds the digits that the double prints with, as the engines do, so 2.675 becomes 2.68. */
export function roundDouble(value: number, places: number, rounding: Rounding): number {
  const unscaled = unscaledOfDouble(value, places, rounding);
  return unscaled === null ? value : decimalToDouble(unscaled, places);
}

/** A finite number's text, rounded to `places` after the point. */
export function roundDigits(text: string, places: number, rounding: Rounding): string {
  return decimalText(unscaledOfText(text, places, rounding)!, places);
}
