import { failRow } from "../row-error.js";
import type { Long } from "../values/long.js";
import {
  dateAt,
  dayOfMonth,
  dayOfYear,
  daysInMonth,
  failYears,
  fitDate,
  isoWeekdayOf,
  monthOf,
  quarterOf,
  yearOf,
} from "./calendar.js";
import { nanoOfDigits } from "./parse-time.js";
import { fractionDigits } from "./time-text.js";
import {
  offsetSeconds,
  offsetText,
  toInstant,
  toWallClock,
  zoneOffset,
  type ZoneRules,
} from "./time-zones.js";
import { dateOf, hourOf, minuteOf, secondOf, timestampAt } from "./timestamps.js";

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");
export const HALF_NAMES = ["AM", "PM"];

/** Plain text, or a letter of a Java date pattern and how often it is written. `N` stands for milliseconds as a number, and `[` and `]` enclose what a text may leave out. */
export type DatePart = string | readonly [letter: string, count: number];

/** `offset` is the seconds by which the time is ahead of UTC, and `zoneName` gives what `z` writes. */
export function formatTime(
  parts: readonly DatePart[],
  epochSecond: number,
  nano: number,
  offset = 0,
  zoneName = (): string => "UTC",
): string {
  let text = "";
  for (const part of parts) {
    if (typeof part === "string") text += part;
    else if (part[0] === "z") text += zoneName();
    else if (part[0] === "S") text += fractionDigits(nano, part[1]);
    else if (part[0] === "N") text += `${Math.floor(nano / 1e6)}`.padStart(part[1], "0");
    else if ("XxZ".includes(part[0])) text += formatOffset(offset, part[0], part[1]);
    else text += formatField(epochSecond, part[0], part[1]);
  }
  return text;
}

/** What `z` writes for a zone, by its offset in seconds, from the start of the year `since`. */
export interface ZoneNames {
  readonly since: number;
  readonly names: Readonly<Record<number, string>>;
}

export function zoneNameAt(instant: Long, zone: ZoneRules, known?: ZoneNames): string | undefined {
  return known && yearOf(dateOf(instant)) >= known.since ? known.names[zoneOffset(instant, zone)] : undefined;
}

export function failZoneName(zone: string, instant: string, where: string): never {
  return failRow(`\`z\` knows no name for ${zone} at ${instant} UTC; \`XXX\` gives the offset`, where);
}

export function formatOffset(offset: number, letter: string, count: number): string {
  return letter === "X" && offset === 0 ? "Z" : offsetText(offset, letter === "Z" ? 2 : count);
}

function saturdayOf(date: number): number {
  return date + 6 - (isoWeekdayOf(date) % 7);
}

/** A field that is no finer than the second. */
export function formatField(epochSecond: number, letter: string, count: number): string {
  const date = Math.floor(epochSecond / 86_400);
  const digits = (value: number): string => `${value}`.padStart(count, "0");
  const name = (whole: string | undefined): string => whole!.slice(0, count < 4 ? 3 : undefined);
  switch (letter) {
    case "y":
      return digits(yearOf(date) % (count === 2 ? 100 : 10000));
    case "G":
      return yearOf(date) > 0 ? "AD" : "BC";
    // Weeks are those of US English: they start on Sunday, and the first is the one with the 1st in it.
    case "Y":
      return digits(yearOf(saturdayOf(date)) % (count === 2 ? 100 : 100_000));
    case "w":
      return digits(Math.ceil(dayOfYear(saturdayOf(date)) / 7));
    case "W":
      return digits(Math.ceil((dayOfMonth(date) + saturdayOf(date) - date) / 7));
    case "u":
      return digits(isoWeekdayOf(date));
    case "Q": {
      const quarter = quarterOf(date);
      if (count < 3) return digits(quarter);
      return count === 3 ? `Q${quarter}` : `${["1st", "2nd", "3rd", "4th"][quarter - 1]} quarter`;
    }
    case "M":
      return count < 3 ? digits(monthOf(date)) : name(MONTH_NAMES[monthOf(date) - 1]);
    case "d":
      return digits(dayOfMonth(date));
    case "D":
      return digits(dayOfYear(date));
    case "E":
      return name(DAY_NAMES[isoWeekdayOf(date) - 1]);
    case "a":
      return hourOf(epochSecond) < 12 ? "AM" : "PM";
    case "H":
      return digits(hourOf(epochSecond));
    case "k":
      return digits(hourOf(epochSecond) || 24);
    case "K":
      return digits(hourOf(epochSecond) % 12);
    case "h":
      return digits(hourOf(epochSecond) % 12 || 12);
    case "m":
      return digits(minuteOf(epochSecond));
    case "s":
      return digits(secondOf(epochSecond));
    default:
      return "";
  }
}

/**
 * A date pattern as a regex, with the letter of each group. `Y` is a year that may have two digits.
 *
 * - `strict`: a field out of range is refused.
 * - `smart`: 30 February is the month's last day, 24:00 is the next midnight, and an offset is ignored.
 * - `lenient`: a field out of range carries over.
 * - `checked`: text is read as by `lenient`, but a field out of range is refused, and so is a time that the clocks skip.
 */
export interface DateReader {
  readonly regex: RegExp;
  readonly letters: string;
  readonly manner: "strict" | "smart" | "lenient" | "checked";
}

