import { failRow, failValue, showValue } from "../row-error.js";
import { trimControls } from "../values/floating.js";
import type { Long } from "../values/long.js";
import { daysInMonth, makeDate } from "./calendar.js";
import { loadTime, scanDate, scanTime, scanTimestamp, TIME_BYTES } from "./time-scans.js";
import { instantSecond, type ZoneRules } from "./time-zones.js";
import { preciseTimestampAt } from "./timestamps.js";

// The parsers of dates and times that have no pattern. Each tries a scan first, and then its whole grammar.

function dateOfDigits(year: string, month = "1", day = "1"): number | null {
  return makeDate(Number(year), Number(month), Number(day));
}

/** NaN if a field is out of range. */
function secondOfDigits(hour = "0", minute = "0", second = "0"): number {
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return NaN;
  return 3600 * Number(hour) + 60 * Number(minute) + Number(second);
}

export function nanoOfDigits(fraction: string | undefined, precision: number): number {
  return Number((fraction ?? "").slice(0, precision).padEnd(9, "0"));
}

/** From a match of the fields from the year to the fraction. They are `offset` seconds ahead of UTC, or in that zone. */
export function timestampOfDigits(
  fields: readonly (string | undefined)[],
  precision: number,
  offset: number | ZoneRules = 0,
): Long | null {
  const [, year = "", month, day, hour, minute, second, fraction] = fields;
  const wall = 86_400 * (dateOfDigits(year, month, day) ?? NaN) + secondOfDigits(hour, minute, second);
  if (Number.isNaN(wall)) return null;
  const instant = typeof offset === "number" ? wall - offset : instantSecond(wall, offset);
  return preciseTimestampAt(instant, nanoOfDigits(fraction, precision), precision);
}

export function parseDate(text: string): number | null {
  const scanned = scanDate(TIME_BYTES, 0, loadTime(text));
  if (scanned !== null) return scanned;
  const found = /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(text.trim());
  return found && dateOfDigits(found[1]!, found[2], found[3]);
}

export function parseTime(text: string, precision: number): Long | null {
  const scanned = scanTime(TIME_BYTES, 0, loadTime(text), precision);
  if (scanned !== null) return scanned;
  const found = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d+))?)?)?$/.exec(text.trim());
  return (
    found &&
    preciseTimestampAt(
      secondOfDigits(found[1], found[2], found[3]),
      nanoOfDigits(found[4], precision),
      precision,
    )
  );
}

/** SQL's or ISO 8601's spelling. A time without an offset is in `zone`, or else in UTC. */
export function parseTimestamp(text: string, precision: number, zone?: ZoneRules): Long | null {
  const scanned = scanTimestamp(TIME_BYTES, 0, loadTime(text), precision, "iso", zone);
  if (scanned !== null) return scanned;
  const found =
    /^(\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d+))?)? ?(Z|[+-](\d\d)(?::?(\d\d))?)?)?$/.exec(
      text.trim(),
    );
  if (!found) return null;
  const offset = (found[8]?.[0] === "-" ? -1 : 1) * secondOfDigits(found[9], found[10]);
  return timestampOfDigits(found, precision, found[8] ? offset : zone);
}

export function failFlinkTime(text: string, type: string, where: string): never {
  const found = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/i.exec(text);
  if (!found) return failValue(text, type, where);
  const hint =
    type === "DATE"
      ? "CAST(LEFT(text, 10) AS DATE)"
      : found[2]?.includes(":")
        ? `TO_TIMESTAMP_LTZ(UNIX_TIMESTAMP(text, 'yyyy-MM-dd''T''HH:mm:ss${found[1] ? ".SSS" : ""}XXX'), 0)`
        : `CAST(REPLACE(REPLACE(text, 'T', ' '), 'Z', '') AS ${type})`;
  return failRow(
    `${showValue(text)} is not a valid ${type}; Flink casts no RFC 3339 time: write ${hint}, or declare a TIMESTAMP_LTZ column of a 'logfmt' or 'json' table`,
    where,
  );
}

export function parseFlinkDate(text: string): number | null {
  const scanned = scanDate(TIME_BYTES, 0, loadTime(text), " ");
  if (scanned !== null) return scanned;
  const found = /^(\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?(?: .*)?$/s.exec(text);
  return found && dateOfDigits(found[1]!, found[2], found[3]);
}

export function parseFlinkTimestamp(text: string, precision: number, zone?: ZoneRules): Long | null {
  const scanned = scanTimestamp(TIME_BYTES, 0, loadTime(text), precision, "sql", zone);
  if (scanned !== null) return scanned;
  const found = /^(\d{4})-(\d\d?)-(\d\d?)(?: (\d\d?):(\d\d?):(\d\d?)(?:\.(\d{0,9}))?)?$/.exec(text);
  if (!found) return null;
  // Flink moves a day such as 30 February back to the end of its month.
  if (Number(found[3]) <= 31)
    found[3] = `${Math.min(Number(found[3]), daysInMonth(Number(found[1]), Number(found[2])))}`;
  return timestampOfDigits(found, precision, zone);
}

export function parseSparkDate(text: string): number | null {
  const scanned = scanDate(TIME_BYTES, 0, loadTime(text), " T");
  if (scanned !== null) return scanned;
  const found = /^\+?0{0,3}(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s.exec(trimControls(text));
  return found && dateOfDigits(found[1]!, found[2], found[3]);
}

/** An hour alone needs a `T` before it. With AM or PM, hours run from 1 to 12. */
export function parseSparkTime(text: string, precision: number): Long | null {
  const scanned = scanTime(TIME_BYTES, 0, loadTime(text), precision);
  if (scanned !== null) return scanned;
  const [, hour, minute, second, fraction, half] =
    /^(?:T|(?=\d+:))(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?)?)?[\0- ]*([AaPp][Mm])?$/.exec(
      trimControls(text),
    ) ?? [];
  if (hour === undefined || (half && (Number(hour) < 1 || Number(hour) > 12))) return null;
  const ofDay = half ? `${(Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)}` : hour;
  return preciseTimestampAt(
    secondOfDigits(ofDay, minute, second),
    nanoOfDigits(fraction, precision),
    precision,
  );
}
