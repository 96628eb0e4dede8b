import { failRow, failValue } from "../row-error.js";
import { requireYears, timestampAt } from "../values/calendar.js";
import { parseTimestamp } from "../values/temporal.js";
import { findZone } from "../values/time-zones.js";

export interface LateRows {
  /** How many rows have come after the watermark had passed them. */
  lateRows(): number;
}

export interface EventTime extends LateRows {
  /** Says that no earlier row will come, which gives the results that waited for that. A number is epoch milliseconds. */
  advanceWatermark(time: string | number | Date): void;
}

export interface TableEventTime<Table> extends LateRows {
  /** Says that no earlier row of a table will come. A number is epoch milliseconds. */
  advanceWatermark(table: Table, time: string | number | Date): void;
}

export interface ProcessingTime extends LateRows {
  /** Reads the clock, and gives the results that are due. Call it now and then while no rows come. */
  tick(): void;
}

function twoDigits(text: string, at: number): number {
  return 10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * 0x30;
}

/** Days since 1970, counted in years that start in March so that a leap day comes last. */
function daysToDate(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return 365 * years + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719469;
}

/** The whole milliseconds since 1970 of a canonical TIMESTAMP. */
export function epochMillisOf(time: string): number {
  const days = daysToDate(
    100 * twoDigits(time, 0) + twoDigits(time, 2),
    twoDigits(time, 5),
    twoDigits(time, 8),
  );
  let millis = ((days * 24 + twoDigits(time, 11)) * 60 + twoDigits(time, 14)) * 60 + twoDigits(time, 17);
  for (let at = 20; at < 23; at++) millis = 10 * millis + (at < time.length ? time.charCodeAt(at) - 0x30 : 0);
  return millis;
}

/** The same with the microseconds as a fraction. */
export function exactMillisOf(time: string): number {
  return epochMillisOf(time) + Number(`0.${time.slice(23, 26)}`);
}

/** The bounds of a stream's windows lie close together. */
const RECENT_SECONDS = new Map<number, string>();

export function timestampOfMillis(millis: number): string {
  const second = Math.floor(millis / 1000);
  let time = RECENT_SECONDS.get(second);
  if (time === undefined) {
    if (RECENT_SECONDS.size === 1024) RECENT_SECONDS.clear();
    RECENT_SECONDS.set(second, (time = requireYears(timestampAt(second), "a window")));
  }
  // The leading 1 keeps the zeros after the point.
  let digits = 1_000_000 + Math.round(1000 * (millis - 1000 * second));
  while (digits % 10 === 0) digits /= 10;
  return digits === 1 ? time : `${time}.${`${digits}`.slice(1)}`;
}

/** The latest multiple of `step` after `offset` that is no later than `time`. */
export function alignedDown(time: number, step: number, offset = 0): number {
  return Math.floor((time - offset) / step) * step + offset;
}

/** What the clocks of a zone show at an instant. */
export function wallMillis(instant: number, zone: string): number {
  return instant + 1000 * findZone(zone)!(Math.floor(instant / 1000));
}

/** The instant after which the clocks of a zone never again show a time before `end`. */
export function endingInstant(end: number, zone: string): number {
  const [before, after] = [-86_400_000, 86_400_000].map((day) => wallMillis(end + day, zone) - end - day);
  return end - (wallMillis(end - 1 - after!, zone) === end - 1 ? after! : before!);
}

export function failNoTime(where: string): never {
  return failRow("the row's time is NULL", where);
}

/** A caller's time in epoch milliseconds. */
export function givenMillis(time: string | number | Date): number {
  const text = typeof time === "string" ? parseTimestamp(time, 3) : undefined;
  const millis = text === undefined ? Number(time ?? NaN) : text === null ? NaN : epochMillisOf(text);
  return Number.isNaN(millis) ? failValue(time, "time", "advanceWatermark") : millis;
}
