import { failRow, showValue } from "../row-error.js";
import { toUtf8 } from "../values/binary.js";
import {
  countNamed,
  findCsvStart,
  firstBreakIsReturn,
  matchHeader,
  MOST_TITLE_ROWS,
  USUAL_DELIMITERS,
  type CsvOutline,
} from "./csv-header.js";
import { cellTexts, createCsvRecord, RFC_4180, type CsvSyntax } from "./csv-syntax.js";
import { decodeText, type Memory } from "./memory.js";
import type { FileState, RecordFormat } from "./record-format.js";
import { equalsBytes } from "./spans.js";

export interface CsvLayout extends CsvOutline {
  /** The columns that the query reads, in the order of `cells`. Any that the file lacks is NULL. */
  readonly wanted: readonly string[];
  readonly syntax?: CsvSyntax;
  /** Whether a row of only separators is a row of NULLs. Otherwise it is skipped. */
  readonly keepsEmptyRows?: boolean;
  /** Which rows with the wrong number of cells are read all the same. A missing cell is NULL. */
  readonly uneven?: "short" | "any";
}

export interface CsvState extends FileState {
  delimiter: number;
  header?: { readonly cells: readonly string[]; readonly text: string } | undefined;
  /** The decimal mark that the numbers so far have been read with, where it made a difference. */
  decimalMark?: "." | ",";
}

export function csvFormat(memory: Memory, layout: CsvLayout): RecordFormat<CsvState> {
  const { columns, syntax = RFC_4180 } = layout;
  const { list, store } = syntax;
  const cells = new Int32Array(2 * layout.wanted.length);
  const record = createCsvRecord();
  let positions: number[] = [];
  let width = 0;
  let delimiter = 0;
  let headerBytes: Uint8Array = new Uint8Array(0);
  let headerSize = -1;
  /** How many more rows of a file without a header are checked for being one. */
  let watched = 0;

  function isHeader(start: number, end: number): boolean {
    if (watched === 0) return headerSize >= 0 && equalsBytes(memory.bytes, start, end, headerBytes);
    watched--;
    return countNamed(cellTexts(memory, syntax, record, start), columns) === columns.length;
  }

  /** Fails a row with the wrong number of cells, unless the table takes it. */
  function checkUneven(text: string): void {
    const { count } = record;
    const problem = `expected ${width} ${width === 1 ? "cell" : "cells"}, found ${count}`;
    const other = USUAL_DELIMITERS.map((byte) => String.fromCharCode(byte)).find(
      (each) => text.split(each).length === width,
    );
    if (!format.state.header && width > 1 && other && other.charCodeAt(0) !== delimiter)
      failRow(`${problem}; if ${showValue(other)} separates them, set 'csv.field-delimiter'`);
    if (layout.uneven !== "any" && (layout.uneven !== "short" || count > width))
      failRow(`${problem} in ${showValue(text)}`);
    format.notify?.("uneven-row", problem);
  }

  /** Takes all that may not be a plain row. It is apart so that `parse` stays small enough to be inlined. */
  function parseOdd(start: number, end: number): boolean {
    const { count, brokenCell } = record;
    const text = count === width ? "" : decodeText(memory.bytes, start, end);
    // With one column, a blank line is a NULL.
    if (count === 0 || (count === 1 && width > 1 && text.trim() === "")) return false;
    if (count > 1 && end - start < count && !layout.keepsEmptyRows) {
      format.notify?.(
        "empty-row",
        "a row of only separators is skipped; 'csv.empty-rows' = 'keep' reads it as NULLs",
      );
      return false;
    }
    if (brokenCell > 0) failRow(`cell ${brokenCell} doesn't end at a closing quote`);
    memory.marks[count - 1] = end;
    if (isHeader(start, end))
      format.notify?.(
        "repeated-header",
        "this line looks like a header, but is read as a row; 'csv.skip-lines' skips lines at the top",
      );
    if (count !== width) checkUneven(text);
    for (let i = 0; i < positions.length; i++)
      store(memory, record, start, positions[i]! < count ? positions[i]! : -1, cells, 2 * i);
    return true;
  }

  const format: RecordFormat<CsvState> = {
    memory,
    cells,
    state: { isOpen: false, delimiter },
    lines: 1,
    findsReturns: (start, end, isLast) =>
      firstBreakIsReturn(memory, start, end, syntax.quote) ?? (isLast ? false : undefined),
    open(start, end, isLast) {
      const found = findCsvStart(memory, syntax, layout, start, end, isLast);
      if (!found) return undefined;
      format.reset(
        Object.assign(format.state, {
          delimiter: found.delimiter,
          header: found.header && { cells: found.header.cells, text: found.header.text },
        }),
      );
      watched = found.header || layout.header === false ? 0 : MOST_TITLE_ROWS;
      for (const title of found.titles)
        format.notify?.("title", `${showValue(title)} is above the header, and is skipped`);
      return found.next;
    },
    frame(start, end) {
      const stop = list(memory, start, end, delimiter, record);
      format.lines = 1 + record.innerLines;
      return stop;
    },
    parse(start, end) {
      const { count } = record;
      const size = end - start;
      if (count !== width || size < count || size === headerSize || record.brokenCell + watched > 0)
        return parseOdd(start, end);
      memory.marks[count - 1] = end;
      for (let i = 0; i < positions.length; i++) store(memory, record, start, positions[i]!, cells, 2 * i);
      return true;
    },
    faultAtEnd: (isInRecord) =>
      isInRecord ? "a quote in this record is never closed, so it takes the rest of the file" : undefined,
    reset(state = { isOpen: false, delimiter: layout.delimiter }) {
      const names = state.header?.cells ?? columns;
      const all = [...new Set([...columns, ...layout.wanted])];
      const found = new Map(matchHeader(names, all).map(([position = -1], i) => [all[i], position]));
      format.state = state;
      positions = layout.wanted.map((column) => found.get(column)!);
      [width, delimiter, watched] = [names.length, state.delimiter, 0];
      headerBytes = toUtf8(state.header?.text ?? "");
      headerSize = headerBytes.length || -1;
    },
  };
  format.reset();
  return format;
}
