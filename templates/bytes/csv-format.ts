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

/** The position of the quote that closes the one at `start`, or `end`. */
function findClosingQuote(memory: Memory, start: number, end: number): number {
  let at = memory.find(start + 1, end, 0x22);
  while (at + 1 < end && memory.bytes[at + 1] === 0x22) at = memory.find(at + 2, end, 0x22);
  return at;
}

/** Lists where the cells of a record with quotes end, as `list` does for one without. */
function listQuotedCells(memory: Memory, start: number, end: number, delimiter: number): number {
  const { bytes, marks } = memory;
  let count = 0;
  for (let at = start; at <= end; at++) {
    if (at < end && bytes[at] === 0x22) {
      at = findClosingQuote(memory, at, end) + 1;
      if (at > end) failRow("a quote in this record is never closed");
      if (at < end && bytes[at] !== delimiter) failRow(`cell ${count + 1} goes on after its closing quote`);
    } else at = memory.find(at, end, delimiter);
    marks[count++] = at;
  }
  return count;
}

/** Stores a quoted cell's text, without its quotes and with doubled ones halved. */
function storeQuotedCell(memory: Memory, start: number, end: number, cells: Int32Array, index: number): void {
  const { bytes } = memory;
  let from = start + 1;
  let to = end - 1;
  if (memory.find(from, to, 0x22) < to) {
    to = from += memory.capacity;
    for (let at = start + 1; at < end - 1; at += bytes[at] === 0x22 ? 2 : 1) bytes[to++] = bytes[at]!;
  }
  cells[index] = from;
  cells[index + 1] = to;
}

/** Stores cell number `position` of the record whose cells were last listed. An unquoted empty cell is NULL. */
function storeCell(
  memory: Memory,
  recordStart: number,
  position: number,
  cells: Int32Array,
  index: number,
): void {
  const start = position > 0 ? memory.marks[position - 1]! + 1 : recordStart;
  const end = position < 0 ? start : memory.marks[position]!;
  if (start === end) cells[index] = cells[index + 1] = -1;
  else if (memory.bytes[start] === 0x22) storeQuotedCell(memory, start, end, cells, index);
  else {
    cells[index] = start;
    cells[index + 1] = end;
  }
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
  let hasQuotes = false;
  /** How many cells `frame` has listed, which is all of them in a record without quotes. */
  let listed = 0;

  function readHeader(start: number, count: number): boolean {
    const cell = new Int32Array(2);
    const names = Array.from({ length: count }, (_, position) => {
      storeCell(memory, start, position, cell, 0);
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
      listed = memory.listLine(start, end, delimiter);
      let at = memory.marks[listed - 1]!;
      hasQuotes = memory.bytes[at] !== 0x0a || at === end;
      format.innerLines = 0;
      if (!hasQuotes) return at;
      while (at < end && memory.bytes[at] === 0x22) {
        if (at === start || memory.bytes[at - 1] === delimiter) at = findClosingQuote(memory, at, end);
        at = memory.findEither(at + 1, end, 0x0a, 0x22);
      }
      if (at < end) format.innerLines = memory.list(start, at, 0x0a) - 1;
      return at;
    },
    parse(start, end) {
      // With one column, a blank line is a NULL.
      if (start === end && (width > 1 || (format.atHeader && layout.header))) return false;
      const count = hasQuotes ? listQuotedCells(memory, start, end, delimiter) : listed;
      memory.marks[count - 1] = end;
      if (format.atHeader && readHeader(start, count)) return false;
      if (count !== width) failRow(`expected ${width} ${width === 1 ? "cell" : "cells"}, found ${count}`);
      for (let i = 0; i < positions.length; i++) storeCell(memory, start, positions[i]!, cells, 2 * i);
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
