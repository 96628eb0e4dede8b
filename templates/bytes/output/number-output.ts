import { decimalText } from "../../values/decimal.js";
import { formatDouble, productError } from "../../values/floating.js";
import type { Long } from "../../values/long.js";
import { POWERS_OF_TEN } from "../../values/rounding.js";
import { writeText, type OutputBuffer } from "./output.js";

/** Writes `decimalText`, for a scale above 0. */
export function writeDecimal(output: OutputBuffer, value: Long, scale: number): void {
  if (typeof value !== "number" || scale > 22 || output.at >= output.limit)
    return writeText(output, decimalText(value, scale));
  const { memory } = output;
  if (value < 0) memory.bytes[output.at++] = 0x2d;
  const size = Math.abs(value);
  const unit = POWERS_OF_TEN[scale]!;
  const whole = Math.floor(size / unit);
  const fraction = size - whole * unit;
  let at = memory.writeDigits(whole, output.at);
  memory.bytes[at++] = 0x2e;
  for (let place = scale - 1; place > 0 && fraction < POWERS_OF_TEN[place]!; place--)
    memory.bytes[at++] = 0x30;
  output.at = memory.writeDigits(fraction, at);
}

/** Writes a double that needs one or two digits beyond `places`, unless they are too close to call. */
function writeLongDouble(output: OutputBuffer, value: number, places: number): boolean {
  const size = Math.abs(value);
  const unit = POWERS_OF_TEN[places]!;
  const error = productError(size, unit);
  const rounded = Math.round(size * unit);
  const digits = size * unit - rounded + error < 0 ? rounded - 1 : rounded;
  const tenths = (size * unit - digits + error) * 10;
  const offset = (Math.round(tenths) - tenths) / 10 / unit;
  const needsOne = size + offset * (1 + 1e-9) === size;
  const exact = needsOne ? tenths : tenths * 10;
  const last = Math.round(exact);
  if (needsOne !== (size + offset * (1 - 1e-9) === size) || Math.abs(last - exact) > 0.4999) return false;
  writeDecimal(output, value < 0 ? -digits : digits, places);
  const { bytes } = output.memory;
  if (!needsOne) bytes[output.at++] = 0x30 + Math.floor(last / 10);
  bytes[output.at++] = 0x30 + (last % 10);
  return true;
}

/** Writes `formatDouble`. JSON has its NaN and its infinities in quotes. */
export function writeDouble(output: OutputBuffer, value: number, isJson = false): void {
  const size = Math.abs(value);
  if (((size >= 1e-3 && size < 1e7) || Object.is(value, 0)) && output.at < output.limit) {
    // Only one decimal of up to 15 digits gives this double, so without its trailing zeros it is the shortest.
    let places = 3;
    if (Math.round(size * 1e3) / 1e3 !== size)
      for (places = 8; size * POWERS_OF_TEN[places]! < 1e14;) places++;
    const digits = Math.round(value * POWERS_OF_TEN[places]!);
    if (digits / POWERS_OF_TEN[places]! === value) {
      writeDecimal(output, digits, places);
      while (--places > 0 && output.memory.bytes[output.at - 1] === 0x30) output.at--;
      return;
    }
    if (writeLongDouble(output, value, places)) return;
  }
  writeText(output, isJson && !Number.isFinite(value) ? `"${value}"` : formatDouble(value));
}
