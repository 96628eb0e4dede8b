import { failRow, showValue } from "../../row-error.js";
import { toUtf8 } from "../../values/binary.js";
import { firstBreakIsReturn, skipByteOrderMark } from "../input/file-start.js";
import { createCells, type RecordFormat } from "../input/record-format.js";
import type { DecimalState } from "../input/spellings.js";
import { decodeText, type Memory } from "../memory.js";
import { csvLister, type CsvShape } from "./csv-batch.js";
import { FIELDS_COMMENT, isComment } from "./csv-comments.js";
import { checkUneven, failBrokenCell, type UnevenRows } from "./csv-faults.js";
import { findCsvStart, type CsvOutline, type CsvStart } from "./csv-header.js";
import { countNamed, isWord, matchHeader } from "./csv-names.js";
import { cellTexts, createCsvRecord, RFC_4180, type CsvSyntax } from "./csv-syntax.js";

export interface CsvLayout extends CsvOutline {
  /** The columns that the query reads, in the order of `cells`. Any that the file lacks is NULL. */
  readonly wanted: readonly string[];
  readonly syntax?: CsvSyntax;
  /** Whether a row of only separators is a row of NULLs. Otherwise it is skipped. */
  readonly keepsEmptyRows?: boolean | undefined;
  readonly uneven?: UnevenRows;
  /** The columns of numbers, if the first rows are to show their decimal mark. */
  readonly numbers?: {
    readonly columns: readonly string[];
    readonly learn: (text: string, format: RecordFormat<DecimalState>, isRead: boolean) => void;
  };
}

export interface CsvState extends DecimalState, CsvStart {
  /** How many more rows are looked at for the decimal mark, and for a header that came too late. */
  watched?: number;
}

const WATCHED_ROWS = 100;
const OTHER_HEADER =
  "another header starts here, so the rows below are misread; put them in a file of their own";
const LATE_HEADER =
  "this line looks like a header, but is read as a row; 'csv.skip-lines' skips lines at the top";
const READ_AS_ROW =
  "and is read as a row; set 'csv.header' = 'false' if it is one, or else 'csv.ignore-first-line'";
const CUT_NUMBER =
  "this line is cut at commas that may be decimal ones; 'csv.field-delimiter' says what separates its cells";
const JOINED_ROW =
  "a byte order mark starts another file here, whose first line is read as a row; if it is a header, put that file apart";

/** Where the text of a record ends, given the position after its line end. */
function recordEnd({ bytes }: Memory, next: number): number {
  return bytes[next - 2] === 0x0d ? next - 2 : next - 1;
}

/** Whether semicolons or tabs would give as many cells, with each comma inside a number, as in `ada;1,5`. */
function cutsNumbers(texts: readonly string[]): boolean {
  const others = texts.join().split(/[;\t]/);
  const isWhole = (cell: string): boolean => !cell.includes(",") || /^-?[\d.]+,\d+$/.test(cell);
  return others.length > 1 && others.length === texts.length && others.every(isWhole);
}

function byteSum(bytes: Uint8Array, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += bytes[at]!;
  return sum;
}

