// A constant date pattern as a function that reads its usual texts from bytes. For `dd/MMM/yyyy`:
//
//   function scanTime(bytes: Uint8Array, start: number, end: number): Long | null {
//     const day = twoDigitsAt(bytes, start);
//     const month = nameAt(bytes, start + 3, MONTH_NAMES, 3);
//     const year = fourDigitsAt(bytes, start + 7);
//     if (end !== start + 11 || bytes[start + 2] !== 0x2f || bytes[start + 6] !== 0x2f) return null;
//     return timestampOfFields(makeDate(year, month, day), 0, 0, 0);
//   }
//
// At each field it takes what the pattern's regex would try first, and it takes only values that are in range. So where it
// gives a time, `readTime` gives the same, and all else is left to that.
import {
  isNumberPart,
  isSimpleFormat,
  type DateManner,
} from "../../../templates/time/date-pattern-syntax.js";
import type { DatePart } from "../../../templates/time/date-patterns.js";
import { toUtf8 } from "../../../templates/values/binary.js";
import { comment, hex, join, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, returning } from "../../code/statement.js";
import { invoke } from "../shorthand.js";
import { zoneCode } from "./time-code.js";

export interface Reading {
  readonly manner: DateManner;
  /** Where a text without an offset is. UTC, if left out. */
  readonly zone?: string | undefined;
  /** The fields that must be there and are not used. */
  readonly ignores?: "offset" | "all but the clock";
  /** Whether a time outside the years that we hold fails the row, and is not taken for bad text. */
  readonly checksYears?: boolean;
}

const FIELD_NAMES: Readonly<Record<string, string>> = {
  y: "year",
  M: "month",
  d: "day",
  E: "weekday",
  a: "half",
  H: "hour",
  h: "hour",
  m: "minute",
  s: "second",
  S: "nano",
  N: "nano",
  X: "offset",
  x: "offset",
  Z: "offset",
};

/** SimpleDateFormat lets a number or a name run on, so what follows it must not look like more of it. */
function isPlainWhenLenient([letter, count]: readonly [string, number], next: DatePart | undefined): boolean {
  if (!isNumberPart([letter, count]))
    return typeof next === "string" ? !/^[a-z]/i.test(next) : !next || isNumberPart(next);
  if (typeof next === "string" && /^\d/.test(next)) return false;
  if (letter === "y" || letter === "N") return count === (letter === "y" ? 4 : 3);
  return count === 2 || !isNumberPart(next);
}

function isScannable(parts: readonly DatePart[], { manner, ignores, zone }: Reading): boolean {
  if (manner === "checked" && zone) return false;
  const letters = parts.flatMap((part) => (typeof part === "string" ? [] : [part[0]])).join("");
  const names = Array.from(letters, (letter) => FIELD_NAMES[letter]);
  if (letters === "" || names.includes(undefined) || new Set(names).size < names.length) return false;
  if (parts.some((part) => typeof part !== "string" && part[1] > 4 && part[0] === "y")) return false;
  if (/H.*a|a.*H/.test(letters) || (ignores === "all but the clock" && /[yMdXxZ]/.test(letters)))
    return false;
  // A cell is trimmed before it is read, and U+FFFD is also what half a surrogate pair is encoded as.
  const texts = parts.map((part) => (typeof part === "string" ? part : "-"));
  if (/^\s|\s$|[\p{Cs}\ufffd]/u.test(texts.join(""))) return false;
  return (
    !isSimpleFormat(manner) ||
    parts.every((part, i) => typeof part === "string" || isPlainWhenLenient(part, parts[i + 1]))
  );
}

interface Input {
  readonly bytes: Name;
  readonly at: Fragment;
  readonly end: Name;
}

/** A field's length in bytes, or code for it. That of a full name follows from its value. */
function lengthOf(
  [letter, count]: readonly [string, number],
  manner: DateManner,
  { bytes, at, end }: Input,
): number | Fragment {
  const upTo = (most: number, from = at): Fragment => invoke(runtime.digitCountAt, bytes, from, end, most);
  if (FIELD_NAMES[letter] === "offset") {
    const fixed =
      letter === "Z" || count === 2 ? 5 : count === 3 ? 6 : isSimpleFormat(manner) ? 3 : undefined;
    const length = fixed ?? ts`1 + ${upTo(4, ts`${at} + 1`)}`;
    return letter === "X" ? ts`${bytes}[${at}] === 0x5a ? 1 : ${length}` : length;
  }
  if (letter === "y") return count === 2 ? 2 : 4;
  if (letter === "S" || letter === "N") return manner === "strict" && count > 1 ? upTo(count) : count;
  if (!isNumberPart([letter, count])) return letter === "a" ? 2 : 3;
  return count === 2 ? 2 : upTo(2);
}

const namesOf = (letter: string): Fragment =>
  letter === "M" ? runtime.MONTH_NAMES : letter === "E" ? runtime.DAY_NAMES : runtime.HALF_NAMES;

