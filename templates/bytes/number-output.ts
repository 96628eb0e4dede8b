import { decimalText } from "../values/decimal.js";
import { formatDouble } from "../values/floating.js";
import type { Long } from "../values/long.js";
import { POWERS_OF_TEN } from "../values/rounding.js";
import { writeText, type OutputBuffer } from "./output.js";

/** Writes `decimalText`, for a scale above 0. */
export function writeDecimal(output: OutputBuffer, value: Long, scale: number): void {
  if (typeof value !== "number" || scale > 15 || output.at >= output.limit)
    return writeText(output, decimalText(value, scale));
  const { memory } = output;
  if (value < 0) memory.bytes[output.at++] = 0x2d;
  const size = Math.abs(value);
  const unit = POWERS_OF_TEN[scale]!;
  const whole = Math.floor(size / unit);
  const point = memory.writeDigits(whole, output.at);
  // A leading 1 keeps the zeros of the fraction, and gives way to the point.
  output.at = memory.writeDigits(unit + (size - whole * unit), point);
  memory.bytes[point] = 0x2e;
}

/** Writes `formatDouble`. JSON has its NaN and its infinities in quotes. */
export function writeDouble(output: OutputBuffer, value: number, isJson = false): void {
  const size = Math.abs(value);
  if ((size >= 1e-3 && size < 1e7) || Object.is(value, 0)) {
    // Only one decimal of up to 15 digits gives this double, so the first that does is the shortest.
    const fitsEight = Math.round(size * 1e8) / 1e8 === size;
    for (let places = 1, unit = 10; fitsEight && places <= 8; places++, unit *= 10) {
      const digits = Math.round(value * unit);
      if (digits / unit === value) return writeDecimal(output, digits, places);
    }
  }
  writeText(output, isJson && !Number.isFinite(value) ? `"${value}"` : formatDouble(value));
}
