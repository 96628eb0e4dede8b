import { failRow } from "../row-error.js";
import { daysInMonth, epochSecondAt, nanoOf, requireYears, timeField, timestampAt } from "./calendar.js";
import { offsetSeconds, offsetText, toInstant, toWallClock, zoneOffset } from "./time-zones.js";

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

/** Plain text, or a letter of a Java date pattern and how often it is written. `N` stands for milliseconds as a number, and `[` and `]` enclose what a text may leave out. */
export type DatePart = string | readonly [letter: string, count: number];

export function formatTime(time: string, parts: readonly DatePart[], offset = 0): string {
  let text = "";
  for (const part of parts)
    text += typeof part === "string" ? part : formatTimePart(time, part[0], part[1], offset);
  return text;
}

/** What `z` writes for a zone, by its offset in seconds, from the start of the year `since`. */
export interface ZoneNames {
  readonly since: number;
  readonly names: Readonly<Record<number, string>>;
}

export function formatInstant(
  time: string,
  parts: readonly DatePart[],
  zone: string,
  where: string,
  known?: ZoneNames,
): string {
  const offset = zoneOffset(time, zone);
  const name = (): string =>
    (known && timeField(time, "YEAR") >= known.since ? known.names[offset] : undefined) ??
    failRow(`\`z\` knows no name for ${zone} at ${time} UTC; \`XXX\` gives the offset`, where);
  const named = parts.map((part) => (typeof part === "object" && part[0] === "z" ? name() : part));
  return formatTime(requireYears(toWallClock(time, zone), where), named, offset);
}

function formatTimePart(time: string, letter: string, count: number, offset: number): string {
  const digits = (value: number): string => `${value}`.padStart(count, "0");
  const name = (whole: string | undefined): string => whole!.slice(0, count < 4 ? 3 : undefined);
  switch (letter) {
    case "y":
      return digits(timeField(time, "YEAR") % (count === 2 ? 100 : 10000));
    case "Q": {
      const quarter = timeField(time, "QUARTER");
      if (count < 3) return digits(quarter);
      return count === 3 ? `Q${quarter}` : `${["1st", "2nd", "3rd", "4th"][quarter - 1]} quarter`;
    }
    case "M":
      return count < 3 ? digits(timeField(time, "MONTH")) : name(MONTH_NAMES[timeField(time, "MONTH") - 1]);
    case "d":
      return digits(timeField(time, "DAY"));
    case "D":
      return digits(timeField(time, "DOY"));
    case "E":
      return name(DAY_NAMES[timeField(time, "ISODOW") - 1]);
    case "a":
      return timeField(time, "HOUR") < 12 ? "AM" : "PM";
    case "H":
      return digits(timeField(time, "HOUR"));
    case "k":
      return digits(timeField(time, "HOUR") || 24);
    case "K":
      return digits(timeField(time, "HOUR") % 12);
    case "h":
      return digits(timeField(time, "HOUR") % 12 || 12);
    case "m":
      return digits(timeField(time, "MINUTE"));
    case "s":
      return digits(timeField(time, "SECOND"));
    case "S":
      return `${nanoOf(time)}`.padStart(9, "0").slice(0, count);
    case "N":
      return digits(timeField(time, "MILLISECOND"));
    case "[":
    case "]":
      return "";
    case "z":
      return "UTC";
    default:
      return letter === "X" && offset === 0 ? "Z" : offsetText(offset, letter === "Z" ? 2 : count);
  }
}

/**
 * A date pattern as a regex, with the letter of each group. `Y` is a year that may have two digits.
 *
 * - `strict`: a field out of range is refused.
 * - `smart`: 30 February is the month's last day, 24:00 is the next midnight, and an offset is ignored.
 * - `lenient`: a field out of range carries over.
 */
export interface DateReader {
  readonly regex: RegExp;
  readonly letters: string;
  readonly manner: "strict" | "smart" | "lenient";
}

/** `place` gives the instant for a text that has no offset. */
export function readTime(
  text: string,
  { regex, letters, manner }: DateReader,
  precision: number,
  place?: (wall: string | null) => string | null,
): string | null {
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
    year += manner === "lenient" && year + 2000 > new Date().getUTCFullYear() + 20 ? 1900 : 2000;
  const month = numberOf("M", 1, MONTH_NAMES);
  let day = numberOf("d", numberOf("D", 1));
  const [clock, minute, second] = [numberOf("h", 12), numberOf("m", 0), numberOf("s", 0)];
  const hour = numberOf("H", (clock === 12 ? 0 : clock) + (/^p/i.test(field("a") ?? "") ? 12 : 0));
  const millis = numberOf("N", 0);
  const nano =
    Number((field("S") ?? "").slice(0, precision).padEnd(9, "0")) + (((millis % 1000) + 1000) % 1000) * 1e6;
  const offset = manner === "smart" ? 0 : offsetSeconds(field("X") ?? "");
  if (manner !== "lenient") {
    const days = field("D") ? 337 + daysInMonth(year, 2) : daysInMonth(year, month);
    if (manner === "smart" && day <= 31) day = Math.min(day, days);
    const lastHour = manner === "smart" && minute + second + nano === 0 ? 24 : 23;
    if (month < 1 || month > 12 || day < 1 || day > days || hour > lastHour || minute > 59 || second > 59)
      return null;
    if (clock > 12 || (clock < 1 && manner === "strict") || Math.abs(offset) > 64800) return null;
    const weekday = new Date(epochSecondAt(year, month, day) * 1000).getUTCDay() || 7;
    if (numberOf("E", weekday, DAY_NAMES) !== weekday) return null;
  }
  const time = timestampAt(
    epochSecondAt(year, month, day) + hour * 3600 + minute * 60 + second + Math.floor(millis / 1000) - offset,
    nano,
  );
  return place && !field("X") ? place(time) : time;
}

/** The same, with text that has no offset in `zone`. Of a time that happens twice, a lenient reader takes the later. */
export function readInstant(
  text: string,
  reader: DateReader,
  precision: number,
  zone: string,
): string | null {
  const prefers = reader.manner === "lenient" ? "later" : undefined;
  return readTime(text, reader, precision, (wall) => toInstant(wall, zone, prefers));
}

/** A reader that needs the fields with these letters to be there, and makes no use of them. */
export function ignoringFields(reader: DateReader, letters: RegExp): DateReader {
  return { ...reader, letters: reader.letters.replace(letters, "-") };
}

export function readTimeOfDay(text: string, reader: DateReader): string | null {
  return readTime(text, ignoringFields(reader, /[XyYMdD]/g), 6)?.slice(11) ?? null;
}

/** What Flink's TO_TIMESTAMP falls back on where the pattern doesn't fit: JDBC's `2024-2-9 1:02:03`. */
export function readJdbcTime(text: string): string | null {
  const regex = /^(\d{4})-(0?[1-9]|1[0-2])-(0?[1-9]|[12]\d|3[01])(?: (\d+):(\d+):(\d+)(?:\.(\d{1,9}))?)?$/;
  return readTime(text.trim(), { regex, letters: "yMdHmsS", manner: "lenient" }, 3);
}

export function nextWeekday(date: string, name: string): string | null {
  const wanted = name.toLowerCase();
  const day = DAY_NAMES.findIndex((each) =>
    [2, 3, 9].some((length) => each.slice(0, length).toLowerCase() === wanted),
  );
  const ahead = ((day + 7 - timeField(date, "ISODOW")) % 7) + 1;
  return day < 0 ? null : (timestampAt(timeField(date, "EPOCH") + ahead * 86400)?.slice(0, 10) ?? null);
}