/** Declares a field's value, and gives it with its length. */
function scanField(
  body: Scope,
  part: readonly [string, number],
  manner: DateManner,
  input: Input,
): [value: Name, length: number | Fragment] {
  const [letter, count] = part;
  const { bytes, at } = input;
  const hint = FIELD_NAMES[letter]!;
  const measured = lengthOf(part, manner, input);
  const length = typeof measured === "number" ? measured : body.constant(`${hint} length`, measured);
  const value = (helper: Fragment, ...args: (Fragment | number)[]): Name =>
    body.constant(hint, invoke(helper, bytes, at, ...args));
  if (hint === "offset") return [value(runtime.offsetAt, length), length];
  if (hint === "nano") return [value(runtime.fractionAt, length, manner === "strict" ? 6 : 3), length];
  if (isNumberPart(part)) {
    if (typeof length !== "number") return [value(runtime.digitsAt, length), length];
    return [value(length === 2 ? runtime.twoDigitsAt : runtime.fourDigitsAt), length];
  }
  const number = value(runtime.nameAt, namesOf(letter), count < 4 ? 3 : 9);
  return [number, count < 4 ? length : ts`(${namesOf(letter)}[${number} - 1]?.length ?? 0)`];
}

function writeScan(
  body: Scope,
  parts: readonly DatePart[],
  reading: Reading,
  [bytes, start, end]: readonly [Name, Name, Name],
): void {
  const { manner, zone, ignores } = reading;
  const fields: Record<string, Fragment | undefined> = {};
  const misfits: Fragment[] = [];
  let [base, passed] = [start, 0];
  const here = (): Fragment => (passed === 0 ? base : ts`${base} + ${passed}`);
  for (const part of parts) {
    if (typeof part === "string") {
      for (const byte of toUtf8(part)) {
        misfits.push(ts`${bytes}[${here()}] !== ${hex(byte)}`);
        passed++;
      }
      continue;
    }
    const [letter, count] = part;
    const [value, length] = scanField(body, part, manner, { bytes, at: here(), end });
    if (typeof length === "number") passed += length;
    else [base, passed] = [body.constant(`after ${FIELD_NAMES[letter]}`, ts`${here()} + ${length}`), 0];
    const isShortYear = letter === "y" && count === 2;
    if (isShortYear) misfits.push(ts`${value} < 0`);
    fields[/[NXxZ]/.test(letter) ? FIELD_NAMES[letter]! : letter] = isShortYear ? ts`2000 + ${value}` : value;
  }
  const { y = 1970, M = 1, d = 1, E, a, H, h, m = 0, s = 0, offset } = fields;
  const nano = fields.S ?? fields.nano;
  // SimpleDateFormat ignores what follows its last field.
  const runsOn = isNumberPart(parts.at(-1))
    ? ts` || (${end} > ${here()} && ${runtime.isDigitAt}(${bytes}, ${here()}))`
    : ts``;
  misfits.unshift(isSimpleFormat(manner) ? ts`${end} < ${here()}${runsOn}` : ts`${end} !== ${here()}`);
  const date = body.constant("date", invoke(runtime.makeDate, y, M, d));
  if (E) misfits.push(ts`${date} === null || ${E} !== ${runtime.isoWeekdayOf}(${date})`);
  const isShifted = offset && !ignores && manner !== "smart";
  if (offset && !isShifted) misfits.push(ts`Number.isNaN(${offset})`);
  body.add(ifThen(join(misfits, ts` || `), returning(ts`null`)));
  const hour = H ?? (h || a ? invoke(runtime.hourOfHalf, h ?? 12, a ?? 1) : 0);
  const rest = isShifted ? [nano ?? 0, offset] : [nano];
  const time = invoke(runtime.timestampOfFields, date, hour, m, s, ...rest);
  const prefers = isSimpleFormat(manner) ? "later" : undefined;
  body.add(
    returning(zone && !offset ? invoke(runtime.toInstant, time, zoneCode(zone, body), prefers) : time),
  );
}

/** The function, or undefined for a pattern that only the general reader can follow. Optional sections count as present. */
export function patternScan(
  pattern: string,
  all: readonly DatePart[],
  reading: Reading,
  { root }: Scope,
): Name | undefined {
  const parts = all.filter((part) => typeof part === "string" || !/[[\]]/.test(part[0]));
  if (!isScannable(parts, reading)) return undefined;
  return root.once(`scan ${JSON.stringify([pattern, reading])}`, () => {
    const [bytes, start, end] = [root.name("bytes"), root.name("start"), root.name("end")];
    const write = (body: Scope): void => {
      body.add(comment(pattern));
      writeScan(body, parts, reading, [bytes, start, end]);
    };
    const parameters = [
      [bytes, ts`Uint8Array`],
      [start, ts`number`],
      [end, ts`number`],
    ] as const;
    return root.function("scanByPattern", parameters, write, ts`${runtime.Long} | null`);
  });
}
