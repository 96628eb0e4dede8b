import { failRow, failValue } from "../row-error.js";
import { requireYears } from "../time/calendar.js";
import { parseTimestamp } from "../time/parse-time.js";
import { zoneNamed } from "../time/time-zones.js";
import { floorUnits, pastUnit, timestampAt } from "../time/timestamps.js";
import type { Long } from "../values/long.js";

interface LateRows {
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

/** Watermarks and windows count in milliseconds since 1970. */
export function floorMillis(time: Long): number {
  return Number(floorUnits(time, 1000));
}

/** The same with the microseconds as a fraction. */
export function exactMillis(time: Long): number {
  return floorMillis(time) + pastUnit(time, 1000) / 1000;
}

/** The inverse of both. */
export function windowBound(millis: number): Long {
  const second = Math.floor(millis / 1000);
  return requireYears(timestampAt(second, Math.round(1000 * (millis - 1000 * second))), "a window");
}

/** The latest multiple of `step` after `offset` that is no later than `time`. */
export function alignedDown(time: number, step: number, offset = 0): number {
  return Math.floor((time - offset) / step) * step + offset;
}

/** What the clocks of a zone show at an instant. */
export function wallMillis(instant: number, zone: string): number {
  return instant + 1000 * zoneNamed(zone)(Math.floor(instant / 1000));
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
  const parsed = typeof time === "string" ? parseTimestamp(time, 3) : undefined;
  const millis = parsed === undefined ? Number(time ?? NaN) : parsed === null ? NaN : floorMillis(parsed);
  return Number.isNaN(millis) ? failValue(time, "time", "advanceWatermark") : millis;
}
