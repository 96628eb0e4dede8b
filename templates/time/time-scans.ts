import { UTF8_ENCODER } from "../values/binary.js";
import type { Long } from "../values/long.js";
import { makeDate } from "./calendar.js";
import { instantSecond, type ZoneRules } from "./time-zones.js";
import { preciseTimestampAt } from "./timestamps.js";

// The usual spellings of times, read from bytes. Null here means only that the general parser must decide. A scan may
// look at bytes past its end, but takes nothing from them.

/** Where a string is put to be scanned. */
export const TIME_BYTES = new Uint8Array(512);

/** Copies a text to `TIME_BYTES`, and gives its end there. One that is too long for a time reads as empty. */
export function loadTime(text: string): number {
  if (text.length > 64) return 0;
  let seen = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    TIME_BYTES[i] = code;
    seen |= code;
  }
  return seen < 0x80 ? text.length : UTF8_ENCODER.encodeInto(text, TIME_BYTES).written;
}

export function isDigitAt(bytes: Uint8Array, at: number): boolean {
  return (bytes[at]! - 0x30) >>> 0 < 10;
}

/** Far below 0 if they are not digits. */
export function twoDigitsAt(bytes: Uint8Array, at: number): number {
  const tens = bytes[at]! ^ 0x30;
  const ones = bytes[at + 1]! ^ 0x30;
  return tens < 10 && ones < 10 ? 10 * tens + ones : -10_000;
}

export function fourDigitsAt(bytes: Uint8Array, at: number): number {
  return 100 * twoDigitsAt(bytes, at) + twoDigitsAt(bytes, at + 2);
}

/** -1 if they are not all digits. */
export function digitsAt(bytes: Uint8Array, at: number, count: number): number {
  let value = 0;
  for (let i = at; i < at + count; i++) {
    const digit = bytes[i]! ^ 0x30;
    if (digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}

/** The length of a field of 1 to `most` digits. */
export function digitCountAt(bytes: Uint8Array, at: number, end: number, most: number): number {
  let count = 1;
  while (count < most && at + count < end && isDigitAt(bytes, at + count)) count++;
  return count;
}

const NANOS_PER_DIGIT = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1000, 100, 10, 1];

/** The nanoseconds in the first `precision` of `count` digits after a point. Below 0 if they are not all digits. */
export function fractionAt(bytes: Uint8Array, at: number, count: number, precision: number): number {
  const nano = digitsAt(bytes, at, count) * NANOS_PER_DIGIT[count]!;
  return count <= precision || nano < 0 ? nano : nano - (nano % NANOS_PER_DIGIT[precision]!);
}

/** The seconds in an offset of 1, 3, 5 or 6 bytes: `Z`, `+01`, `+0100` or `+01:00`. NaN if it is none, or beyond 18 hours. */
export function offsetAt(bytes: Uint8Array, at: number, length: number): number {
  const sign = bytes[at];
  if (length === 1) return sign === 0x5a ? 0 : NaN;
  const hasMinutes = length === 5 || (length === 6 && bytes[at + 3] === 0x3a);
  const minutes = hasMinutes ? twoDigitsAt(bytes, at + length - 2) : length === 3 ? 0 : -1;
  const seconds = 3600 * twoDigitsAt(bytes, at + 1) + 60 * minutes;
  if (minutes >>> 0 > 59 || seconds >>> 0 > 64_800) return NaN;
  return sign === 0x2b ? seconds : sign === 0x2d ? 0 - seconds : NaN;
}

/** The number, from 1, of the name whose first `length` letters stand here. 0 if there is none. */
export function nameAt(bytes: Uint8Array, at: number, names: readonly string[], length: number): number {
  for (let i = 0; i < names.length; i++) {
    const name = names[i]!;
    let matched = 0;
    while (matched < name.length && bytes[at + matched] === name.charCodeAt(matched)) matched++;
    if (matched >= Math.min(length, name.length)) return i + 1;
  }
  return 0;
}

/** The hour of the day for an hour from 1 to 12, and 1 for AM or 2 for PM. -1 for any others. */
export function hourOfHalf(hour: number, half: number): number {
  return hour < 1 || hour > 12 || half === 0 ? -1 : (hour % 12) + 12 * (half - 1);
}

function dateAtStart(bytes: Uint8Array, at: number): number | null {
  if (bytes[at + 4] !== 0x2d || bytes[at + 7] !== 0x2d) return null;
  return makeDate(fourDigitsAt(bytes, at), twoDigitsAt(bytes, at + 5), twoDigitsAt(bytes, at + 8));
}

/** The seconds since midnight of `13:05:09`, or -1. */
function clockAt(bytes: Uint8Array, at: number): number {
  const hour = twoDigitsAt(bytes, at);
  const minute = twoDigitsAt(bytes, at + 3);
  const second = twoDigitsAt(bytes, at + 6);
  const isValid = hour >>> 0 < 24 && minute >>> 0 < 60 && second >>> 0 < 60;
  return isValid && bytes[at + 2] === 0x3a && bytes[at + 5] === 0x3a
    ? 3600 * hour + 60 * minute + second
    : -1;
}

/** `2024-02-29`. One of the characters in `followers` may come next, and the rest is then ignored. */
export function scanDate(bytes: Uint8Array, start: number, end: number, followers = ""): number | null {
  const isWhole =
    end - start === 10 || (end - start > 10 && followers.includes(String.fromCharCode(bytes[start + 10]!)));
  return isWhole ? dateAtStart(bytes, start) : null;
}

/** `13:05:09`, with up to nine digits after a point. */
export function scanTime(bytes: Uint8Array, start: number, end: number, precision: number): Long | null {
  const count = end - start - 9;
  if (count !== -1 && (count < 1 || count > 9 || bytes[start + 8] !== 0x2e)) return null;
  const second = clockAt(bytes, start);
  const nano = count < 0 ? 0 : fractionAt(bytes, start + 9, count, precision);
  return second < 0 || nano < 0 ? null : preciseTimestampAt(second, nano, precision);
}

/** `sql` has a space before the time. `iso` may have a `T` there and an offset after it, which `local` takes and ignores. */
type TimestampSpelling = "sql" | "iso" | "local";

/** A date, alone or with a time. Without an offset it is in `zone`, or else in UTC. */
export function scanTimestamp(
  bytes: Uint8Array,
  start: number,
  end: number,
  precision: number,
  spelling: TimestampSpelling,
  zone?: ZoneRules,
): Long | null {
  const date = end - start === 10 || end - start >= 19 ? dateAtStart(bytes, start) : null;
  if (date === null) return null;
  let second = 86_400 * date;
  let nano = 0;
  let at = start + 10;
  if (at < end) {
    const clock = clockAt(bytes, at + 1);
    if (clock < 0 || (bytes[at] !== 0x20 && (bytes[at] !== 0x54 || spelling === "sql"))) return null;
    second += clock;
    at += 9;
    if (at + 1 < end && bytes[at] === 0x2e) {
      const first = ++at;
      for (; at < end && at < first + 9 && isDigitAt(bytes, at); at++)
        if (at < first + precision) nano += (bytes[at]! - 0x30) * NANOS_PER_DIGIT[at - first + 1]!;
      if (at === first) return null;
    }
  }
  if (at === end) return preciseTimestampAt(zone ? instantSecond(second, zone) : second, nano, precision);
  const offset = spelling === "sql" ? NaN : offsetAt(bytes, at, end - at);
  return preciseTimestampAt(second - (spelling === "local" ? 0 * offset : offset), nano, precision);
}