export function csvFormat(memory: Memory, layout: CsvLayout): RecordFormat<CsvState> {
  const { columns, syntax = RFC_4180 } = layout;
  const { list, store, longDelimiter } = syntax;
  const delimiterSize = longDelimiter?.length ?? 1;
  // Delimiters are counted by their first byte, which `||` has twice.
  const repeats = longDelimiter?.filter((byte) => byte === longDelimiter[0]).length ?? 1;
  const listBatch = syntax.departures && csvLister(memory, syntax.departures);
  const cells = createCells(memory, 2 * layout.wanted.length, listBatch !== undefined);
  const record = createCsvRecord();
  let shape: CsvShape;
  let numberPositions: number[];
  let [headerSize, headerSum] = [-1, 0];
  /** No cells before a file's first row, and before its second those of the first, if they are all words. */
  let above: readonly string[] | undefined;

  /** Whether the lines of a record with line breaks would be rows, but for a quote. One in four may be uneven. */
  function swallowsRows(start: number, end: number): boolean {
    let swallowed = 1 - shape.width;
    let lead = 0;
    for (let at = start, stop; at < end; at = stop + 1) {
      stop = memory.find(at, end, 0x0a);
      const count = memory.count(at, stop, shape.delimiter) / repeats;
      const isInside = at > start && stop < end;
      if (!isInside && count < shape.width - 1) return false;
      if (!isInside || stop - at > 1) lead += isInside && count !== shape.width - 1 ? -3 : 1;
      swallowed += count;
    }
    // One comma in a second line is usual, as in an address.
    return shape.width > 1 && lead >= 0 && swallowed > (shape.delimiter === 0x2c ? 1 : 0);
  }

  /** A quick test for the header again, with its names in any order. */
  function mayBeHeader(start: number, end: number): boolean {
    return end - start === headerSize && byteSum(memory.bytes, start, end) === headerSum;
  }

  /** Leaves to `parse` those rows of a batch that it may have something to say about. */
  function leaveOddRows(start: number, length: number): number {
    const { bytes } = memory;
    const { hasComments, endsInSeparator } = format.state;
    const comment = hasComments ? 0x23 : 0xef;
    const width = 2 * layout.wanted.length;
    for (let at = width; at < width + length; start = cells[at]!, at += width + 2) {
      const end = recordEnd(memory, cells[at]!);
      const isOdd =
        bytes[start] === 0xef ||
        bytes[start] === comment ||
        mayBeHeader(start, end) ||
        (cells[at + 1]! > 1 && swallowsRows(start, end)) ||
        (endsInSeparator === true && bytes[end - 1] !== shape.delimiter);
      if (isOdd) cells[at + 1] = 0;
    }
    return length;
  }

  /** A byte order mark starts another file, whose header is skipped if it is the same. */
  function skipsJoinedHeader(texts: readonly string[]): boolean {
    const { header } = format.state;
    const isHeader = texts.join() === header?.cells.slice(-texts.length).join();
    if (!isHeader && countNamed(texts, columns) < columns.length) {
      if (header) format.notify?.("guess", JOINED_ROW);
      return false;
    }
    if (header && !isHeader) failRow(OTHER_HEADER);
    format.notify?.("joined-file", "this header follows a byte order mark, and is skipped");
    return true;
  }

  /** Without a byte order mark, a second header could be a row. */
  function reportHeader(texts: string[]): void {
    const names = format.state.header!.cells.slice(-texts.length);
    if (texts.join() === names.join()) format.notify?.("repeated-header", LATE_HEADER);
    else if (texts.sort().join() === names.sort().join()) format.notify?.("repeated-header", OTHER_HEADER);
  }

  /** Looks at one of the first rows for the decimal mark, and for signs of a header that is being read as data. */
  function watch(texts: readonly string[]): void {
    for (const at of numberPositions)
      layout.numbers?.learn(texts[at] ?? "", format, shape.positions.includes(at));
    const isFirst = format.state.watched === WATCHED_ROWS - 1;
    if (isFirst && !format.state.header && !layout.isDelimiterFixed && cutsNumbers(texts))
      format.notify?.("guess", CUT_NUMBER);
    if (format.state.header || layout.header === false) return;
    const [named, isWords] = [countNamed(texts, columns), texts.every(isWord)];
    if (named === columns.length) format.notify?.("repeated-header", LATE_HEADER);
    else if (above?.length === 0 && named > 0 && (isWords || texts.some((text, i) => text === columns[i])))
      format.notify?.("guess", `this line names only one column, ${READ_AS_ROW}`);
    else if (above?.some((word, i) => word !== "" && !isWord(texts[i] ?? "")))
      format.notify?.("guess", `the line above has words where this has values, ${READ_AS_ROW}`);
    above = above?.length === 0 && isWords && named === 0 ? texts : undefined;
  }

  function skipsComment(start: number, end: number): boolean {
    const text = decodeText(memory.bytes, start, end);
    if (FIELDS_COMMENT.test(text) && text !== (format.state.header?.text ?? text)) failRow(OTHER_HEADER);
    if (!isComment(text, record.count === shape.width)) return false;
    format.notify?.("comment", `${showValue(text)} is a comment, and is skipped`);
    return true;
  }

  function takeUneven(text: string): void {
    const guessed = format.state.header ? undefined : shape.delimiter;
    const problem = checkUneven(text, record.count, shape.width, layout.uneven, guessed);
    format.notify?.("uneven-row", problem);
  }

  function parse(lineStart: number, end: number): boolean {
    const start = skipByteOrderMark(memory.bytes, lineStart, end);
    const { state } = format;
    const { count, brokenCell } = record;
    const { width, positions } = shape;
    const text = count === width ? "" : decodeText(memory.bytes, start, end);
    // With one column, a blank line is a NULL, unless it is the rest of a CR CR LF, which Python writes on Windows.
    if (count === 0 || (count === 1 && width > 1 && text.trim() === "")) return false;
    if (start === end && state.endsInReturns && memory.bytes[end] === 0x0d) return false;
    if (count > 1 && end - start <= (count - 1) * delimiterSize && !layout.keepsEmptyRows) {
      format.notify?.(
        "empty-row",
        "a row of only separators is skipped; 'csv.empty-rows' = 'keep' reads it as NULLs",
      );
      return false;
    }
    if (state.hasComments && memory.bytes[start] === 0x23 && skipsComment(start, end)) return false;
    if (brokenCell > 0) failBrokenCell(brokenCell);
    memory.marks[count - 1] = end;
    if (start > lineStart && skipsJoinedHeader(cellTexts(memory, syntax, record, start))) return false;
    if (mayBeHeader(start, end)) reportHeader(cellTexts(memory, syntax, record, start));
    if (record.innerLines > 0 && swallowsRows(start, end))
      format.notify?.(
        "stray-quote",
        `a quote makes one row of ${record.innerLines + 1} lines that look like rows; if quotes are plain text here, set 'csv.disable-quote-character' = 'true'`,
      );
    if (count !== width && !(layout.ignoresExtraCells && count >= (state.header?.cells ?? columns).length))
      takeUneven(text);
    else if (state.endsInSeparator && memory.bytes[end - 1] !== shape.delimiter)
      failRow("this row has a cell too many, where the first row ends in a separator");
    if (state.watched) {
      state.watched--;
      watch(cellTexts(memory, syntax, record, start));
    }
    for (let i = 0; i < positions.length; i++)
      store(memory, record, start, positions[i]! < count ? positions[i]! : -1, cells, 2 * i);
    return true;
  }

  const format: RecordFormat<CsvState> = {
    memory,
    cells,
    batch: listBatch && {
      width: 2 * layout.wanted.length,
      // A `sep=` line can even name the quote.
      list: (start, end) =>
        format.state.watched || shape.delimiter === 0x22
          ? 0
          : leaveOddRows(start, listBatch(shape, cells, start, end)),
    },
    state: { isOpen: false, delimiter: layout.delimiter },
    lines: 1,
    findsReturns: (start, end, isLast) =>
      firstBreakIsReturn(memory, start, end, syntax.quote) ?? (isLast ? false : undefined),
    open(start, end, isLast) {
      const [found, next] = findCsvStart(format, syntax, layout, start, end, isLast) ?? [];
      if (!found) return undefined;
      format.reset(Object.assign(format.state, found));
      if (layout.numbers || !found.header) format.state.watched = WATCHED_ROWS;
      above = [];
      return next;
    },
    frame(start, end) {
      const stop = list(memory, skipByteOrderMark(memory.bytes, start, end), end, shape.delimiter, record);
      format.lines = 1 + record.innerLines;
      return stop;
    },
    parse,
    faultAtEnd: (isInRecord) =>
      isInRecord ? "a quote in this record is never closed, so it takes the rest of the file" : undefined,
    reset(state = { isOpen: false, delimiter: layout.delimiter }) {
      const names = state.header?.cells ?? columns;
      const all = [...new Set([...columns, ...layout.wanted])];
      const found = new Map(matchHeader(names, all).map(([position = -1], i) => [all[i], position]));
      [format.state, above] = [state, undefined];
      numberPositions = (layout.numbers?.columns ?? []).map((column) => found.get(column)!);
      shape = {
        delimiter: state.delimiter,
        width: state.width ?? names.length,
        positions: layout.wanted.map((column) => found.get(column)!),
      };
      const header = toUtf8(state.header?.text ?? "");
      [headerSize, headerSum] = [header.length || -1, byteSum(header, 0, header.length)];
    },
  };
  format.reset();
  return format;
}
