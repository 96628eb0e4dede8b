import { addLongs, divideLongs, multiplyLongs, subtractLongs, toLong, type Long } from "../values/long.js";
import {
  addMonthsToDate,
  calendarMonthsBetween,
  dayOfMonth,
  lastDayOf,
  makeDate,
  requireYears,
} from "./calendar.js";

// A TIMESTAMP is a `Long` of microseconds since 1970 began, which is a plain number from 1685 to 2254. An instant is its
// time in UTC, and a TIME is a timestamp on the first day. A precision above 6 counts nanoseconds instead.

export const MICROS_PER_DAY = 86_400_000_000;

/** The cases for a bigint are functions of their own, which keeps the others small enough to be inlined. */
function bigPastUnit(time: bigint, size: number): number {
  return Number(((time % BigInt(size)) + BigInt(size)) % BigInt(size));
}

function bigFloorUnits(time: bigint, size: number): Long {
  return toLong((time - BigInt(bigPastUnit(time, size))) / BigInt(size));
}

/** How many whole units of `size` a time has, rounded down. */
export function floorUnits(time: Long, size: number): Long {
  return typeof time === "number" ? Math.floor(time / size) : bigFloorUnits(time, size);
}

/** How far a time is past the last multiple of `size`. A size is 1 or even, which keeps that multiple exact. */
export function pastUnit(time: Long, size: number): number {
  return typeof time === "number" ? time - Math.floor(time / size) * size : bigPastUnit(time, size);
}

/** The last multiple of `size` that is no later than a time. */
export function floorTime(time: Long, size: number): Long {
  return subtractLongs(time, pastUnit(time, size));
}

export function epochSecondOf(time: Long): number {
  return typeof time === "number" ? Math.floor(time / 1e6) : Number(floorUnits(time, 1e6));
}

export function dateOf(time: Long): number {
  return Math.floor(epochSecondOf(time) / 86_400) | 0;
}

export function secondOfDay(epochSecond: number): number {
  return (epochSecond - 86_400 * Math.floor(epochSecond / 86_400)) | 0;
}

export function hourOf(epochSecond: number): number {
  return (secondOfDay(epochSecond) / 3600) | 0;
}

export function minuteOf(epochSecond: number): number {
  return ((secondOfDay(epochSecond) / 60) | 0) % 60;
}

export function secondOf(epochSecond: number): number {
  return secondOfDay(epochSecond) % 60;
}

export function isInYears(epochSecond: number): boolean {
  return epochSecond >= -62_167_219_200 && epochSecond < 253_402_300_800;
}

/** Null outside the years 0000 to 9999. */
export function timestampAt(epochSecond: number, micro = 0): Long | null {
  const time = epochSecond * 1e6 + micro;
  return Math.abs(time) <= Number.MAX_SAFE_INTEGER ? time : bigTimestampAt(epochSecond, micro);
}

function bigTimestampAt(epochSecond: number, micro: number): bigint | null {
  return isInYears(epochSecond) ? BigInt(epochSecond) * 1_000_000n + BigInt(micro) : null;
}

/** The same in the unit of a precision. */
export function preciseTimestampAt(epochSecond: number, nano: number, precision: number): Long | null {
  if (precision <= 6) return timestampAt(epochSecond, (nano / 1000) | 0);
  return isInYears(epochSecond) ? addLongs(multiplyLongs(epochSecond, 1e9), nano) : null;
}

export function timestampAtMillis(millis: number): Long | null {
  const second = Math.floor(millis / 1000);
  return timestampAt(second, Math.floor(millis - second * 1000) * 1000);
}

/** Null outside the years 0000 to 9999, or for null. */
export function fitTimestamp(time: Long | null): Long | null {
  return typeof time !== "bigint" || isInYears(epochSecondOf(time)) ? time : null;
}

export function midnightOf(date: number): Long {
  return multiplyLongs(date, MICROS_PER_DAY);
}

/** Applies a function of microseconds to a time in nanoseconds. */
export function keepingNanos<Result extends Long | null>(
  time: Long,
  change: (micros: Long) => Result,
): Result {
  const changed = change(floorUnits(time, 1000));
  return (changed === null ? null : addLongs(multiplyLongs(changed, 1000), pastUnit(time, 1000))) as Result;
}

export function ifValid<Result>(time: Long | null, convert: (time: Long) => Result): Result | null {
  return time === null ? null : convert(time);
}

/** Null if a field is out of range. `offset` is the seconds by which the fields are ahead of UTC. */
export function timestampOfFields(
  date: number | null,
  hour: number,
  minute: number,
  second: number,
  nano = 0,
  offset = 0,
): Long | null {
  if (date === null || hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59 || nano < 0) return null;
  return timestampAt(date * 86_400 + (hour * 3600 + minute * 60 + second - offset), (nano / 1000) | 0);
}

/** `micros` are those of the minute. A leap second of exactly 60 is the start of the next minute. */
export function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  micros: Long,
): Long | null {
  const start = timestampOfFields(makeDate(year, month, day), hour, minute, 0);
  return start === null || micros < 0 || micros > 60e6 ? null : fitTimestamp(addLongs(start, micros));
}

export function makeTime(hour: number, minute: number, micros: Long): Long | null {
  return micros < 60e6 ? makeTimestamp(1970, 1, 1, hour, minute, micros) : null;
}

export function addMicros(time: Long, micros: Long, where: string): Long {
  return requireYears(fitTimestamp(addLongs(time, micros)), where);
}

/** A day that the new month lacks becomes its last. */
export function addMonths(time: Long, months: number, where: string): Long {
  return addLongs(midnightOf(addMonthsToDate(dateOf(time), months, where)), pastUnit(time, MICROS_PER_DAY));
}

/** A time of day moved, or null if that passes midnight. */
export function addWithinDay(time: Long, micros: Long): Long | null {
  const moved = addLongs(time, micros);
  return moved < 0 || moved >= MICROS_PER_DAY ? null : moved;
}

/** The whole units of `size` from `start` to `end`, rounded toward zero. */
export function unitsBetween(start: Long, end: Long, size: number): Long {
  return divideLongs(subtractLongs(end, start), size);
}

/** Applies a count of the months between two dates to two times, whose days have `dayLength` units. */
export function monthsBetween(
  start: Long,
  end: Long,
  count: (start: number, end: number, later: number) => number,
  dayLength = MICROS_PER_DAY,
): number {
  const later = pastUnit(end, dayLength) - pastUnit(start, dayLength);
  return count(Number(floorUnits(start, dayLength)), Number(floorUnits(end, dayLength)), later);
}

/** Spark's MONTHS_BETWEEN, in which every month has 31 days. `gained` is added to the seconds between the times of day. */
export function fractionalMonths(end: Long, start: Long, rounds: boolean, gained = 0): number {
  const [first, last] = [dateOf(start), dateOf(end)];
  const months = calendarMonthsBetween(first, last);
  const days = dayOfMonth(last) - dayOfMonth(first);
  if (days === 0 || (last === lastDayOf(last) && first === lastDayOf(first))) return months;
  const seconds = secondOfDay(epochSecondOf(end)) - secondOfDay(epochSecondOf(start));
  const exact = months + (days * 86_400 + seconds + gained) / (31 * 86_400);
  return rounds ? Math.round(exact * 1e8) / 1e8 : exact;
}

export function flinkUnixTime(time: Long | null): Long {
  return time === null ? -(2n ** 63n) : divideLongs(time, 1e6);
}
