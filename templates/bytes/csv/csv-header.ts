// What the top of a CSV file shows. An inferred table only proposes its columns, and is then read by these rules too.
import { RowError, showValue } from "../../row-error.js";
import { ADVICE } from "../input/reader.js";
import type { Notice, RecordFormat } from "../input/record-format.js";
import { decodeText, findInvalidUtf8, type Memory } from "../memory.js";
import { FIELDS_COMMENT, isComment, MOST_COMMENT_BYTES } from "./csv-comments.js";
import { countNamed, headerFault, isWord } from "./csv-names.js";
import { cellTexts, createCsvRecord, type CsvSyntax } from "./csv-syntax.js";

/** What is known of a CSV file before it is seen. */
export interface CsvOutline {
  /** The columns that a file must have, in order. */
  readonly columns: readonly string[];
  readonly delimiter: number;
  /** Whether the table names the delimiter. Otherwise a header may show another. */
  readonly isDelimiterFixed?: boolean | undefined;
  /** Where this is left out, a first row that names the columns is a header. */
  readonly header?: boolean | undefined;
  /** Otherwise lines that start with `#` may be taken for comments. */
  readonly hasNoComments?: boolean | undefined;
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
  readonly cells: readonly string[];
  /** How many of them aren't blank. */
  readonly filled: number;
  readonly text: string;
  readonly start: number;
  readonly next: number;
  readonly delimiter: number;
}

export const USUAL_DELIMITERS = [0x2c, 0x3b, 0x09, 0x7c];
/** How many rows may stand above a header. */
const MOST_TITLE_ROWS = 30;
const STATED_DELIMITER = /^"?sep=([\t -~])"?[\t,;|]*\r?$/i;

/** The rows of a file that have arrived, after the lines that the table skips and one such as `sep=;`. */
export interface CsvTop {
  readonly start: number;
  /** What may delimit them. The table's own comes first. */
  readonly delimiters: readonly number[];
  /** Undefined if the row's end is still to come. */
  readonly rowAt: (start: number, delimiter: number) => CsvRow | undefined;
}

export function csvTop(
  memory: Memory,
  syntax: CsvSyntax,
  { delimiter, isDelimiterFixed, skipLines = 0 }: Omit<CsvOutline, "columns">,
  start: number,
  end: number,
): CsvTop {
  function rowAt(at: number, between: number): CsvRow | undefined {
    const record = createCsvRecord();
    const stop = syntax.list(memory, at, end, between, record);
    if (stop === end) return undefined;
    const last = stop > at && memory.bytes[stop - 1] === 0x0d ? stop - 1 : stop;
    if (record.count > 0) memory.marks[record.count - 1] = last;
    const text = decodeText(memory.bytes, at, last);
    const isFields = record.count > 0 && FIELDS_COMMENT.test(text);
    const cells = isFields ? text.trim().split(/\s+/).slice(1) : cellTexts(memory, syntax, record, at);
    const filled = cells.filter((cell) => cell.trim() !== "").length;
    return { cells, filled, text, start: at, next: stop + 1, delimiter: between };
  }
  for (let i = 0; i < skipLines && start < end; i++) start = Math.min(end, memory.find(start, end, 0x0a) + 1);
  const lineEnd = memory.find(start, end, 0x0a);
  const stated = STATED_DELIMITER.exec(decodeText(memory.bytes, start, Math.min(lineEnd, start + 80)))?.[1];
  if (stated && lineEnd < end) return { start: lineEnd + 1, delimiters: [stated.charCodeAt(0)], rowAt };
  const delimiters = isDelimiterFixed ? [delimiter] : [...new Set([delimiter, ...USUAL_DELIMITERS])];
  return { start, delimiters, rowAt };
}

/** Whether a line at the top looks like a comment, and the table's options leave room for one. */
function mayBeComment({ header, hasNoComments }: CsvOutline, text: string, fitsTable: boolean): boolean {
  return !hasNoComments && isComment(text, fitsTable) && !(fitsTable && header === false);
}

/**
 * Finds the row that names the most columns, and the lines to skip above the table, or gives undefined if more must
 * arrive first. It goes past a row only if that is too empty or too uneven for data, so a file without a header is
 * read as it comes.
 */
