import { claimArray } from "../memory.js";
import { endLine, flushOutput, isNearlyFull, writeInteger, type OutputBuffer } from "./output.js";

// A cell is two numbers: the start and end of a span, or a 32-bit integer and -2. NULL is -1 twice.

export function setSpanCell(cells: Int32Array, at: number, start: number, end: number): void {
  cells[at] = start;
  cells[at + 1] = end;
}

export function setIntegerCell(cells: Int32Array, at: number, value: number | null): void {
  cells[at] = value ?? -1;
  cells[at + 1] = value === null ? -1 : -2;
}

/** For the general writers: writes the cell at `at` in `picks`. */
export function writeCell(
  output: OutputBuffer,
  at: number,
  writeSpan: (output: OutputBuffer, start: number, end: number) => void,
): void {
  const { picks } = output.memory;
  if (picks[at + 1] === -2) writeInteger(output, picks[at]!);
  else writeSpan(output, picks[at]!, picks[at + 1]!);
}

export interface RowKernel {
  /**
   * Writes the rows in `picks` from `at` up to `stop` as lines at `to`, and gives where they end. It may leave off before
   * any row, as it must at one that passes `limit`, and puts how far it got in `picks[stop]`.
   */
  readonly writeRows: (
    at: number,
    stop: number,
    width: number,
    to: number,
    limit: number,
    syntax: number,
  ) => number;
}

/** Writes rows of cells in one format. */
export interface RowWriter {
  readonly output: OutputBuffer;
  /** How many numbers a row takes. */
  readonly width: number;
  readonly writeRows: RowKernel["writeRows"] | undefined;
  /** What the kernel needs to know of the format. */
  readonly syntax: number;
  /** The general writer of the row at `at` in `picks`, without its line end. */
  readonly writeRow: (at: number) => void;
}

/** Gives how far the kernel got. */
function writeUsualRows({ output, width, writeRows, syntax }: RowWriter, at: number, stop: number): number {
  if (writeRows === undefined) return at;
  output.at = writeRows(at, stop, width, output.at, output.limit, syntax);
  return output.memory.picks[stop]!;
}

/** Writes the row at the start of `picks` at once, and without a line end. */
export function writeCells(writer: RowWriter): void {
  if (writeUsualRows(writer, 0, writer.width) > 0) writer.output.at--;
  else writer.writeRow(0);
}

/** Rows that wait for one call of a kernel: until there are enough, the input moves, or the output is flushed. */
interface RowQueue {
  readonly writer: RowWriter;
  readonly cells: Int32Array;
  /** Where the next row goes. */
  end: number;
}

/** The rows are written when they take so many numbers, which stay in the processor's nearest cache. */
const QUEUED_CELLS = 2048;

export function rowQueue(writer: RowWriter): RowQueue {
  const queue = { writer, cells: claimArray(writer.output.memory, QUEUED_CELLS + writer.width), end: 0 };
  writer.output.memory.writeQueued = () => writeQueuedRows(queue);
  return queue;
}

/** Whether the last row has a span in a spare, which the next row may overwrite. */
function endsInSpare({ writer, cells, end }: RowQueue): boolean {
  const { inputAt, capacity } = writer.output.memory;
  for (let at = end - writer.width + 1; at < end; at += 2)
    if (cells[at]! > inputAt + 2 * capacity) return true;
  return false;
}

/** Adds the row whose cells have been set at `end`. */
export function queueRow(queue: RowQueue): void {
  const { width, output } = queue.writer;
  if ((queue.end += width) >= QUEUED_CELLS || (output.memory.spares > 0 && endsInSpare(queue)))
    writeQueuedRows(queue);
}

export function writeQueuedRows(queue: RowQueue): void {
  const { writer, cells, end } = queue;
  const { output } = writer;
  const { picks } = output.memory;
  // Emptied first, since a flush comes back here.
  queue.end = 0;
  // A view costs more to make than a few rows cost to copy.
  if (end > 64) picks.set(cells.subarray(0, end));
  else for (let at = 0; at < end; at++) picks[at] = cells[at]!;
  for (let at = 0; at < end;) {
    at = writeUsualRows(writer, at, end);
    if (isNearlyFull(output)) flushOutput(output);
    else if (at < end) {
      writer.writeRow(at);
      endLine(output);
      at += writer.width;
    }
  }
}
