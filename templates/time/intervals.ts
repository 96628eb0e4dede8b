import {
  divideLongs,
  fitInteger,
  fitLong,
  multiplyLongs,
  remainderOfLongs,
  subtractLongs,
  toLong,
  type Long,
} from "../values/long.js";
import { divideRounded } from "../values/rounding.js";
import { MICROS_PER_DAY } from "./timestamps.js";

// An interval of years and months is its amount in months, and one of days and times its amount in microseconds. Its text
// is an ISO 8601 duration in one spelling, such as `P1Y2M` or `-P1DT2H0.5S`. Spark's calendar interval stays that text.

export interface IntervalParts {
  readonly months: bigint;
  readonly days: bigint;
  readonly micros: bigint;
}

/** Each field's size in months or microseconds, how many of it fill the one before, and the mark between the two. */
export const INTERVAL_FIELDS = {
  YEAR: { size: 12, limit: 0, mark: "" },
  MONTH: { size: 1, limit: 12, mark: "-" },
  DAY: { size: MICROS_PER_DAY, limit: 0, mark: "" },
  HOUR: { size: 3_600_000_000, limit: 24, mark: " " },
  MINUTE: { size: 60_000_000, limit: 60, mark: ":" },
  SECOND: { size: 1_000_000, limit: 60, mark: ":" },
};
export type IntervalField = keyof typeof INTERVAL_FIELDS;

export function fieldsBetween(first: IntervalField, last: IntervalField): IntervalField[] {
  const all = Object.keys(INTERVAL_FIELDS) as IntervalField[];
  return all.slice(all.indexOf(first), all.indexOf(last) + 1);
}

/** For less than a minute. */
function secondsOfMicros(micros: Long): string {
  return (Number(micros) / 1e6).toFixed(6).replace(/\.?0{1,6}$/, "");
}

/** Digits after the sixth place are dropped. */
function microsOfSeconds(seconds: string): bigint {
  const [whole = "", fraction = ""] = seconds.split(".");
  return BigInt(whole + fraction.slice(0, 6).padEnd(6, "0"));
}

/** The years, months, days, hours, minutes and seconds. */
function intervalUnits({ months, days, micros }: IntervalParts): string[] {
  const whole = [months / 12n, months % 12n, days, micros / 3_600_000_000n, (micros / 60_000_000n) % 60n];
  return [...whole.map(String), secondsOfMicros(micros % 60_000_000n)];
}

/** Null where a part overflows. */
export function intervalOf(months: bigint, days: bigint, micros: bigint): string | null {
  if (BigInt.asIntN(32, months) !== months || BigInt.asIntN(32, days) !== days) return null;
  if (BigInt.asIntN(64, micros) !== micros) return null;
  const terms = intervalUnits({ months, days, micros }).map((count, i) =>
    count === "0" ? "" : count + "YMDHMS"[i]!,
  );
  const text = `P${terms.slice(0, 3).join("")}${micros === 0n ? "" : "T"}${terms.slice(3).join("")}`;
  if (text === "P") return "PT0S";
  return months > 0n || days > 0n || micros > 0n ? text : `-${text.replaceAll("-", "")}`;
}

/** An amount less what is finer than its type's `last` field. Null if it overflows. */
export function fitInterval(amount: Long | null, last: IntervalField): Long | null {
  if (amount === null) return null;
  const isFinest = last === "SECOND" || last === "MONTH";
  const kept = isFinest
    ? amount
    : subtractLongs(amount, remainderOfLongs(amount, INTERVAL_FIELDS[last].size));
  return last === "YEAR" || last === "MONTH" ? fitInteger(kept, 32) : fitLong(kept);
}

export function partsOfMonths(months: Long): IntervalParts {
  return { months: BigInt(months), days: 0n, micros: 0n };
}

export function partsOfMicros(micros: Long): IntervalParts {
  const day = BigInt(MICROS_PER_DAY);
  return { months: 0n, days: BigInt(micros) / day, micros: BigInt(micros) % day };
}

export function intervalText({ months, days, micros }: IntervalParts): string {
  return intervalOf(months, days, micros)!;
}

function readIsoInterval(text: string): IntervalParts | null {
  const found =
    /^(-?)P(?=.)(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:(-?\d+)D)?(?:T(?=.)(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?\d+(?:\.\d+)?)S)?)?$/.exec(
      text,
    );
  if (!found) return null;
  const sign = found[1] ? -1n : 1n;
  const count = (group: number): bigint => sign * BigInt(found[group] ?? 0);
  return {
    months: 12n * count(2) + count(3),
    days: count(4),
    micros: (60n * count(5) + count(6)) * 60_000_000n + sign * microsOfSeconds(found[7] ?? "0"),
  };
}

/** Of a text. */
export function intervalParts(interval: string): IntervalParts {
  return readIsoInterval(interval)!;
}

export function intervalAmount(interval: string): Long {
  const { months, days, micros } = intervalParts(interval);
  return toLong(months + days * BigInt(MICROS_PER_DAY) + micros);
}

