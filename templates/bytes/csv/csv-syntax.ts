import { decodeText, type Memory } from "../memory.js";

/** What framing has learnt about a record. */
export interface CsvRecord {
  /** How many cells end at the positions in `marks`. A comment has none. */
  count: number;
  innerLines: number;
  hasDoubledQuotes: boolean;
  /** The first cell that starts with a quote and doesn't end at the closing one, counted from 1, or else 0. */
  brokenCell: number;
}

export function createCsvRecord(): CsvRecord {
  return { count: 0, innerLines: 0, hasDoubledQuotes: false, brokenCell: 0 };
}

/** How a syntax departs from RFC 4180, if a batch can make up for that. */
export interface CsvDepartures {
  /** A record with one of these bytes is left to the general reader. */
  readonly escapes: readonly number[];
  /** Mends the cell at `index`, which has been read from a column of the file as RFC 4180 has it. */
  readonly mend?: ((memory: Memory, cells: Int32Array, index: number) => void) | undefined;
}

/** How cells are quoted. */
export interface CsvSyntax {
  readonly quote: number | undefined;
  readonly departures: CsvDepartures | undefined;
  /** Set where the delimiter takes several bytes. */
  readonly longDelimiter?: Uint8Array | undefined;
  /** Lists the cells of the record at `start`, and gives the position of its line feed, or `end`. */
  list: (memory: Memory, start: number, end: number, delimiter: number, record: CsvRecord) => number;
  /** Puts the span of cell number `position` of the record at `recordStart` into `cells`. A position of -1 is NULL. */
  store: (
    memory: Memory,
    record: CsvRecord,
    recordStart: number,
    position: number,
    cells: Int32Array,
    index: number,
  ) => void;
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

function listCells(memory: Memory, start: number, end: number, delimiter: number, record: CsvRecord): number {
  const { bytes, marks } = memory;
  record.count = record.innerLines = record.brokenCell = 0;
  record.hasDoubledQuotes = false;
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

/** An unquoted empty cell is NULL. */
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

/** A quote counts only at the start of a cell. */
export const RFC_4180: CsvSyntax = {
  quote: 0x22,
  departures: { escapes: [] },
  list: listCells,
  store: storeCell,
};

/** The texts of the cells that have just been listed, with "" for NULL. */
export function cellTexts(memory: Memory, syntax: CsvSyntax, record: CsvRecord, start: number): string[] {
  const cell = new Int32Array(2);
  const texts: string[] = [];
  for (let position = 0; position < record.count; position++) {
    syntax.store(memory, record, start, position, cell, 0);
    texts.push(decodeText(memory.bytes, cell[0]!, cell[1]!));
  }
  return texts;
}
