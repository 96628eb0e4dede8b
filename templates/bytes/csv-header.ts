// What the top of a CSV file shows. An inferred table only proposes its columns, and is then read by these rules too.
import { RowError, showValue } from "../row-error.js";
import { cellTexts, createCsvRecord, type CsvSyntax } from "./csv-syntax.js";
import { decodeText, findInvalidUtf8, type Memory } from "./memory.js";
import { ADVICE } from "./reader.js";
import type { Notice } from "./record-format.js";

/** What is known of a CSV file before it is seen. */
export interface CsvOutline {
  /** The columns that a file must have, in order. */
  readonly columns: readonly string[];
  readonly delimiter: number;
  /** Whether the table names the delimiter. Otherwise a header may show another. */
  readonly isDelimiterFixed?: boolean | undefined;
  /** Where this is left out, a first row that names the columns is a header. */
  readonly header?: boolean | undefined;
  readonly skipLines?: number | undefined;
  /** Whether a row may have more cells after those of the columns. */
  readonly ignoresExtraCells?: boolean | undefined;
}

/** What the start of a file says about its rows. */
export interface CsvStart {
  delimiter: number;
  header?: { readonly cells: readonly string[]; readonly text: string } | undefined;
  /** How many cells a row has, where that is more than the names. */
  width?: number | undefined;
  endsInSeparator?: boolean | undefined;
  hasComments?: boolean | undefined;
}

export interface CsvRow {
  readonly cells: string[];
  readonly text: string;
  readonly start: number;
  readonly next: number;
  readonly delimiter: number;
}

export const USUAL_DELIMITERS = [0x2c, 0x3b, 0x09, 0x7c];
/** How many rows may stand above a header. */
export const MOST_TITLE_ROWS = 30;
/** As in the logs of CloudFront, IIS and Zeek. */
export const FIELDS_COMMENT = /^#fields(?::\s|\t)/i;
const PLAIN_COMMENT = /^#(?:[# ]|[\w-]+: )/;
const STATED_DELIMITER = /^"?sep=([\t -~])"?[\t,;|]*\r?$/i;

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
  const [text, cells] = [decodeText(memory.bytes, start, last), cellTexts(memory, syntax, record, start)];
  const fields = cells.length > 0 && FIELDS_COMMENT.test(text) && text.trim().split(/\s+/).slice(1);
  return { cells: fields || cells, text, start, next: stop + 1, delimiter };
}

/** Where the rows start, after the lines that the table skips and one such as `sep=;`, and what may delimit them. */
export function csvOpening(
  memory: Memory,
  { delimiter, isDelimiterFixed, skipLines = 0 }: Omit<CsvOutline, "columns">,
  start: number,
  end: number,
): [first: number, delimiters: number[]] {
  for (let i = 0; i < skipLines && start < end; i++) start = Math.min(end, memory.find(start, end, 0x0a) + 1);
  const lineEnd = memory.find(start, end, 0x0a);
  const stated = STATED_DELIMITER.exec(decodeText(memory.bytes, start, Math.min(lineEnd, start + 80)));
  if (stated && lineEnd < end) return [lineEnd + 1, [stated[1]!.charCodeAt(0)]];
  return [start, [...new Set([delimiter, ...(isDelimiterFixed ? [] : USUAL_DELIMITERS)])]];
}

/** A row such as `#ff0000,red` is no comment. */
export function isComment(text: string, fitsTable: boolean): boolean {
  return text.startsWith("#") && (!fitsTable || PLAIN_COMMENT.test(text));
}

export function countFilled({ cells }: CsvRow): number {
  return cells.filter((cell) => cell.trim() !== "").length;
}

