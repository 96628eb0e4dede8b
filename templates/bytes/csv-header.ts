import { RowError, showValue } from "../row-error.js";
import { cellTexts, createCsvRecord, type CsvSyntax } from "./csv-syntax.js";
import { decodeText, findInvalidUtf8, type Memory } from "./memory.js";
import { NOT_UTF8 } from "./reader.js";

/** What is known of a CSV file before it is seen. */
export interface CsvOutline {
  /** The columns that a file must have, in order. */
  readonly columns: readonly string[];
  readonly delimiter: number;
  /** Whether the table names the delimiter. Otherwise a header may show another. */
  readonly isDelimiterFixed?: boolean | undefined;
  /** Where this is left out, a first row that names a declared column is a header. */
  readonly header?: boolean | undefined;
  readonly skipLines?: number | undefined;
}

/** What the start of a file says about it. */
export interface CsvStart {
  readonly delimiter: number;
  readonly header: CsvRow | undefined;
  /** Where the first row starts. */
  readonly next: number;
  /** The lines above the header that hold something. */
  readonly titles: readonly string[];
}

export interface CsvRow {
  readonly cells: string[];
  readonly text: string;
  readonly next: number;
}

export const USUAL_DELIMITERS = [0x2c, 0x3b, 0x09, 0x7c];
/** How many rows may stand above a header. */
export const MOST_TITLE_ROWS = 30;

/** A longer cell is not worth folding to see if it is a name. */
const LONGEST_NAME = 1000;

/** The record at `start`, unless its end is still to come. */
export function rowAt(
  memory: Memory,
  syntax: CsvSyntax,
  start: number,
  end: number,
  delimiter: number,
): CsvRow | undefined {
  const record = createCsvRecord();
  const stop = syntax.list(memory, start, end, delimiter, record);
  if (stop === end) return undefined;
  const last = stop > start && memory.bytes[stop - 1] === 0x0d ? stop - 1 : stop;
  if (record.count > 0) memory.marks[record.count - 1] = last;
  return {
    cells: cellTexts(memory, syntax, record, start),
    text: decodeText(memory.bytes, start, last),
    next: stop + 1,
  };
}

/** Whether the first line break outside quotes is a lone CR. */
export function firstBreakIsReturn(
  { bytes }: Memory,
  start: number,
  end: number,
  quote: number | undefined,
): boolean | undefined {
  for (let at = start, isQuoted = false; at < end; at++) {
    const byte = bytes[at];
    // A quote within a word, as in 5" disk, opens nothing.
    if (byte === quote)
      isQuoted = !isQuoted && (at === start || !/[\w\x80-\xff]/.test(String.fromCharCode(bytes[at - 1]!)));
    else if (isQuoted || (byte !== 0x0a && byte !== 0x0d)) continue;
    else return byte === 0x0a ? false : at + 1 < end ? bytes[at + 1] !== 0x0a : undefined;
  }
  return undefined;
}

/**
 * For each column, the positions of the cells that name it. An exact name wins over one in another case or padding,
 * and that over one with spaces or hyphens for underscores.
 */
export function matchHeader(names: readonly string[], columns: readonly string[]): number[][] {
  const foldings = [
    (name: string): string => name,
    (name: string): string => name.trim().toLowerCase(),
    (name: string): string =>
      name
        .trim()
        .toLowerCase()
        .normalize()
        .replace(/[\s_-]+/g, "_"),
  ];
  const matches = columns.map((): number[] => []);
  const taken = new Set<number>();
  for (const fold of foldings) {
    if (matches.every((positions) => positions.length > 0)) break;
    const free = new Map<string, number[]>();
    for (const [position, name] of names
      .map((each) => (each.length > LONGEST_NAME ? each : fold(each)))
      .entries())
      if (!taken.has(position) && !free.get(name)?.push(position)) free.set(name, [position]);
    columns.forEach((column, i) => {
      if (matches[i]!.length === 0) matches[i] = free.get(fold(column)) ?? [];
    });
    for (const position of matches.flat()) taken.add(position);
  }
  return matches;
}

