import { trimControls } from "./floating.js";

// Dates and times are canonical text: fixed-width fields and no trailing zeros, so they sort as strings.

function dateOf(year: string, month = "1", day = "1"): string | null {
  const text = `${year.padStart(4, "0")}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const instant = new Date(`${text}T00:00:00Z`);
  return instant.getUTCDate() === Number(day) ? text : null;
}

function timeOf(hour = "0", minute = "0", second = "0", fraction = "", precision = 0): string | null {
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return null;
  const digits = fraction.slice(0, precision).replace(/0+$/, "");
  return [hour, minute, second].map((field) => field.padStart(2, "0")).join(":") + (digits && `.${digits}`);
}

export function timestampOf(fields: readonly (string | undefined)[], precision: number): string | null {
  const [, year = "", month, day, hour, minute, second, fraction, zone] = fields;
  const date = dateOf(year, month, day);
  const time = timeOf(hour, minute, second, fraction, precision);
  if (date === null || time === null) return null;
  const offset = /([+-])(\d\d?):?(\d\d)?$/.exec(zone ?? "");
  if (!offset) return `${date} ${time}`;
  const utc = new Date(
    `${date}T${time.slice(0, 8)}${offset[1]}${offset[2]!.padStart(2, "0")}:${offset[3] ?? "00"}`,
  );
  return Number.isNaN(utc.getTime())
    ? null
    : utc.toISOString().slice(0, 19).replace("T", " ") + time.slice(8);
}

export function parseDate(text: string): string | null {
  const found = /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(text.trim());
  return found && dateOf(found[1]!, found[2], found[3]);
}

export function parseTime(text: string, precision: number): string | null {
  const found = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d+))?)?)?$/.exec(text.trim());
  return found && timeOf(found[1], found[2], found[3], found[4], precision);
}

/** A valid timestamp in full, without an offset. 29 February is left to the general way. */
const FULL_TIMESTAMP =
  /^\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31) (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?$/;

/** Every row of a stream has a timestamp, and most are canonical but for their last digits. */
export function fullTimestamp(text: string, precision: number): string | undefined {
  if (!FULL_TIMESTAMP.test(text)) return undefined;
  let end = Math.min(text.length, 20 + precision);
  while (end > 20 && text.charCodeAt(end - 1) === 0x30) end--;
  return text.slice(0, end > 20 ? end : 19);
}

/** SQL's or ISO 8601's spelling. A time with an offset becomes UTC. */
export function parseTimestamp(text: string, precision: number): string | null {
  const full = fullTimestamp(text[10] === "T" ? text.replace("T", " ").replace(/Z$/, "") : text, precision);
  if (full) return full;
  const found =
    /^(\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d+))?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/.exec(
      text.trim(),
    );
  return found && timestampOf(found, precision);
}

export function parseFlinkDate(text: string): string | null {
  const found = /^(\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?(?: .*)?$/s.exec(text);
  return found && dateOf(found[1]!, found[2], found[3]);
}

export function parseFlinkTimestamp(text: string, precision: number): string | null {
  const full = fullTimestamp(text, precision);
  if (full) return full;
  const found = /^(\d{4})-(\d\d?)-(\d\d?)(?: (\d\d?):(\d\d?):(\d\d?)(?:\.(\d{0,9}))?)?$/.exec(text);
  if (!found) return null;
  // Flink moves a day such as 30 February back to the end of its month.
  for (let day = Number(found[3]); day > 28 && day <= 31 && dateOf(found[1]!, found[2], `${day}`) === null;)
    found[3] = `${--day}`;
  return timestampOf(found, precision);
}

export function parseSparkDate(text: string): string | null {
  const found = /^\+?(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s.exec(trimControls(text));
  return found && dateOf(found[1]!, found[2], found[3]);
}

/** An hour alone needs a `T` before it. With AM or PM, hours run from 1 to 12. */
export function parseSparkTime(text: string, precision: number): string | null {
  const [, hour, minute, second, fraction, half] =
    /^(?:T|(?=\d+:))(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?)?)?[\0- ]*([AaPp][Mm])?$/.exec(
      trimControls(text),
    ) ?? [];
  if (hour === undefined || (half && (Number(hour) < 1 || Number(hour) > 12))) return null;
  const ofDay = half ? `${(Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)}` : hour;
  return timeOf(ofDay, minute, second, fraction, precision);
}

/** A time or timestamp with exactly `precision` digits after the seconds, as Flink prints it. */
export function padFraction(text: string, precision: number): string {
  const [whole = "", fraction = ""] = text.split(".");
  return precision === 0 ? whole : `${whole}.${fraction.padEnd(precision, "0")}`;
}