function searchHeader(
  { start, delimiters, rowAt }: CsvTop,
  outline: CsvOutline,
  isLast: boolean,
): [names: CsvRow | undefined, comments: CsvRow[], titles: CsvRow[]] | undefined {
  const { columns, header, ignoresExtraCells } = outline;
  const [comments, titles]: [CsvRow[], CsvRow[]] = [[], []];
  let names: CsvRow | undefined;
  let areRows = true;
  for (let at = start, named = header ? -1 : 0; titles.length <= MOST_TITLE_ROWS && named < columns.length;) {
    const row = rowAt(at, delimiters[0]!);
    if (!row && !isLast) return undefined;
    // An endless run of comments or blank lines must not be kept.
    if (!row || at - start > MOST_COMMENT_BYTES) break;
    const { cells, filled } = row;
    const isFirst = titles.length === 0;
    const fits = cells.length === columns.length || (ignoresExtraCells === true && filled > columns.length);
    const isAside = mayBeComment(outline, row.text, fits);
    const isData = fits && filled >= Math.min(columns.length, isFirst && !header ? 2 : Infinity);
    // One value may happen to be a column's name. It is hardly that name exactly, in its own place, among words alone.
    const isPlain = isFirst && cells.every(isWord) && cells.some((cell, i) => cell === columns[i]);
    const least = isAside || (fits && !header && !isPlain) ? 2 : 0;
    for (const delimiter of header === false || filled === 0 ? [] : delimiters) {
      const cut = rowAt(at, delimiter);
      const count = cut ? countNamed(cut.cells, columns) : -1;
      const mayLackSome = count >= least && (delimiter === row.delimiter || !isData);
      if (count > named && (count === columns.length || mayLackSome)) [names, named] = [cut, count];
    }
    // Comments that fit the table may well be rows, if no header or value follows.
    if (filled > 0) areRows &&= fits && (isAside || cells.every(isWord));
    if (isAside) comments.push(row);
    else if (header === false || (isData && (!header || columns.length > 1))) break;
    else if (filled > 0) titles.push(row);
    at = row.next;
  }
  if (areRows && !names) comments.length = 0;
  const isAbove = (row: CsvRow): boolean => row.start < ((names ?? titles[0])?.start ?? Infinity);
  return [names, comments.filter(isAbove), titles.filter(isAbove)];
}

/** What the header and the first row show, and where that row starts. Undefined if more must arrive first. */
export function findCsvStart(
  { memory, notify }: Pick<RecordFormat, "memory" | "notify">,
  syntax: CsvSyntax,
  outline: CsvOutline,
  start: number,
  end: number,
  isLast: boolean,
): [found: CsvStart, next: number] | undefined {
  const { columns, ignoresExtraCells } = outline;
  const top = csvTop(memory, syntax, outline, start, end);
  const [names, comments, titles = []] = searchHeader(top, outline, isLast) ?? [];
  const next = (names ?? comments?.at(-1))?.next ?? top.start;
  let delimiter = names?.delimiter ?? top.delimiters[0]!;
  let first = top.rowAt(next, delimiter);
  if (!comments || (!first && !isLast)) return undefined;
  let cells = names?.cells ?? columns;
  const hasFields = FIELDS_COMMENT.test(names?.text ?? "");
  if (hasFields && first && top.delimiters.length > 1 && first.cells.length !== cells.length)
    first = top.rowAt(next, (delimiter = first.text.includes("\t") ? 0x09 : 0x20));

  const lineOf = (row: CsvRow): number => 1 + memory.count(start, row.start, 0x0a);
  const notice = (kind: Notice["kind"], row: CsvRow, message: string): void =>
    notify?.(kind, `${showValue(row.text)} ${message}`, lineOf(row));
  if (comments[0])
    notice("comment", comments[0], `starts ${comments.length} skipped comment line${comments[1] ? "s" : ""}`);
  else if (first && !names && mayBeComment(outline, first.text, true))
    notice("guess", first, "is read as a row; 'csv.allow-comments' says whether it is a comment");
  for (const title of titles) notice("title", title, "is above the header, and is skipped");

  // A first row with a cell too many ends in a separator, or starts with its name: R writes no name over that.
  const hasSurplus = first?.cells.length === cells.length + 1 && !ignoresExtraCells;
  const endsInSeparator = hasSurplus && first!.text.endsWith(String.fromCharCode(delimiter));
  if (names) {
    const isLikeR = names.text[0] === '"' && first?.text[0] === '"' && !endsInSeparator;
    const lacksFirst = columns[0] === "_c0" && cells[0]!.trim() !== "" && !cells.includes("_c0");
    if (first ? hasSurplus && (isLikeR || lacksFirst) : lacksFirst) {
      cells = ["", ...cells];
      notice("guess", names, "is a cell short, so each row is taken to start with its name, `_c0`");
    }
    const isUtf8 = findInvalidUtf8(memory, names.start, names.next) === names.next;
    const fault = isUtf8 ? headerFault(cells, columns) : ADVICE.notUtf8;
    if (fault) throw Object.assign(new RowError(fault), { line: lineOf(names) });
    if (cells.length === 1 && cells[0] !== columns[0] && outline.header === undefined)
      notice("guess", names, "is taken for the header; if it is data, set 'csv.header' = 'false'");
    if ([names, first].every((row) => row?.cells[1] && row.cells.slice(1).every((cell) => cell[0] === " ")))
      notice(
        "guess",
        names,
        "has a space after each separator; 'csv.trim-start' = 'true' drops it from text",
      );
  }
  const found: CsvStart = { delimiter, header: names && { cells, text: names.text } };
  if (comments.length > 0 || hasFields) found.hasComments = true;
  if (first && first.cells.length > cells.length && (ignoresExtraCells || endsInSeparator))
    [found.width, found.endsInSeparator] = [first.cells.length, endsInSeparator];
  return [found, next];
}