export function countNamed(names: readonly string[], columns: readonly string[]): number {
  return matchHeader(names, columns).filter((positions) => positions.length > 0).length;
}

/** The fault of a header that lacks a column, or has one twice. */
function headerFault({ cells }: CsvRow, columns: readonly string[]): string | undefined {
  const matches = matchHeader(cells, columns);
  const odd = matches.findIndex((positions) => positions.length !== 1);
  if (odd < 0) return undefined;
  return matches[odd]!.length > 1
    ? `the header has the column \`${columns[odd]}\` twice`
    : `the header ${showValue(cells.join(", "))} has no column \`${columns[odd]}\`; if this line is data, set 'csv.header' = 'false'`;
}

/**
 * Finds the header and the delimiter, or gives undefined if more must arrive first. The search goes past a row only
 * if it is too empty or too uneven to be taken for data, so a file without a header is read as it comes.
 */
export function findCsvStart(
  memory: Memory,
  syntax: CsvSyntax,
  outline: CsvOutline,
  start: number,
  end: number,
  isLast: boolean,
): CsvStart | undefined {
  const { columns, header } = outline;
  let first = start;
  for (let i = 0; i < (outline.skipLines ?? 0) && first <= end; i++)
    first = memory.find(first, end, 0x0a) + 1;
  const lineEnd = memory.find(first, end, 0x0a);
  if (lineEnd >= end)
    return isLast ? { delimiter: outline.delimiter, header: undefined, next: end, titles: [] } : undefined;

  const stated = /^"?sep=([\t -~])"?[\t,;|]*\r?$/i.exec(
    decodeText(memory.bytes, first, Math.min(lineEnd, first + 80)),
  );
  if (stated) first = lineEnd + 1;
  const delimiter = stated ? stated[1]!.charCodeAt(0) : outline.delimiter;
  const others =
    stated || outline.isDelimiterFixed ? [] : USUAL_DELIMITERS.filter((each) => each !== delimiter);
  const titles: string[] = [];
  /** The row that is the header if no better one follows. */
  let partial: { row: CsvRow; at: number; delimiter: number; named: number } | undefined;
  let isUneven = false;

  function accept(found: NonNullable<typeof partial>): CsvStart {
    const isUtf8 = findInvalidUtf8(memory, found.at, found.row.next) === found.row.next;
    const fault = isUtf8 ? headerFault(found.row, columns) : NOT_UTF8;
    if (fault) throw Object.assign(new RowError(fault), { line: 1 + memory.count(start, found.at, 0x0a) });
    return { delimiter: found.delimiter, header: found.row, next: found.row.next, titles };
  }

  for (let at = first; header !== false && titles.length <= MOST_TITLE_ROWS;) {
    const row = rowAt(memory, syntax, at, end, delimiter);
    if (!row && !isLast) return undefined;
    if (!row) break;
    let best = { row, at, delimiter, named: countNamed(row.cells, columns) };
    const filled = row.cells.filter((cell) => cell.trim() !== "").length;
    const fits = row.cells.length === columns.length;
    const isData = fits && filled >= (titles.length > 0 ? columns.length : Math.min(2, columns.length));
    for (const other of best.named < columns.length ? others : []) {
      const cut = rowAt(memory, syntax, at, end, other);
      const named = cut ? countNamed(cut.cells, columns) : 0;
      if (cut && named > best.named && (!isData || named === columns.length))
        best = { row: cut, at, delimiter: other, named };
    }
    if (best.named === columns.length) return accept(best);
    const least = titles.length === 0 ? (header ? 0 : 1) : header || isUneven ? 1 : 2;
    if (filled > 0 && best.named >= least && best.named > (partial?.named ?? -1)) partial = best;
    if (isData && (!header || columns.length > 1)) break;
    isUneven ||= filled > 0 && !fits;
    if (filled > 0) titles.push(row.text);
    // Blank lines are no titles, but an endless run of them must not be kept.
    else if (row.next - first > 64 * 1024) break;
    at = row.next;
  }
  return partial ? accept(partial) : { delimiter, header: undefined, next: first, titles: [] };
}
