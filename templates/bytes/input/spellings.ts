import { failRow, showValue } from "../../row-error.js";
import type { FileState, RecordFormat } from "./record-format.js";

// People and spreadsheets spell numbers and dates in many ways. These give the standard spelling where only one
// reading is possible, and otherwise a text that no parser takes.

export interface DecimalState extends FileState {
  /** The decimal mark that the file has shown, where it makes a difference. */
  decimalMark?: "." | "," | undefined;
}

/** A number in the standard spelling, if it can be read with this decimal mark. */
export function withDecimalMark(text: string, mark: "." | ","): string | undefined {
  const found =
    /^([+\u2212-]?)([1-9]\d{0,2}([.,'\u2019 \xa0\u202f])\d{3}(?:\3\d{3})*|\d*)(?:([.,])(\d*))?(e[+-]?\d+)?$/i.exec(
      text.trim(),
    );
  if (!found) return undefined;
  const [, sign, whole = "", group, point, fraction, exponent = ""] = found;
  if (group === mark && !point && whole.split(mark).length === 2)
    return `${sign}${whole.replace(",", ".")}${exponent}`.replace("\u2212", "-");
  if (group === mark || (point && point !== mark)) return undefined;
  return `${sign === "\u2212" ? "-" : sign}${whole.replace(/\D/g, "")}${point ? `.${fraction}` : ""}${exponent}`;
}

/** For a table that names its decimal mark. */
export function numberWithMark(text: string, mark: "." | ","): string {
  return withDecimalMark(text, mark) ?? (/[.,]/.test(text) && mark === "," ? "" : text);
}

function isPlainNumber(text: string): boolean {
  for (let i = 0, points = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x2d || code > 0x39 || (code === 0x2e && ++points > 1)) return false;
  }
  return true;
}

const MIXED_MARKS =
  "the file began without decimal commas, and here it has one; set 'csv.decimal-separator' to ',' or '.'";

/** A decimal comma settles a file's mark, whether the query reads it or not. So does a `1.234` that `isRead` before any. */
export function learnDecimalMark(
  text: string,
  { state, notify }: RecordFormat<DecimalState>,
  isRead: boolean,
): void {
  if (!/,|\.\d{3}(?!\d)/.test(text) || !withDecimalMark(text, ",")) return;
  if (withDecimalMark(text, ".")) state.decimalMark ??= isRead ? "." : undefined;
  else if ((state.decimalMark ??= ",") === ",") state.isSequential = true;
  else if (text.includes(",")) notify?.("guess", MIXED_MARKS);
}

/** `1.234` is read as the engines read it, but not in a file of decimal commas. `1,234` needs such a file. */
export function standardNumber(text: string, format: RecordFormat<DecimalState>): string {
  const { state } = format;
  if (state.decimalMark !== "," && isPlainNumber(text)) return text;
  const [point, comma] = [withDecimalMark(text, "."), withDecimalMark(text, ",")];
  if (comma === undefined || comma === point) return point ?? text;
  if (point !== undefined && text.includes(",")) return state.decimalMark === "," ? comma : "";
  if (point !== undefined) return state.decimalMark === "," ? "" : point;
  // This is past the first rows of a file, so a `1.234` may have gone by unnoticed.
  if (state.isOpen && !state.decimalMark) {
    format.notify?.("guess", MIXED_MARKS);
    learnDecimalMark(text, format, true);
  }
  return state.decimalMark === "." ? "" : comma;
}

/** Drops a fraction of zeros, which tools add to a column of whole numbers that has gaps. */
export function withoutZeroFraction(number: string): string {
  return number.replace(/(?<=\d)\.0+$/, "");
}

/** In a whole number a comma groups digits, unless the file has shown decimal commas. Then a point does. */
export function standardInteger(text: string, state: DecimalState): string {
  const [point, comma] = [withDecimalMark(text, "."), withDecimalMark(text, ",")];
  if (point === undefined || comma === undefined || point === comma)
    return withoutZeroFraction(point ?? comma ?? text);
  if (text.includes(",")) return state.decimalMark === "," ? "" : point;
  return state.decimalMark === "," ? comma : "";
}

const MONTH_NAME = /^(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i;

/** For a date with its year last. Of two numbers, one must be too high for a month, unless points say that the day is first. */
function dayAndMonth(
  first: string,
  second: string,
  hasPoints: boolean,
): [day: string, month: string] | undefined {
  const monthOf = (name: string): string =>
    `${MONTH_NAME.source.indexOf(name.slice(0, 3).toLowerCase()) / 4}`;
  if (MONTH_NAME.test(first)) return [second, monthOf(first)];
  if (MONTH_NAME.test(second)) return [first, monthOf(second)];
  if (hasPoints || Number(first) > 12 || Number(first) === Number(second)) return [first, second];
  return Number(second) > 12 ? [second, first] : undefined;
}

/** A time of day, which may have AM or PM, a comma before its fraction, or UTC after it. */
export function standardTime(text: string): string {
  const found =
    /^(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s?([ap]m)?(?: ?(?:UTC|GMT))?( ?(?:Z|[+-][\d:]+))?$/i.exec(
      text.trim(),
    );
  if (!found) return text;
  const [, hour, rest = "", half, zone = ""] = found;
  if (half && (Number(hour) < 1 || Number(hour) > 12)) return text;
  return `${half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour}${rest.replace(",", ".")}${zone}`;
}

/** A date, and a time if there is one: `2024/01/31`, `20240131`, `31.01.2024`, `1/31/2024`, `31-Jan-2024`, `January 31, 2024`. */
export function standardTimestamp(text: string): string {
  const [, date = "", time] = /^(.{6,24}?)(?:(?:T|,? )(\d\d?:.*))?$/.exec(text.trim()) ?? [];
  const yearFirst = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$|^((?:19|20)\d\d)()(\d\d)(\d\d)$/
    .exec(date)
    ?.filter((part) => part !== undefined);
  const yearLast = /^(\d\d?|[a-z]{3,9})(\. ?|[-/ ])(\d\d?|[a-z]{3,9})(?:[.,] ?|[-/ ])(\d{4})$/i.exec(date);
  const [day, month] = yearFirst
    ? [yearFirst[4], yearFirst[3]]
    : ((yearLast && dayAndMonth(yearLast[1]!, yearLast[3]!, yearLast[2]![0] === ".")) ?? []);
  if (day === undefined) return text;
  return `${yearFirst?.[1] ?? yearLast![4]}-${month}-${day}${time ? ` ${standardTime(time)}` : ""}`;
}

/** A spreadsheet may give a date with the time of midnight. */
export function standardDate(text: string): string {
  return standardTimestamp(text).replace(/ 0?0:00(?::00(?:\.0+)?)?Z?$/, "");
}

function patternHint(format: string, type: string): string {
  const option = type === "DATE" ? "date-format' = 'dd/MM/yyyy" : "timestamp-format' = 'dd/MM/yyyy HH:mm";
  return `give its pattern, as in '${format}.${option}'`;
}

export function failJsonTime(text: string, type: string, where: string): never {
  return failRow(`${showValue(text)} is not a valid ${type}; ${patternHint("json", type)}`, where);
}

/** What people write in place of a value. */
export const MISSING_VALUE = /^(?:null|none|nil|n\/?a|#n\/a|nan|\\N|--?|[.?\u2013\u2014])$/i;

/** For a cell that is no value of its type: NULL if it is blank or `missing`, and otherwise an error with the option that may help. */
export function blankCell(text: string, type: string, where: string, missing?: readonly string[]): null {
  if (text.trim() === "" || missing?.includes(text.trim())) return null;
  const hints: [type: RegExp, text: RegExp, hint: string][] = [
    [/./, MISSING_VALUE, "if it stands for NULL, set 'csv.null-literal'"],
    [/^(?:DATE|TIMESTAMP)/, /\d/, patternHint("csv", type)],
    [/INT$/, /^[^.,]*[.,]\d{3}$/, "if it is in thousands, set 'csv.decimal-separator' to ',' or '.'"],
    [
      /^(?:FLOAT|DOUBLE|DECIMAL)/,
      /,|\.\d{3}$/,
      "say which mark is the decimal one: set 'csv.decimal-separator' to ',' or '.'",
    ],
  ];
  const hint = hints.find((each) => each[0].test(type) && each[1].test(text.trim()))?.[2];
  return failRow(`${showValue(text)} is not a valid ${type}${hint ? `; ${hint}` : ""}`, where);
}
