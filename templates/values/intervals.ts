import { decimalText, roundDigits } from "./decimal.js";
import type { Long } from "./long.js";
import { divideRounded } from "./rounding.js";

// An interval is an ISO 8601 duration in one spelling, such as `P1Y2M` or `-P1DT2H0.5S`. One of years and months has
// an amount in months, and one of days and times an amount in microseconds. Spark's calendar interval has neither.

export interface IntervalParts {
  readonly months: bigint;
  readonly days: bigint;
  readonly micros: bigint;
}

export const MICROS_PER_DAY = 86_400_000_000n;

/** Each field's size in months or microseconds, how many of it fill the one before, and the mark between the two. */
export const INTERVAL_FIELDS = {
  YEAR: { size: 12n, limit: 0n, mark: "" },
  MONTH: { size: 1n, limit: 12n, mark: "-" },
  DAY: { size: MICROS_PER_DAY, limit: 0n, mark: "" },
  HOUR: { size: 3_600_000_000n, limit: 24n, mark: " " },
  MINUTE: { size: 60_000_000n, limit: 60n, mark: ":" },
  SECOND: { size: 1_000_000n, limit: 60n, mark: ":" },
};
export type IntervalField = keyof typeof INTERVAL_FIELDS;

export function fieldsBetween(first: IntervalField, last: IntervalField): IntervalField[] {
  const all = Object.keys(INTERVAL_FIELDS) as IntervalField[];
  return all.slice(all.indexOf(first), all.indexOf(last) + 1);
}

export function secondsOfMicros(micros: bigint): string {
  return decimalText(micros, 6).replace(/\.?0{1,6}$/, "");
}