interface ReadingPlace {
  /** Where a text without an offset is. UTC, if left out. */
  readonly zone?: ZoneRules;
  readonly zoneCalled?: (name: string) => ZoneRules | null;
  /** If given, a time outside the years 0000 to 9999 fails the row. Otherwise it is `null`, like bad text. */
  readonly where?: string;
}

/** Of a time that happens twice, SimpleDateFormat takes the later. */
export function readTime(
  text: string,
  { regex, letters, manner }: DateReader,
  { zone, zoneCalled, where }: ReadingPlace = {},
): Long | null {
  const isSimple = manner === "lenient" || manner === "checked";
  const match = regex.exec(text);
  if (!match) return null;
  const field = (letter: string, from = 0): string | undefined => {
    const group = letters.indexOf(letter, from) + 1;
    return group === 0 ? undefined : (match[group] ?? field(letter, group));
  };
  const numberOf = (letter: string, otherwise: number, names: readonly string[] = []): number => {
    const found = field(letter)?.toLowerCase();
    if (found === undefined) return otherwise;
    return /\d/.test(found)
      ? Number(found)
      : names.findIndex((name) => name.toLowerCase().startsWith(found)) + 1;
  };
  let year = numberOf("y", numberOf("Y", 1970));
  if (/^\d\d$/.test(field("Y") ?? ""))
    year += isSimple && year + 2000 > new Date().getUTCFullYear() + 20 ? 1900 : 2000;
  // The other fields of a far year are checked in a near one that has the same calendar.
  const isFar = manner !== "lenient" && (year > 9999 || (year < 0 && !isSimple));
  if (isFar && Math.abs(year) > 999_999_999) return null;
  if (isFar) year = 2400 + (year % 400);
  const counted = field("D") && !isSimple ? dateAt(year, 1, numberOf("D", 1)) : undefined;
  const month = numberOf("M", counted === undefined ? 1 : monthOf(counted), MONTH_NAMES);
  let day = numberOf("d", counted === undefined ? numberOf("D", 1) : dayOfMonth(counted));
  if (counted !== undefined && (yearOf(counted) !== year || dateAt(year, month, day) !== counted))
    return null;
  const [clock, minute, second] = [numberOf("h", 12), numberOf("m", 0), numberOf("s", 0)];
  const hour = numberOf("H", (clock === 12 ? 0 : clock) + (/^p/i.test(field("a") ?? "") ? 12 : 0));
  const millis = numberOf("N", 0);
  const nano =
    nanoOfDigits(field("S"), manner === "strict" ? 6 : 3) + (((millis % 1000) + 1000) % 1000) * 1e6;
  const offset = manner === "smart" ? 0 : offsetSeconds(field("X") ?? "");
  if (manner !== "lenient") {
    const days = field("D") && isSimple ? 337 + daysInMonth(year, 2) : daysInMonth(year, month);
    if (manner === "smart" && day <= 31) day = Math.min(day, days);
    const lastHour = manner === "smart" && minute + second + nano === 0 ? 24 : 23;
    if (month < 1 || month > 12 || day < 1 || day > days || hour > lastHour || minute > 59 || second > 59)
      return null;
    if (
      clock > 12 ||
      (clock < 1 && manner !== "smart") ||
      Math.min(year, hour, minute, second, millis) < 0 ||
      millis > 999 ||
      Math.abs(offset) > 64800
    )
      return null;
    const weekday = isoWeekdayOf(dateAt(year, month, day));
    if (numberOf("E", weekday, DAY_NAMES) !== weekday) return null;
  }
  const carried = Math.floor((month - 1) / 12);
  if (!(Math.abs(year + carried) < 200_000)) return null;
  const date = dateAt(year + carried, month - 12 * carried, day);
  const time = timestampAt(
    date * 86_400 + hour * 3600 + minute * 60 + second + Math.floor(millis / 1000) - offset,
    nano / 1000,
  );
  const rules = field("X") ? undefined : field("z") && zoneCalled ? zoneCalled(field("z")!) : zone;
  if (rules === null) return null;
  const instant = rules ? toInstant(time, rules, isSimple ? "later" : undefined) : time;
  if (isFar || instant === null) return where === undefined ? null : failYears(where, text);
  return manner === "checked" && rules && toWallClock(instant, rules) !== time ? null : instant;
}

/** A reader that needs the fields with these letters to be there, and makes no use of them. */
export function ignoringFields(reader: DateReader, letters: RegExp): DateReader {
  return { ...reader, letters: reader.letters.replace(letters, "-") };
}

/** What Flink's TO_TIMESTAMP falls back on where the pattern doesn't fit: JDBC's `2024-2-9 1:02:03`. */
export function readJdbcTime(text: string): Long | null {
  const regex = /^(\d{4})-(0?[1-9]|1[0-2])-(0?[1-9]|[12]\d|3[01])(?: (\d+):(\d+):(\d+)(?:\.(\d{1,9}))?)?$/;
  return readTime(text.trim(), { regex, letters: "yMdHmsS", manner: "lenient" });
}

export function nextWeekday(date: number, name: string): number | null {
  const wanted = name.toLowerCase();
  const day = DAY_NAMES.findIndex((each) =>
    [2, 3, 9].some((length) => each.slice(0, length).toLowerCase() === wanted),
  );
  return day < 0 ? null : fitDate(date + ((day + 7 - isoWeekdayOf(date)) % 7) + 1);
}
