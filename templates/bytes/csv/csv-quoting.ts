import { failRow, showValue } from "../../row-error.js";
import { toUtf8 } from "../../values/binary.js";
import type { Memory } from "../memory.js";
import { equalsBytes } from "../spans/spans.js";
import type { CsvRecord, CsvSyntax } from "./csv-syntax.js";

/** How a table's options depart from RFC 4180. Each character is ASCII, but for those of `delimiter`. */
export interface CsvQuoting {
  /** Set where the delimiter takes several bytes. */
  readonly delimiter?: string | undefined;
  /** Empty where no cell is quoted. */
  readonly quote: string;
  /** Flink's, which works anywhere, and makes control characters of `n`, `r`, `t` and `0`. */
  readonly escape?: string | undefined;
  /** Spark's, which works only in quotes, before a quote or itself. */
  readonly quoteEscape?: string | undefined;
  /** Starts a line that is skipped. */
  readonly comment?: string | undefined;
  readonly nullLiteral?: string | undefined;
  /** Whether an unquoted empty cell is the empty string. */
  readonly keepsEmpty?: boolean | undefined;
  readonly trimsStart?: boolean | undefined;
  readonly trimsEnd?: boolean | undefined;
}

export function customSyntax(quoting: CsvQuoting): CsvSyntax {
  const [quote, escape, quoteEscape, comment] = [
    quoting.quote,
    quoting.escape,
    quoting.quoteEscape,
    quoting.comment,
  ].map((character) => (character ? character.charCodeAt(0) : -1));
  const nullBytes = quoting.nullLiteral === undefined ? undefined : toUtf8(quoting.nullLiteral);
  const long = quoting.delimiter === undefined ? undefined : toUtf8(quoting.delimiter);
  const step = long?.length ?? 1;
  const isSpace = (byte: number | undefined): boolean => byte === 0x20 || byte === 0x09;
  const escapesInQuotes = (bytes: Uint8Array, at: number): boolean =>
    bytes[at] === escape ||
    (bytes[at] === quote && bytes[at + 1] === quote) ||
    (bytes[at] === quoteEscape && (bytes[at + 1] === quote || bytes[at + 1] === quoteEscape));

  function list(memory: Memory, start: number, end: number, delimiter: number, record: CsvRecord): number {
    const { bytes, marks } = memory;
    const isDelimiter = (at: number): boolean =>
      long
        ? bytes[at] === long[0] && equalsBytes(bytes, at, Math.min(end, at + step), long)
        : bytes[at] === delimiter;
    const skipSpaces = (at: number): number => {
      while (at < end && isSpace(bytes[at]) && !isDelimiter(at)) at++;
      return at;
    };
    record.count = record.innerLines = record.brokenCell = 0;
    if (bytes[skipSpaces(start)] === comment) return memory.find(start, end, 0x0a);
    for (let at = start; ; at += step) {
      if (quoting.trimsStart) at = skipSpaces(at);
      if (at < end && bytes[at] === quote) {
        for (at++; at < end; at++) {
          if (at + 1 < end && escapesInQuotes(bytes, at)) at++;
          else if (bytes[at] === quote) break;
          if (bytes[at] === 0x0a) record.innerLines++;
        }
        at = quoting.trimsEnd ? skipSpaces(at + 1) : at + 1;
        const next = bytes[bytes[at] === 0x0d && bytes[at + 1] === 0x0a ? at + 1 : at];
        if (at > end || (at < end && !isDelimiter(at) && next !== 0x0a))
          record.brokenCell ||= record.count + 1;
      }
      for (; at < end && !isDelimiter(at) && bytes[at] !== 0x0a; at++)
        if (bytes[at] === escape && bytes[++at] === 0x0a) record.innerLines++;
      marks[record.count++] = at = Math.min(at, end);
      if (at === end || bytes[at] === 0x0a) return at;
    }
  }

  function store(
    memory: Memory,
    _: CsvRecord,
    recordStart: number,
    position: number,
    cells: Int32Array,
    index: number,
  ): void {
    const { bytes, marks, capacity } = memory;
    let start = position > 0 ? marks[position - 1]! + step : recordStart;
    let end = position < 0 ? start : marks[position]!;
    while (quoting.trimsStart && start < end && isSpace(bytes[start])) start++;
    while (quoting.trimsEnd && start < end && isSpace(bytes[end - 1])) end--;
    const isMissing = position < 0 || (start === end && !quoting.keepsEmpty);
    const isQuoted = start < end && bytes[start] === quote;
    if (isQuoted || escape! >= 0) {
      const [from, last] = isQuoted ? [start + 1, end - 1] : [start, end];
      end = start += capacity;
      for (let at = from; at < last; at++) {
        const control = bytes[at] === escape ? "0nrt".indexOf(String.fromCharCode(bytes[at + 1]!)) : -1;
        if (at + 1 < last && (isQuoted ? escapesInQuotes(bytes, at) : bytes[at] === escape)) at++;
        bytes[end++] = control < 0 ? bytes[at]! : "\0\n\r\t".charCodeAt(control);
      }
    }
    const isNull = isMissing || (nullBytes !== undefined && equalsBytes(bytes, start, end, nullBytes));
    cells[index] = isNull ? -1 : start;
    cells[index + 1] = isNull ? -1 : end;
  }

  function mend({ bytes, inputAt }: Memory, cells: Int32Array, index: number): void {
    if (quoting.keepsEmpty && cells[index]! < 0) cells[index] = cells[index + 1] = inputAt;
    if (nullBytes && equalsBytes(bytes, cells[index]!, cells[index + 1]!, nullBytes))
      cells[index] = cells[index + 1] = -1;
  }

  const isNearRfc =
    (quote === 0x22 || quote === -1) && comment === -1 && !long && !quoting.trimsStart && !quoting.trimsEnd;
  const departures = {
    escapes: [escape!, quote === -1 ? 0x22 : quoteEscape === quote ? -1 : quoteEscape!].filter(
      (byte) => byte >= 0,
    ),
    mend: quoting.keepsEmpty || nullBytes ? mend : undefined,
  };
  return { quote, departures: isNearRfc ? departures : undefined, longDelimiter: long, list, store };
}

/** A cell as `customSyntax` reads it back. */
export function customCell(
  text: string | null,
  delimiter: string,
  quoting: CsvQuoting,
  where: string,
): string {
  const { quote, escape = quoting.quoteEscape, comment } = quoting;
  const escaping = (whole: string, specials: readonly string[]): string =>
    whole.replace(/./gsu, (character) =>
      character === escape || specials.includes(character) ? `${escape ?? quote}${character}` : character,
    );
  if (text === null)
    return quoting.escape ? escaping(quoting.nullLiteral ?? "", []) : (quoting.nullLiteral ?? "");
  const specials = [...delimiter, "\n", "\r", quote, quoting.escape].filter((each): each is string => !!each);
  const isPlain =
    !specials.some((each) => text.includes(each)) && !(comment && text.trimStart().startsWith(comment));
  if (isPlain && (!quote || (text !== "" && text === text.trim()))) return text;
  if (quote) return quote + escaping(text, [quote]) + quote;
  return quoting.escape
    ? escaping(text, [...specials, comment ?? ""]).replaceAll("\r", "r")
    : failRow(`${showValue(text)} needs quotes, which the table turns off`, where);
}

/** Puts an apostrophe before a text that a spreadsheet would take for a formula. */
export function withoutFormula(text: string): string {
  return /^(?:[\t\r]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/.test(text) && !/^[+-]\d+(?:[.,]\d+)?$/.test(text)
    ? `'${text}`
    : text;
}
