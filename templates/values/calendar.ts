import { failRow, RowError } from "../row-error.js";
import { toLong, type Long } from "./long.js";

// These take a DATE or a TIMESTAMP as canonical text. An instant is held as its time in UTC.

export function epochSecondOf(time: string): number {
  return Date.parse(`${time.slice(0, 10)}T${time.slice(11, 19) || "00:00:00"}Z`) / 1000;
}

export function nanoOf(time: string): number {
  return Number(time.slice(20).padEnd(9, "0"));
}

export function epochNanoOf(time: string): bigint {
  return BigInt(epochSecondOf(time)) * 1_000_000_000n + BigInt(nanoOf(time));
}

export function epochDayOf(time: string): number {
  return Math.floor(epochSecondOf(time) / 86400);
}

/** Null outside the years 0000 to 9999. */
export function timestampAt(second: number, nano = 0): string | null {
  if (!(second >= -62167219200 && second < 253402300800)) return null;
  const fraction = nano === 0 ? "" : `.${`${nano}`.padStart(9, "0").replace(/0+$/, "")}`;
  return new Date(second * 1000).toISOString().slice(0, 19).replace("T", " ") + fraction;
}

export const OUTSIDE_YEARS = "the result is outside the years 0000 to 9999";

export function requireYears(time: string | null, where: string): string {
  return time ?? failRow(OUTSIDE_YEARS, where);
}

/** A month or a day that is out of range carries over. */
export function epochSecondAt(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000;
}

export function daysInMonth(year: number, month: number): number {
  return (epochSecondAt(year, month + 1, 1) - epochSecondAt(year, month, 1)) / 86400;
}

export function makeDate(year: number, month: number, day: number): string | null {
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return null;
  return timestampAt(epochSecondAt(year, month, day))?.slice(0, 10) ?? null;
}

/** `second` is a DECIMAL. A leap second of exactly 60 is the start of the next minute. */
export function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: string,
): string | null {
  const micros = Math.round(Number(second) * 1e6);
  if (
    !makeDate(year, month, day) ||
    Math.min(hour, minute, micros) < 0 ||
    hour > 23 ||
    minute > 59 ||
    micros > 60e6
  )
    return null;
  return timestampAt(
    epochSecondAt(year, month, day) + hour * 3600 + minute * 60 + Math.floor(micros / 1e6),
    (micros % 1e6) * 1000,
  );
}