/** Digits after the sixth place are dropped. */
export function microsOfSeconds(seconds: string): bigint {
  return BigInt(roundDigits(seconds, 6, "down").replace(".", ""));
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

/** The interval of an amount, less what is finer than its type's `last` field. */
export function intervalOfAmount(amount: bigint | null, last: IntervalField): string | null {
  if (amount === null) return null;
  const kept = last === "SECOND" ? amount : amount - (amount % INTERVAL_FIELDS[last].size);
  if (last === "YEAR" || last === "MONTH") return intervalOf(kept, 0n, 0n);
  return BigInt.asIntN(64, kept) === kept
    ? intervalOf(0n, kept / MICROS_PER_DAY, kept % MICROS_PER_DAY)
    : null;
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

export function intervalParts(interval: string): IntervalParts {
  return readIsoInterval(interval)!;
}

export function intervalAmount(interval: string): bigint {
  const { months, days, micros } = intervalParts(interval);
  return months + days * MICROS_PER_DAY + micros;
}

export function compareIntervals(a: string, b: string): number {
  return Number(intervalAmount(a) - intervalAmount(b));
}

/** `1 02:03`, alone or inside `INTERVAL '...' DAY TO MINUTE`. */
export function parseSqlInterval(text: string, first: IntervalField, last: IntervalField): string | null {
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
    amount += BigInt(found[i + 2]!) * size;
  }
  return intervalOfAmount((found[1] === "-") === (literal?.[1] === "-") ? amount : -amount, last);
}

/** An interval in a file or a field: any ISO 8601 duration of the right kind, or SQL's spelling. */
export function parseInterval(text: string, first?: IntervalField, last?: IntervalField): string | null {
  const parts = readIsoInterval(text.trim());
  if (!first || !last) return parts && intervalOf(parts.months, parts.days, parts.micros);
  if (!parts) return parseSqlInterval(text, first, last);
  const micros = parts.days * MICROS_PER_DAY + parts.micros;
  const [amount, stray] =
    last === "YEAR" || last === "MONTH" ? [parts.months, micros] : [micros, parts.months];
  return stray === 0n ? intervalOfAmount(amount, last) : null;
}

/** An interval's fields without its sign, all but the first as two digits. */
function fieldDigits(amount: bigint, first: IntervalField, last: IntervalField): string {
  const length = amount < 0n ? -amount : amount;
  const fields = fieldsBetween(first, last).map((name, i) => {
    const { size, limit, mark } = INTERVAL_FIELDS[name];
    const count = i === 0 ? length / size : (length / size) % limit;
    return (i === 0 ? "" : mark) + `${count}`.padStart(limit > 12n ? 2 : 1, "0");
  });
  return fields.join("") + (last === "SECOND" ? secondsOfMicros(length % 1_000_000n).slice(1) : "");
}

export function sparkIntervalText(interval: string, first?: IntervalField, last?: IntervalField): string {
  if (!first || !last) {
    const names = ["years", "months", "days", "hours", "minutes", "seconds"];
    const terms = intervalUnits(intervalParts(interval)).map((count, i) => `${count} ${names[i]}`);
    return terms.filter((term) => !term.startsWith("0 ")).join(" ") || "0 seconds";
  }
  const amount = intervalAmount(interval);
  const fields = first === last ? first : `${first} TO ${last}`;
  return `INTERVAL '${amount < 0n ? "-" : ""}${fieldDigits(amount, first, last)}' ${fields}`;
}

export function flinkIntervalText(interval: string, first: IntervalField, last: IntervalField): string {
  const amount = intervalAmount(interval);
  const [whole = "", fraction = ""] = fieldDigits(amount, first, last).split(".");
  const digits =
    last === "SECOND" ? `${whole}.${fraction.padEnd(3, "0").slice(0, 3)}` : whole.replace(/-(\d)$/, "-0$1");
  return (amount < 0n ? "-" : "+") + digits;
}

export function addIntervalParts(a: string, b: string, sign: bigint): string | null {
  const [x, y] = [intervalParts(a), intervalParts(b)];
  return intervalOf(x.months + sign * y.months, x.days + sign * y.days, x.micros + sign * y.micros);
}

/** An amount times or over an integer or a DECIMAL, rounded half up. Null for a divisor of zero. */
export function scaleAmount(amount: bigint, factor: Long | string, divides: boolean): bigint | null {
  const [whole, fraction = ""] = `${factor}`.split(".");
  const [digits, unit] = [BigInt(whole + fraction), 10n ** BigInt(fraction.length)];
  if (divides && digits === 0n) return null;
  const scaled = BigInt(
    divides ? divideRounded(amount * unit, digits) : divideRounded(amount * digits, unit),
  );
  return scaled > -(10n ** 38n) && scaled < 10n ** 38n ? scaled : null;
}

export function roundAmount(amount: number): bigint | null {
  return Number.isFinite(amount) ? BigInt(Math.sign(amount) * Math.round(Math.abs(amount))) : null;
}

/** A count of a field, which may have a fraction, as an amount. */
export function amountOfCount(count: Long | string, field: IntervalField): bigint | null {
  return scaleAmount(INTERVAL_FIELDS[field].size, count, false);
}

/** What EXTRACT gives: a field's count, less what the fields before it hold. */
export function intervalField(interval: string, field: IntervalField): number {
  const { size, limit } = INTERVAL_FIELDS[field];
  const count = intervalAmount(interval) / size;
  return Number(limit === 0n ? count : count % limit);
}

/** From years, months, weeks, days, hours and minutes, and seconds as a DECIMAL. */
export function makeInterval(counts: readonly number[], seconds: string): string | null {
  const count = (i: number): bigint => BigInt(counts[i]!);
  const micros = (60n * count(4) + count(5)) * 60_000_000n + microsOfSeconds(seconds);
  return intervalOf(12n * count(0) + count(1), 7n * count(2) + count(3), micros);
}

/** A fraction of a month is dropped, and one of a day becomes time. Null where a part overflows. */
export function scaleCalendarInterval(interval: string, factor: number, divides: boolean): string | null {
  const parts = intervalParts(interval);
  const scaled = (count: bigint): number => (divides ? Number(count) / factor : Number(count) * factor);
  const [months, days] = [scaled(parts.months), scaled(parts.days)];
  const micros = Math.round(scaled(parts.micros) + Number(MICROS_PER_DAY) * (days % 1));
  if (!Number.isFinite(months + days + micros)) return null;
  return intervalOf(BigInt(Math.trunc(months)), BigInt(Math.trunc(days)), BigInt(micros));
}