/** Names for a header's cells, made up where one is missing or repeated. */
export function distinctNames(cells: readonly string[]): string[] {
  const taken = new Set<string>();
  return cells.map((cell, position) => {
    const wanted = cell.trim() || `_c${position}`;
    let name = wanted;
    for (let suffix = 0; taken.has(name.toLowerCase()); suffix++) name = `${wanted}${suffix}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

/**
 * For each column, the positions of the cells that name it. An exact name wins over one in another case or padding,
 * and that over one after a `#`, or with spaces or hyphens for underscores.
 */
export function matchHeader(cells: readonly string[], columns: readonly string[]): number[][] {
  const foldings = [
    (name: string): string => name,
    (name: string): string => name.trim().toLowerCase(),
    (name: string): string =>
      name
        .trim()
        .toLowerCase()
        .normalize()
        .replace(/^#\s*(?=.)/, "")
        .replace(/[\s_-]+/g, "_"),
  ];
  const declared = new Set(columns);
  const names = distinctNames(cells).map((name, i) => (declared.has(name) ? name : cells[i]!));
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

/** How many columns a row names. A blank cell counts only beside a real name, and `_c0` needs none. */
export function countNamed(cells: readonly string[], columns: readonly string[]): number {
  const found = matchHeader(cells, columns).map(([position], i) =>
    position === undefined ? (columns[i] === "_c0" ? "" : undefined) : cells[position]!.trim(),
  );
  return found.some(Boolean) ? found.filter((name) => name !== undefined).length : 0;
}

/** The fault of a header that lacks a column, or has one twice. */
function headerFault(cells: readonly string[], columns: readonly string[]): string | undefined {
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
): { readonly found: CsvStart; readonly next: number; readonly notices: readonly Notice[] } | undefined {
  const { columns, header, ignoresExtraCells } = outline;
  const [top, delimiters] = csvOpening(memory, outline, start, end);
  const lineOf = (row: CsvRow): number => 1 + memory.count(start, row.start, 0x0a);
  const notices: Notice[] = [];
  const notice = (kind: Notice["kind"], row: CsvRow, message: string): unknown =>
    notices.push({ kind, line: lineOf(row), message: `${showValue(row.text)} ${message}` });
  const [titles, comments]: [CsvRow[], CsvRow[]] = [[], []];
  /** The header, unless a row that names more columns follows. */
  let [names, named]: [CsvRow | undefined, number] = [undefined, -1];
  let isUneven = false;

  for (let at = top; titles.length <= MOST_TITLE_ROWS && named < columns.length;) {
    const row = rowAt(memory, syntax, at, end, delimiters[0]!);
    if (!row && !isLast) return undefined;
    if (!row) break;
    const filled = countFilled(row);
    const fits = row.cells.length === columns.length || (!!ignoresExtraCells && filled > columns.length);
    const isAside = isComment(row.text, fits) && !(fits && header === false);
    const isData =
      fits && filled >= (titles.length > 0 || header ? columns.length : Math.min(2, columns.length));
    let least = isAside ? 2 : titles.length === 0 ? (header ? 0 : 1) : header || isUneven ? 1 : 2;
    // A value may happen to be a column's name. It is hardly that name exactly, in its own place, among words alone.
    const isLikeHeader = !row.cells.some((cell) => /^\s*-?\d/.test(cell));
    if (least === 1 && fits && !header && !(isLikeHeader && row.cells.some((cell, i) => cell === columns[i])))
      least = 2;
    for (const delimiter of header === false || filled === 0 ? [] : delimiters) {
      const cut: CsvRow | undefined =
        delimiter === row.delimiter ? row : rowAt(memory, syntax, at, end, delimiter);
      const count = cut ? countNamed(cut.cells, columns) : -1;
      if (count > named && (count === columns.length || (count >= least && (cut === row || !isData))))
        [names, named] = [cut, count];
      else if (count === 1 && cut === row && isData && isLikeHeader && !isAside && !names)
        notice("guess", row, "names only one column, and is read as a row; 'csv.header' says which it is");
    }
    if (
      names === row &&
      isData &&
      !header &&
      columns.length === 1 &&
      row.text.replaceAll('"', "") !== columns[0]
    )
      notice("guess", row, "is taken for the header; if it is data, set 'csv.header' = 'false'");
    if (isAside) comments.push(row);
    else if (header === false || (isData && (!header || columns.length > 1))) break;
    else if (filled > 0) titles.push(row);
    isUneven ||= filled > 0 && !fits && !isAside;
    at = row.next;
    // An endless run of comments or blank lines must not be kept.
    if (at - top > (isAside ? 2 ** 20 : 2 ** 16) && (isAside || filled === 0)) break;
  }

  const above = comments.filter((row) => row.start < (names ?? titles[0] ?? { start: end }).start);
  const next = (names ?? above.at(-1))?.next ?? top;
  let first = rowAt(memory, syntax, next, end, names?.delimiter ?? delimiters[0]!);
  if (!first && !isLast) return undefined;
  const hasFields = names && FIELDS_COMMENT.test(names.text);
  if (hasFields && first && delimiters.length > 1 && first.cells.length !== names!.cells.length)
    first = rowAt(memory, syntax, next, end, /\t/.test(first.text) ? 0x09 : 0x20);
  if (above[0])
    notice("comment", above[0], `starts ${above.length} skipped comment line${above[1] ? "s" : ""}`);
  for (const title of titles)
    if (names && title.start < names.start) notice("title", title, "is above the header, and is skipped");

  const isPadded = (row: CsvRow | undefined): boolean =>
    !!row?.cells[1] && row.cells.slice(1).every((cell) => cell[0] === " ");
  if (isPadded(names) && isPadded(first))
    notice(
      "guess",
      names!,
      "has a space after each separator, which text keeps; 'csv.trim-start' = 'true' drops it",
    );

  let cells = names?.cells ?? columns;
  const surplus = (first?.cells.length ?? 0) - cells.length;
  // R quotes its names, and writes none over those of the rows.
  const lacksFirst = columns[0] === "_c0" && cells[0]!.trim() !== "" && !cells.includes("_c0");
  const isLikeR = names?.text.startsWith('"') && first?.text.startsWith('"') && first.cells.at(-1) !== "";
  if (names && (lacksFirst ? surplus === 1 || !first : surplus === 1 && isLikeR && !ignoresExtraCells)) {
    cells = ["", ...cells];
    if (!lacksFirst) notice("guess", names, "is a cell short, so each row is taken to start with its name");
  }
  const isUtf8 = !names || findInvalidUtf8(memory, names.start, names.next) === names.next;
  const fault = names && (isUtf8 ? headerFault(cells, columns) : ADVICE.notUtf8);
  if (fault) throw Object.assign(new RowError(fault), { line: lineOf(names!) });

  const found: CsvStart = {
    delimiter: (first ?? names)?.delimiter ?? delimiters[0]!,
    header: names && { cells, text: names.text },
  };
  if (above.length > 0 || hasFields) found.hasComments = true;
  if (
    first?.cells.length === cells.length + 1 &&
    memory.bytes[recordEnd(memory, first.next) - 1] === found.delimiter
  )
    found.endsInSeparator = !ignoresExtraCells;
  if (surplus > 0 && (ignoresExtraCells || found.endsInSeparator)) found.width = first!.cells.length;
  return { found, next, notices };
}

/** Where the text of a record ends, given the position after its line end. */
export function recordEnd({ bytes }: Memory, next: number): number {
  return bytes[next - 2] === 0x0d ? next - 2 : next - 1;
}
