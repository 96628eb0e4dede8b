// What the top of a CSV file shows. An inferred table only proposes its columns, and is then read by these rules too.
import { RowError, showValue } from "../row-error.js";
import { countNamed, headerFault } from "./csv-names.js";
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
const MOST_TITLE_ROWS = 30;
/** A VCF file may have a comment for each of thousands of contigs. */
export const MOST_COMMENT_BYTES = 2 * 1024 * 1024;
/** As in the logs of CloudFront, IIS and Zeek. */
export const FIELDS_COMMENT = /^#fields(?::\s|\t)/i;
const PLAIN_COMMENT = /^#(?:[# ]|[\w-]+: )(?!.*[,;\t|]-?\d[\d.]*(?:[,;\t|]|$))/;
const STATED_DELIMITER = /^"?sep=([\t -~])"?[\t,;|]*\r?$/i;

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

/** Rows such as `#ff0000,red` and `# of seats,4` are no comments. */
export function isComment(text: string, fitsTable: boolean): boolean {
  return text.startsWith("#") && (!fitsTable || PLAIN_COMMENT.test(text));
}

export function countFilled({ cells }: CsvRow): number {
  return cells.filter((cell) => cell.trim() !== "").length;
}

/** The lines at the top of a file. Where there is a header, the others are those above it. */
interface CsvTop {
  names: CsvRow | undefined;
  readonly titles: CsvRow[];
  readonly comments: CsvRow[];
  /** A row that might as well have been taken the other way: for the header, or for data. */
  doubted?: CsvRow | undefined;
}

/**
 * Finds the row that names the most columns, or gives undefined if more must arrive first. The search goes past a row
 * only if it is too empty or too uneven to be taken for data, so a file without a header is read as it comes.
 */
function searchHeader(
  readRow: (at: number, delimiter: number) => CsvRow | undefined,
  { columns, header, ignoresExtraCells }: CsvOutline,
  [start, delimiters]: ReturnType<typeof csvOpening>,
  isLast: boolean,
): CsvTop | undefined {
  const top: CsvTop = { names: undefined, titles: [], comments: [] };
  const { titles, comments } = top;
  let named = -1;
  let isUneven = false;
  for (let at = start; titles.length <= MOST_TITLE_ROWS && named < columns.length;) {
    const row = readRow(at, delimiters[0]!);
    if (!row) return isLast ? top : undefined;
    const filled = countFilled(row);
    const fits =
      row.cells.length === columns.length || (ignoresExtraCells === true && filled > columns.length);
    const isAside = isComment(row.text, fits) && !(fits && header === false);
    const isData =
      fits && filled >= (titles.length > 0 || header ? columns.length : Math.min(2, columns.length));
    const isWords = !row.cells.some((cell) => /^\s*-?\d/.test(cell));
    // A value may happen to be a column's name. It is hardly that name exactly, in its own place, among words alone.
    const isInPlace = row.cells.some((cell, i) => cell === columns[i]);
    const mayBeChance = fits && !header && !(isWords && isInPlace);
    const needsTwo = isAside || mayBeChance || (titles.length > 0 && !header && !isUneven);
    const least = needsTwo ? 2 : header && titles.length === 0 ? 0 : 1;
    for (const delimiter of header === false || filled === 0 ? [] : delimiters) {
      const cut: CsvRow | undefined = delimiter === row.delimiter ? row : readRow(at, delimiter);
      const count = cut ? countNamed(cut.cells, columns) : -1;
      if (count > named && (count === columns.length || (count >= least && (cut === row || !isData))))
        [top.names, named] = [cut, count];
      if (count === 1 && cut === row && mayBeChance && isData && (isWords || isInPlace) && !isAside)
        top.doubted = row;
    }
    if (isAside) comments.push(row);
    else if (header === false || (isData && (!header || columns.length > 1))) break;
    else if (filled > 0) titles.push(row);
    isUneven ||= filled > 0 && !fits && !isAside;
    at = row.next;
    // An endless run of comments or blank lines must not be kept.
    if (isAside ? at - start > MOST_COMMENT_BYTES : filled === 0 && at - start > 64 * 1024) break;
  }
  return top;
}

function isPadded(row: CsvRow | undefined): row is CsvRow {
  return Boolean(row?.cells[1]) && row!.cells.slice(1).every((cell) => cell.startsWith(" "));
}

/** What the header and the first row show, and where that row starts. Undefined if more must arrive first. */
export function findCsvStart(
  memory: Memory,
  syntax: CsvSyntax,
  outline: CsvOutline,
  start: number,
  end: number,
  isLast: boolean,
): { readonly found: CsvStart; readonly next: number; readonly notices: readonly Notice[] } | undefined {
  const { columns, ignoresExtraCells } = outline;
  const readRow = (at: number, delimiter: number): CsvRow | undefined =>
    rowAt(memory, syntax, at, end, delimiter);
  const opening = csvOpening(memory, outline, start, end);
  const top = searchHeader(readRow, outline, opening, isLast);
  if (!top) return undefined;
  const { names, titles, doubted } = top;
  const comments = top.comments.filter((row) => row.start < ((names ?? titles[0])?.start ?? end));
  const next = (names ?? comments.at(-1))?.next ?? opening[0];
  const delimiter = names?.delimiter ?? opening[1][0]!;
  let first = readRow(next, delimiter);
  if (!first && !isLast) return undefined;
  const hasFields = names !== undefined && FIELDS_COMMENT.test(names.text);
  if (hasFields && first && opening[1].length > 1 && first.cells.length !== names.cells.length)
    first = readRow(next, first.text.includes("\t") ? 0x09 : 0x20);

  const notices: Notice[] = [];
  const lineOf = (row: CsvRow): number => 1 + memory.count(start, row.start, 0x0a);
  const notice = (kind: Notice["kind"], row: CsvRow, message: string): unknown =>
    notices.push({ kind, line: lineOf(row), message: `${showValue(row.text)} ${message}` });
  if (comments[0])
    notice("comment", comments[0], `starts ${comments.length} skipped comment line${comments[1] ? "s" : ""}`);
  for (const title of titles)
    if (names && title.start < names.start) notice("title", title, "is above the header, and is skipped");
  if (doubted && doubted === names)
    notice("guess", names, "is taken for the header; if it is data, set 'csv.header' = 'false'");
  else if (doubted && !names)
    notice("guess", doubted, "names only one column, and is read as a row; 'csv.header' says which it is");
  if (isPadded(names) && isPadded(first))
    notice(
      "guess",
      names,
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
  if (fault) throw Object.assign(new RowError(fault), { line: lineOf(names) });

  const found: CsvStart = {
    delimiter: first?.delimiter ?? delimiter,
    header: names && { cells, text: names.text },
  };
  if (comments.length > 0 || hasFields) found.hasComments = true;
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
