import { failRow, showValue } from "../row-error.js";
import { toUtf8 } from "../values/binary.js";
import { csvLister, type CsvShape } from "./csv-batch.js";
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
import { createCells, type FileState, type RecordFormat } from "./record-format.js";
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
  const listBatch = syntax.departures && csvLister(memory, syntax.departures);
  const cells = createCells(2 * layout.wanted.length, listBatch !== undefined);
  const record = createCsvRecord();
  let shape: CsvShape;
  /** How many more rows of a file without a header are checked for being one. */
  let watched = 0;

  function isHeader(start: number, end: number): boolean {
    if (watched === 0) return start < end && equalsBytes(memory.bytes, start, end, shape.header);
    watched--;
    return countNamed(cellTexts(memory, syntax, record, start), columns) === columns.length;
  }

  /** Fails a row with the wrong number of cells, unless the table takes it. */
  function checkUneven(text: string): void {
    const { count } = record;
    const { width, delimiter } = shape;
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

  function parse(start: number, end: number): boolean {
    const { count, brokenCell } = record;
    const { width, positions } = shape;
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
    batch: listBatch && {
      width: 2 * layout.wanted.length,
      // A `sep=` line can even name the quote.
      list: (start, end) =>
        watched > 0 || shape.delimiter === 0x22 ? 0 : listBatch(shape, cells, start, end),
    },
    state: { isOpen: false, delimiter: layout.delimiter },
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
      const stop = list(memory, start, end, shape.delimiter, record);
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
      format.state = state;
      watched = 0;
      shape = {
        delimiter: state.delimiter,
        width: names.length,
        positions: layout.wanted.map((column) => found.get(column)!),
        header: toUtf8(state.header?.text ?? ""),
      };
    },
  };
  format.reset();
  return format;
}