/** A date stays a date, and moves by the whole days only. */
export function addNanos(time: string, count: Long, nanosEach: bigint, where: string): string {
  const nanos = BigInt(count) * nanosEach;
  const total = epochNanoOf(time) + (time.length === 10 ? nanos - (nanos % 86_400_000_000_000n) : nanos);
  const nano = ((total % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  const moved = requireYears(timestampAt(Number((total - nano) / 1_000_000_000n), Number(nano)), where);
  return time.length === 10 ? moved.slice(0, 10) : moved;
}

function shiftMonths(time: string, months: number): string | null {
  const [year, month] = [timeField(time, "YEAR"), timeField(time, "MONTH") + months];
  const day = Math.min(timeField(time, "DAY"), daysInMonth(year, month));
  const midnight = timestampAt(epochSecondAt(year, month, day));
  return midnight && midnight.slice(0, 10) + time.slice(10);
}

/** A day that the new month lacks becomes its last. */
export function addMonths(time: string, count: Long, monthsEach: number, where: string): string {
  return requireYears(shiftMonths(time, Number(count) * monthsEach), where);
}

export function lastDayOf(time: string): string {
  return time.slice(0, 8) + daysInMonth(timeField(time, "YEAR"), timeField(time, "MONTH"));
}

export type TimeField =
  | "YEAR"
  | "QUARTER"
  | "MONTH"
  | "WEEK"
  | "ISOYEAR"
  | "DAY"
  | "DOY"
  | "DOW"
  | "ISODOW"
  | "HOUR"
  | "MINUTE"
  | "SECOND"
  | "MILLISECOND"
  | "EPOCH";

/** WEEK is ISO 8601's. DOW counts from Sunday as 1, and ISODOW from Monday. */
export function timeField(time: string, field: TimeField): number {
  switch (field) {
    case "YEAR":
      return Number(time.slice(0, 4));
    case "QUARTER":
      return Math.ceil(timeField(time, "MONTH") / 3);
    case "MONTH":
      return Number(time.slice(5, 7));
    case "DAY":
      return Number(time.slice(8, 10));
    case "HOUR":
      return Number(time.slice(11, 13));
    case "MINUTE":
      return Number(time.slice(14, 16));
    case "SECOND":
      return Number(time.slice(17, 19));
    case "MILLISECOND":
      return Math.floor(nanoOf(time) / 1e6);
    case "EPOCH":
      return epochSecondOf(time);
    case "DOY":
      return epochDayOf(time) - epochDayOf(`${time.slice(0, 4)}-01-01`) + 1;
    case "DOW":
      return new Date(epochSecondOf(time) * 1000).getUTCDay() + 1;
    case "ISODOW":
      return timeField(time, "DOW") - 1 || 7;
    default: {
      // A week belongs to the year of its Thursday.
      const thursday = (epochDayOf(time) + 4 - timeField(time, "ISODOW")) * 86400;
      const year = new Date(thursday * 1000).getUTCFullYear();
      return field === "ISOYEAR" ? year : Math.floor((thursday - epochSecondAt(year, 1, 1)) / 604800) + 1;
    }
  }
}

/** The start of the span of `months` months that holds `time`. */
export function floorMonths(time: string, months: number): string {
  const month = timeField(time, "MONTH") - ((timeField(time, "MONTH") - 1) % months);
  return `${time.slice(0, 5)}${`${month}`.padStart(2, "0")}-01${time.length > 10 ? " 00:00:00" : ""}`;
}

/** The start of the span of `nanos` that holds `time`. Spans are counted from the epoch day `firstDay`. */
export function floorNanos(time: string, nanos: bigint, firstDay: number, where: string): string {
  const since = epochNanoOf(time) - BigInt(firstDay) * 86_400_000_000_000n;
  return addNanos(time, -1, ((since % nanos) + nanos) % nanos, where);
}

export function nanosBetween(start: string, end: string, nanosEach: bigint): Long {
  return toLong((epochNanoOf(end) - epochNanoOf(start)) / nanosEach);
}

function calendarMonthsBetween(start: string, end: string): number {
  return (
    12 * (timeField(end, "YEAR") - timeField(start, "YEAR")) +
    timeField(end, "MONTH") -
    timeField(start, "MONTH")
  );
}

/** Whole months, as `java.time` counts them. */
export function sparkMonthsBetween(start: string, end: string): number {
  const [from, to] = [start.slice(11), end.slice(11)];
  const days =
    end.slice(0, 10) > start.slice(0, 10) && to < from
      ? -1
      : end.slice(0, 10) < start.slice(0, 10) && to > from
        ? 1
        : 0;
  const last = timestampAt(epochSecondOf(end) + days * 86400)!;
  return (
    Math.trunc(
      (calendarMonthsBetween(start, last) * 32 + timeField(last, "DAY") - timeField(start, "DAY")) / 32,
    ) + 0
  );
}

/** Whole months, as Flink counts them: by the dates, and by the time of day only where the days meet. */
export function flinkMonthsBetween(start: string, end: string): number {
  const [from, to] = [start.slice(0, 10), end.slice(0, 10)];
  const forwards = (a: string, b: string): number =>
    calendarMonthsBetween(a, b) - Number(shiftMonths(a, calendarMonthsBetween(a, b))! > b);
  const months = from <= to ? forwards(from, to) : 0 - forwards(to, from);
  return months - Number(shiftMonths(from, months) === to && end.slice(11) < start.slice(11));
}

/** Spark's MONTHS_BETWEEN, in which every month has 31 days. `gained` is added to the seconds between the times of day. */
export function fractionalMonths(end: string, start: string, rounds: boolean, gained = 0): number {
  const months = calendarMonthsBetween(start, end);
  const days = timeField(end, "DAY") - timeField(start, "DAY");
  if (days === 0 || (end.startsWith(lastDayOf(end)) && start.startsWith(lastDayOf(start)))) return months;
  const secondOfDay = (time: string): number => epochSecondOf(time) - epochDayOf(time) * 86400;
  const exact = months + (days * 86400 + secondOfDay(end) - secondOfDay(start) + gained) / (31 * 86400);
  return rounds ? Math.round(exact * 1e8) / 1e8 : exact;
}

/** How many whole units have passed since 1970 began, rounded down. */
export function unitsSinceEpoch(time: string, nanosEach: bigint): Long {
  return toLong(
    BigInt(epochSecondOf(time)) * (1_000_000_000n / nanosEach) + BigInt(nanoOf(time)) / nanosEach,
  );
}

export function timestampAtMillis(millis: number): string | null {
  const second = Math.floor(millis / 1000);
  return timestampAt(second, Math.floor(millis - second * 1000) * 1e6);
}

/** Null outside the years 0000 to 9999, or for null. */
export function timestampAtMicros(micros: Long | null): string | null {
  if (micros === null) return null;
  const fraction = ((BigInt(micros) % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return timestampAt(Number((BigInt(micros) - fraction) / 1_000_000n), Number(fraction) * 1000);
}

/** A time of day moved, around the clock. */
export function addToTime(time: string, count: Long, nanosEach: bigint): string {
  return addNanos(`1970-01-02 ${time}`, (BigInt(count) * nanosEach) % 86_400_000_000_000n, 1n, "").slice(11);
}

/** A time of day moved, or null if that passes midnight. */
export function addWithinDay(time: string, count: Long, nanosEach: bigint): string | null {
  const nanos = epochNanoOf(`1970-01-01 ${time}`) + BigInt(count) * nanosEach;
  return nanos < 0n || nanos >= 86_400_000_000_000n ? null : addToTime(time, count, nanosEach);
}

/** `second` is a DECIMAL. */
export function makeTime(hour: number, minute: number, second: string): string | null {
  return Number(second) < 60 ? (makeTimestamp(1970, 1, 1, hour, minute, second)?.slice(11) ?? null) : null;
}

/** Null in place of an error of SQL's. A year that only the engine can hold stays an error, since NULL would be wrong. */
export function nullIfFailing<Result>(compute: () => Result): Result | null {
  try {
    return compute();
  } catch (error) {
    if (error instanceof RowError && !error.message.endsWith(OUTSIDE_YEARS)) return null;
    throw error;
  }
}

export function flinkUnixTime(time: string | null): Long {
  return time === null ? -(2n ** 63n) : nanosBetween("1970-01-01", time, 1_000_000_000n);
}
