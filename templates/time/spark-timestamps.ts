import { failRow, showValue } from "../row-error.js";
import { trimControls } from "../values/floating.js";
import type { Long } from "../values/long.js";
import { failYears } from "./calendar.js";
import { parseSparkDate, timestampOfDigits } from "./parse-time.js";
import { loadTime, scanTimestamp, TIME_BYTES } from "./time-scans.js";
import { findZone, type ZoneRules } from "./time-zones.js";

/** The fields of a text, and the zone that follows its seconds, if any does. */
function sparkTimestampParts(text: string): readonly [fields: RegExpExecArray, zone?: ZoneRules] | null {
  const found =
    /^\+?0{0,2}(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?[\0- ]*([A-Z+-][\w/:+-]*)?)?)?)?)?)?$/.exec(
      trimControls(text),
    );
  if (!found?.[8]) return found && [found];
  // `findZone` also takes a name in any case, and Flink's GMT+800.
  const zone = /\/[a-z]|[+-]\d{3}$/.test(found[8]) ? null : findZone(found[8]);
  return zone && [found, zone];
}

/** The instant that a text spells, in the zone that it names, or else in `zone`, or else in UTC. */
export function parseSparkTimestamp(text: string, zone?: ZoneRules): Long | null {
  const scanned = scanTimestamp(TIME_BYTES, 0, loadTime(text), 6, "iso", zone);
  if (scanned !== null) return scanned;
  const parts = sparkTimestampParts(text);
  return parts && timestampOfDigits(parts[0], 6, parts[1] ?? zone);
}

/** A zone in the text must be a real one, and is then ignored. */
export function parseSparkWallClock(text: string): Long | null {
  const scanned = scanTimestamp(TIME_BYTES, 0, loadTime(text), 6, "local");
  if (scanned !== null) return scanned;
  const parts = sparkTimestampParts(text);
  return parts && timestampOfDigits(parts[0], 6);
}

/** Fails a text whose year is at most `most` from 0, if `parse` takes it with a near year that has the same calendar. */
function refuseFarYear(
  text: string,
  most: number,
  parse: (text: string) => Long | null,
  where: string,
): null {
  // Most bad text ends here. A zone can move a time of the first or the last year out.
  if (!/^[\0- \x7f+]*(?:-\d{4}|\d{5}|0000|9999)/.test(text)) return null;
  const [, sign = "", year = "", rest] = /^([+-]?)(\d{4,})(-.*|)$/s.exec(trimControls(text)) ?? [];
  const isRead = year !== "" && year.length <= `${most}`.length && Number(year) <= most;
  return isRead && parse(`${2400 + (Number(sign + year) % 400)}${rest}`) !== null
    ? failYears(where, text)
    : null;
}

/** For a text that `parseSparkDate` refused. Spark's years go further, and what it can read is no NULL. */
export function refuseFarDate(text: string, where: string): null {
  return refuseFarYear(text, 5_881_580, parseSparkDate, where);
}

export function refuseFarWallClock(text: string, where: string): null {
  return refuseFarYear(text, 294_247, parseSparkWallClock, where);
}

/** Spark also reads a time of day alone as an instant, on the date that its clock shows. */
export function refuseFarInstant(text: string, where: string): null {
  const time = /^(?:T|(?=\d\d?:))(\d.*)/.exec(trimControls(text))?.[1];
  if (time !== undefined && parseSparkWallClock(`2000-01-01 ${time}`) !== null)
    failRow(`${showValue(text)} has no date, which Spark would take from its clock`, where);
  return refuseFarWallClock(text, where);
}
