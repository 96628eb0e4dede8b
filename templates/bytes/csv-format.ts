import { failRow, showValue } from "../row-error.js";
import { decodeText, type Memory } from "./memory.js";
import type { RecordFormat } from "./reader.js";

export interface CsvLayout {
  /** The columns that a file must have, in order. */
  readonly columns: readonly string[];
  /** The columns that the query reads, in the order of `cells`. Any that the file lacks is NULL. */
  readonly wanted: readonly string[];
  readonly delimiter: number;
  /** Where this is left out, a first row that names a declared column is a header. */
  readonly header?: boolean;
}

/** What framing has learnt about a record. */
interface CsvRecord {
  /** How many cells are listed in `marks`. */
  count: number;
  innerLines: number;
  hasDoubledQuotes: boolean;
  /** The first cell that starts with a quote and doesn't end at the closing one, counted from 1, or else 0. */
  brokenCell: number;
}

/** The position of the quote that closes the one at `start`, or `end`. */
function findClosingQuote(memory: Memory, start: number, end: number, record: CsvRecord): number {
  const { bytes } = memory;
  let at = start;
  while ((at = memory.findEither(at + 1, end, 0x22, 0x0a)) < end) {
    if (bytes[at] === 0x0a) record.innerLines++;
    else if (at + 1 === end || bytes[at + 1] !== 0x22) return at;
    else {
      record.hasDoubledQuotes = true;
      at++;
    }
  }
  return end;
}

/** Lists the cells from the one at `start` on, and gives where their record ends. */
function listQuotedCells(
  memory: Memory,
  start: number,
  end: number,
  delimiter: number,
  record: CsvRecord,
): number {
  const { bytes, marks } = memory;
  for (let at = start; ; at++) {
    const isQuoted = at < end && bytes[at] === 0x22;
    const after = isQuoted ? findClosingQuote(memory, at, end, record) + 1 : at;
    at = after < end && bytes[after] === delimiter ? after : memory.findEither(after, end, delimiter, 0x0a);
    const endsInCrLf = at === after + 1 && at < end && bytes[after] === 0x0d && bytes[at] === 0x0a;
    marks[record.count++] = at;
    if (isQuoted && at !== after && !endsInCrLf) record.brokenCell ||= record.count;
    if (at === end || bytes[at] === 0x0a) return at;
  }
}

/** Writes text with its doubled quotes halved, `capacity` after its source, and gives where that ends. */
function halveQuotes({ bytes, capacity }: Memory, start: number, end: number): number {
  let to = start + capacity;
  for (let at = start; at < end; at += bytes[at] === 0x22 ? 2 : 1) bytes[to++] = bytes[at]!;
  return to;
}

/** Stores cell number `position` of the record at `recordStart`. An unquoted empty cell is NULL. */
function storeCell(
  memory: Memory,
  record: CsvRecord,
  recordStart: number,
  position: number,
  cells: Int32Array,
  index: number,
): void {
  let start = position > 0 ? memory.marks[position - 1]! + 1 : recordStart;
  let end = position < 0 ? start : memory.marks[position]!;
  if (start === end) start = end = -1;
  else if (memory.bytes[start] === 0x22) {
    end = record.hasDoubledQuotes ? halveQuotes(memory, start + 1, end - 1) : end - 1;
    start += record.hasDoubledQuotes ? memory.capacity + 1 : 1;
  }
  cells[index] = start;
  cells[index + 1] = end;
}

/** The position of each wanted column under a header, or undefined if `names` is no header. */
function matchHeader(names: string[], layout: CsvLayout): number[] | undefined {
  const folded = names.map((name) => name.trim().toLowerCase());
  const positionOf = (column: string): number => {
    const [list, name] = names.includes(column) ? [names, column] : [folded, column.toLowerCase()];
    if (list.indexOf(name) !== list.lastIndexOf(name))
      failRow(`the header has the column \`${column}\` twice`);
    return list.indexOf(name);
  };
  if (!layout.header && !layout.columns.some((column) => folded.includes(column.toLowerCase())))
    return undefined;
  const missing = layout.columns.find((column) => positionOf(column) < 0);
  if (missing !== undefined) {
    failRow(
      `the header ${showValue(names.join(", "))} has no column \`${missing}\`; if this line is data, set 'csv.header' = 'false'`,
    );
  }
  return layout.wanted.map(positionOf);
}

/** RFC 4180. A quote counts only at the start of a cell. */
export function csvFormat(memory: Memory, layout: CsvLayout): RecordFormat {
  const { delimiter } = layout;
  const cells = new Int32Array(2 * layout.wanted.length);
  let positions: number[] = [];
  let width = 0;
  const record: CsvRecord = { count: 0, innerLines: 0, hasDoubledQuotes: false, brokenCell: 0 };

  function readHeader(start: number, count: number): boolean {
    const cell = new Int32Array(2);
    const names = Array.from({ length: count }, (_, position) => {
      storeCell(memory, record, start, position, cell, 0);
      return decodeText(memory.bytes, cell[0]!, cell[1]!);
    });
    const matched = matchHeader(names, layout);
    if (matched) [positions, width] = [matched, count];
    format.atHeader = false;
    return matched !== undefined;
  }

  const format: RecordFormat = {
    memory,
    cells,
    innerLines: 0,
    atHeader: false,
    frame(start, end) {
      const { bytes, marks } = memory;
      record.count = memory.listLine(start, end, delimiter);
      record.innerLines = record.brokenCell = 0;
      record.hasDoubledQuotes = false;
      let stop = marks[record.count - 1]!;
      if (stop < end && bytes[stop] === 0x22) {
        // The cell with the first quote is listed again.
        stop = listQuotedCells(
          memory,
          --record.count > 0 ? marks[record.count - 1]! + 1 : start,
          end,
          delimiter,
          record,
        );
      }
      format.innerLines = record.innerLines;
      return stop;
    },
    parse(start, end) {
      // With one column, a blank line is a NULL.
      if (start === end && (width > 1 || (format.atHeader && layout.header))) return false;
      const { count, brokenCell } = record;
      if (brokenCell > 0) failRow(`cell ${brokenCell} doesn't end at a closing quote`);
      memory.marks[count - 1] = end;
      if (format.atHeader && readHeader(start, count)) return false;
      if (count !== width) failRow(`expected ${width} ${width === 1 ? "cell" : "cells"}, found ${count}`);
      for (let i = 0; i < positions.length; i++)
        storeCell(memory, record, start, positions[i]!, cells, 2 * i);
      return true;
    },
    reset() {
      positions = layout.wanted.map((column) => layout.columns.indexOf(column));
      width = layout.columns.length;
      format.atHeader = layout.header !== false;
    },
  };
  format.reset();
  return format;
}
