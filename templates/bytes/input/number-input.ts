import { fitDecimal } from "../../values/decimal.js";
import { productError } from "../../values/floating.js";
import type { Long } from "../../values/long.js";
import { POWERS_OF_TEN, shiftDigits } from "../../values/rounding.js";

// These read the usual spelling of a number, and give null for any other. The parser of its text then decides.

/** Digits with an optional minus, if they are `most` at most. */
export function readInteger(bytes: Uint8Array, start: number, end: number, most: number): number | null {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  let value = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at]! - 0x30;
    if (digit < 0 || digit > 9) return null;
    value = value * 10 + digit;
  }
  if (first >= end || value > most) return null;
  return first === start ? value : 0 - value;
}

/** Like `readInteger`, but takes a fraction and drops it. */
export function readTruncating(bytes: Uint8Array, start: number, end: number, most: number): number | null {
  const whole = readInteger(bytes, start, end, most);
  if (whole !== null) return whole;
  let point = start;
  while (point < end && bytes[point] !== 0x2e) point++;
  for (let at = point + 1; at < end; at++) if (bytes[at]! < 0x30 || bytes[at]! > 0x39) return null;
  return readInteger(bytes, start, point, most);
}

/** The double nearest to up to 19 digits over `unit`, or null where it is too close to call. It skips a point. */
function readLongDouble(bytes: Uint8Array, start: number, end: number, unit: number): number | null {
  let high = 0;
  let low = 0;
  let shift = 1;
  for (let at = start; at < end; at++) {
    const digit = bytes[at]! - 0x30;
    if (digit < 0) continue;
    if (high < 1e14) high = high * 10 + digit;
    else {
      low = low * 10 + digit;
      shift *= 10;
    }
  }
  const guess = (high * shift) / unit;
  const rest = high * shift - guess * unit + (productError(high, shift) - productError(guess, unit)) + low;
  const value = guess + (rest / unit) * (1 + 1e-9);
  return value === guess + (rest / unit) * (1 - 1e-9) ? value : null;
}

/** How many digits followed the point, for the last `readDigits`. A pair of results would be allocated. */
const lastDigits = { places: 0 };

/** The digits of a number with no sign, without its point. Infinity for any other spelling. */
function readDigits(bytes: Uint8Array, first: number, end: number): number {
  let digits = 0;
  let places = -1;
  for (let at = first; at < end; at++) {
    const digit = bytes[at]! - 0x30;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === -2 && places < 0 && at > first) places = end - at - 1;
    else return Infinity;
  }
  lastDigits.places = Math.max(places, 0);
  return first < end ? digits : Infinity;
}

/** Digits with an optional minus and point. */
export function readDouble(bytes: Uint8Array, start: number, end: number): number | null {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  const digits = readDigits(bytes, first, end);
  const { places } = lastDigits;
  if (digits >= 1e19 || places > 22) return null;
  const unit = POWERS_OF_TEN[places]!;
  // The quotient of two exact numbers is the nearest double.
  const size = digits > Number.MAX_SAFE_INTEGER ? readLongDouble(bytes, first, end, unit) : digits / unit;
  return first === start || size === null ? size : -size;
}

/** The same spelling as the unscaled integer of a DECIMAL, if it fits. */
export function readDecimal(
  bytes: Uint8Array,
  start: number,
  end: number,
  precision: number,
  scale: number,
): Long | null {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  const digits = readDigits(bytes, first, end);
  const { places } = lastDigits;
  if (digits > Number.MAX_SAFE_INTEGER) return null;
  const value = first === start ? digits : 0 - digits;
  const shift = scale - places;
  return fitDecimal(shift === 0 ? value : shiftDigits(value, shift, "half-up"), precision);
}

/** `true` or `false`. */
export function readBoolean(view: DataView, start: number, end: number): boolean | null {
  if (end - start === 4) return view.getUint32(start) === 0x74727565 ? true : null;
  return end - start === 5 && view.getUint32(start) === 0x66616c73 && view.getUint8(start + 4) === 0x65
    ? false
    : null;
}
