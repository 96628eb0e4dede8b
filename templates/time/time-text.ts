import { addLongs, type Long } from "../values/long.js";
import { fieldsOfDate } from "./calendar.js";
import { floorUnits, isInYears, MICROS_PER_DAY, pastUnit, secondOfDay } from "./timestamps.js";

// Canonical text has fixed-width fields and no trailing zeros: `2024-02-29 13:05:09.5`.

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => `${value}`.padStart(2, "0"));

export function twoDigits(value: number): string {
  return TWO_DIGITS[value]!;
}

/** The last four digits. */
export function fourDigits(value: number): string {
  return twoDigits(((value / 100) | 0) % 100) + twoDigits(value % 100);
}

/** The first `count` of the nine digits of a fraction. */
export function fractionDigits(nano: number, count: number): string {
  let text = "";
  for (let unit = 1e8; text.length < count; unit = (unit / 10) | 0)
    text += String.fromCharCode(0x30 + (((nano / unit) | 0) % 10));
  return text;
}

/** Remembers a text that stays the same for `size` seconds, since the times of nearby rows mostly lie close together. */
export function reusedFor(
  size: number,
  format: (epochSecond: number) => string,
): (epochSecond: number) => string {
  // Long periods also recur in rows that are in no order.
  const count = size < 3600 ? 128 : 1024;
  const periods = new Float64Array(count).fill(NaN);
  const texts = new Array<string>(count).fill("");
  return (epochSecond) => {
    const period = Math.floor(epochSecond / size);
    const slot = period & (count - 1);
    if (periods[slot] !== period) {
      periods[slot] = period;
      texts[slot] = format(epochSecond);
    }
    return texts[slot]!;
  };
}

function putTwoDigits(bytes: Uint8Array, at: number, value: number): void {
  const tens = (value / 10) | 0;
  bytes[at] = 0x30 + tens;
  bytes[at + 1] = 0x30 + value - 10 * tens;
}

/** Puts a date's text among some bytes, and gives where it ends. */
export function putDate(bytes: Uint8Array, at: number, date: number): number {
  const fields = fieldsOfDate(date);
  putTwoDigits(bytes, at, (((fields >> 9) / 100) | 0) % 100);
  putTwoDigits(bytes, at + 2, (fields >> 9) % 100);
  putTwoDigits(bytes, at + 5, (fields >> 5) & 15);
  putTwoDigits(bytes, at + 8, fields & 31);
  bytes[at + 4] = bytes[at + 7] = 0x2d;
  return at + 10;
}

function putFraction(bytes: Uint8Array, at: number, nano: number): number {
  bytes[at] = 0x2e;
  let end = at + 1;
  for (let rest = nano; rest > 0; end += 3) {
    const three = (rest / 1_000_000) | 0;
    bytes[end] = 0x30 + ((three / 100) | 0);
    putTwoDigits(bytes, end + 1, three % 100);
    rest = 1000 * (rest - 1_000_000 * three);
  }
  while (bytes[end - 1] === 0x30) end--;
  return end;
}

/** The same for a time that has `perSecond` units in a second. It takes up to 30 bytes. */
export function putTimestamp(bytes: Uint8Array, at: number, time: Long, perSecond: number): number {
  const epochSecond = Number(floorUnits(time, perSecond));
  const second = secondOfDay(epochSecond);
  const minutes = (second / 60) | 0;
  putDate(bytes, at, Math.floor(epochSecond / 86_400) | 0);
  putTwoDigits(bytes, at + 11, (minutes / 60) | 0);
  putTwoDigits(bytes, at + 14, minutes % 60);
  putTwoDigits(bytes, at + 17, second % 60);
  bytes[at + 10] = 0x20;
  bytes[at + 13] = bytes[at + 16] = 0x3a;
  const nano = nanoOf(time, perSecond);
  let end = nano === 0 ? at + 19 : putFraction(bytes, at + 19, nano);
  if (!isInYears(epochSecond)) bytes[end++] = 0x5a;
  return end;
}

const TIME_TEXT_BYTES = new Uint8Array(30);

/** One array of each length. Spreading it gives a flat string, which is far cheaper to read than a concatenation. */
const CODE_LISTS = Array.from({ length: 31 }, (_, length) => Array.from({ length }, () => 0));

function takeTimeText(start: number, end: number): string {
  const codes = CODE_LISTS[end - start]!;
  for (let i = 0; i < codes.length; i++) codes[i] = TIME_TEXT_BYTES[start + i]!;
  return String.fromCharCode(...codes);
}

export function dateText(date: number): string {
  return takeTimeText(0, putDate(TIME_TEXT_BYTES, 0, date));
}

/** The nanoseconds of the second, of a time that has `perSecond` units in one. */
export function nanoOf(time: Long, perSecond = 1e6): number {
  return (pastUnit(time, perSecond) * (1e9 / perSecond)) | 0;
}

export function timeText(time: Long, perSecond = 1e6): string {
  return takeTimeText(11, putTimestamp(TIME_TEXT_BYTES, 0, time, perSecond));
}

/**
 * At the ends of the calendar a zone's clocks may have no way to show an instant. It then goes out 20,000 years ahead, which
 * changes none of its digits, and is written in UTC with a `Z`.
 */
export function markedAsUtc(instant: Long): Long {
  return addLongs(instant, 50n * 146_097n * BigInt(MICROS_PER_DAY));
}

export function timestampText(time: Long, perSecond = 1e6): string {
  return takeTimeText(0, putTimestamp(TIME_TEXT_BYTES, 0, time, perSecond));
}

const SURE_DATE = /^\d{4}-(?!02-(?:29|3)|(?:0[469]|11)-31)(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])/.source;
const CANONICAL_DATE = new RegExp(`${SURE_DATE}$`);
const CANONICAL_TIMESTAMP = new RegExp(`${SURE_DATE} (?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d*[1-9])?$`);

/** These two hold only for a valid value. They leave 29 February to the parser. */
export function isCanonicalDate(text: unknown): text is string {
  return typeof text === "string" && CANONICAL_DATE.test(text);
}

export function isCanonicalTimestamp(text: unknown, precision: number): text is string {
  return typeof text === "string" && text.length <= 20 + precision && CANONICAL_TIMESTAMP.test(text);
}

/** A time or timestamp with `precision` digits after the seconds, as Flink prints it. */
export function padFraction(text: string, precision: number): string {
  const point = text.indexOf(".");
  if (precision === 0) return point < 0 ? text : text.slice(0, point);
  return point < 0 ? `${text}.${"0".repeat(precision)}` : text.padEnd(point + 1 + precision, "0");
}