/** `1 02:03`, alone or inside `INTERVAL '...' DAY TO MINUTE`. */
export function parseSqlInterval(text: string, first: IntervalField, last: IntervalField): Long | null {
  const literal = /^INTERVAL\s+([+-]?)'(.*)'\s+(\w+)(?:\s+TO\s+(\w+))?$/.exec(text.trim().toUpperCase());
  if (literal && (literal[3] !== first || (literal[4] ?? first) !== last)) return null;
  const fields = fieldsBetween(first, last).map((name) => INTERVAL_FIELDS[name]);
  const digits = fields.map(({ mark }, i) => (i === 0 ? "(\\d+)" : `${mark}(\\d\\d?)`)).join("");
  const found = new RegExp(`^([+-]?)${digits}(${last === "SECOND" ? "\\.\\d{1,9}" : ""})?$`).exec(
    literal?.[2] ?? text.trim(),
  );
  if (!found) return null;
  let amount = microsOfSeconds(`0${found.at(-1) ?? ""}`);
  for (const [i, { size, limit }] of fields.entries()) {
    if (i > 0 && BigInt(found[i + 2]!) >= limit) return null;
    amount += BigInt(found[i + 2]!) * BigInt(size);
  }
  return fitInterval(toLong((found[1] === "-") === (literal?.[1] === "-") ? amount : -amount), last);
}

/** An interval in a file or a field: any ISO 8601 duration of the right kind, or SQL's spelling. */
export function parseInterval(text: string, first: IntervalField, last: IntervalField): Long | null {
  const parts = readIsoInterval(text.trim());
  if (!parts) return parseSqlInterval(text, first, last);
  const micros = parts.days * BigInt(MICROS_PER_DAY) + parts.micros;
  const [amount, stray] =
    last === "YEAR" || last === "MONTH" ? [parts.months, micros] : [micros, parts.months];
  return stray === 0n ? fitInterval(toLong(amount), last) : null;
}

export function parseCalendarInterval(text: string): string | null {
  const parts = readIsoInterval(text.trim());
  return parts && intervalOf(parts.months, parts.days, parts.micros);
}

/** An interval's fields without its sign, all but the first as two digits. */
function fieldDigits(amount: Long, first: IntervalField, last: IntervalField): string {
  const length = amount < 0 ? subtractLongs(0, amount) : amount;
  const fields = fieldsBetween(first, last).map((name, i) => {
    const { size, limit, mark } = INTERVAL_FIELDS[name];
    const count = i === 0 ? divideLongs(length, size) : intervalField(length, name);
    return (i === 0 ? "" : mark) + `${count}`.padStart(limit > 12 ? 2 : 1, "0");
  });
  return fields.join("") + (last === "SECOND" ? secondsOfMicros(remainderOfLongs(length, 1e6)).slice(1) : "");
}

export function calendarIntervalText(interval: string): string {
  const names = ["years", "months", "days", "hours", "minutes", "seconds"];
  const terms = intervalUnits(intervalParts(interval)).map((count, i) => `${count} ${names[i]}`);
  return terms.filter((term) => !term.startsWith("0 ")).join(" ") || "0 seconds";
}

export function sparkIntervalText(amount: Long, first: IntervalField, last: IntervalField): string {
  const fields = first === last ? first : `${first} TO ${last}`;
  return `INTERVAL '${amount < 0 ? "-" : ""}${fieldDigits(amount, first, last)}' ${fields}`;
}

export function flinkIntervalText(amount: Long, first: IntervalField, last: IntervalField): string {
  const [whole = "", fraction = ""] = fieldDigits(amount, first, last).split(".");
  const digits =
    last === "SECOND" ? `${whole}.${fraction.padEnd(3, "0").slice(0, 3)}` : whole.replace(/-(\d)$/, "-0$1");
  return (amount < 0 ? "-" : "+") + digits;
}

export function addIntervalParts(a: string, b: string, sign: bigint): string | null {
  const [x, y] = [intervalParts(a), intervalParts(b)];
  return intervalOf(x.months + sign * y.months, x.days + sign * y.days, x.micros + sign * y.micros);
}

/** `amount * numerator / denominator`, rounded half up. Null for a denominator of zero. */
export function scaleAmount(amount: Long, numerator: Long, denominator: Long): Long | null {
  return denominator === 0 ? null : divideRounded(multiplyLongs(amount, numerator), denominator);
}

export function roundAmount(amount: number): Long | null {
  return Number.isFinite(amount) ? toLong(BigInt(Math.sign(amount) * Math.round(Math.abs(amount)))) : null;
}

/** What EXTRACT gives: a field's count, less what the fields before it hold. */
export function intervalField(amount: Long, field: IntervalField): number {
  const { size, limit } = INTERVAL_FIELDS[field];
  const count = divideLongs(amount, size);
  return Number(limit === 0 ? count : remainderOfLongs(count, limit));
}

/** From years, months, weeks, days, hours and minutes, and microseconds. */
export function makeInterval(counts: readonly number[], micros: Long): string | null {
  const count = (i: number): bigint => BigInt(counts[i]!);
  const time = (60n * count(4) + count(5)) * 60_000_000n + BigInt(micros);
  return intervalOf(12n * count(0) + count(1), 7n * count(2) + count(3), time);
}

/** A fraction of a month is dropped, and one of a day becomes time. Null where a part overflows. */
export function scaleCalendarInterval(interval: string, factor: number, divides: boolean): string | null {
  const parts = intervalParts(interval);
  const scaled = (count: bigint): number => (divides ? Number(count) / factor : Number(count) * factor);
  const [months, days] = [scaled(parts.months), scaled(parts.days)];
  const micros = Math.round(scaled(parts.micros) + MICROS_PER_DAY * (days % 1));
  if (!Number.isFinite(months + days + micros)) return null;
  return intervalOf(BigInt(Math.trunc(months)), BigInt(Math.trunc(days)), BigInt(micros));
}
