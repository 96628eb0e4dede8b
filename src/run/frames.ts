// A connector's side of the records in framed-format.ts.
import { isUtf8 } from "node:buffer";
import {
  FRAME_HEAD,
  FRAMED_LIST,
  FRAMED_NULL,
  FRAMED_SCALAR,
  framedValueAt,
  frameEnd,
  MAX_FRAME_NUMBER,
  readFrameNumber,
  writeFrameNumber,
  type FramedValue,
} from "../../templates/bytes/input/framed-format.js";

/** A `FramedValue` in which a text may still be its bytes. */
export type Cell = FramedValue | Uint8Array | readonly Cell[];

/** Below this length a loop copies faster than a call does. */
const SHORT_CELL = 24;

/** Calls `visit` with each record of a chunk. A column without a cell is a hole in its row. */
function forEachRecord(chunk: Uint8Array, visit: (row: FramedValue[], skipped: number) => void): void {
  const bytes = bufferOf(chunk);
  const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
  const decode = (start: number, end: number): string => bytes.toString("utf8", start, end);
  for (let start = 0, end; start < chunk.length; start = end + 1) {
    const row: FramedValue[] = [];
    end = frameEnd(view, start);
    for (let at = start + FRAME_HEAD; at < end; at = frameEnd(view, at))
      row[readFrameNumber(view, at) >> 2] = framedValueAt(view, at, decode);
    visit(row, readFrameNumber(view, start));
  }
}

/** The rows in a chunk that a module has written. */
export function rowsIn(chunk: Uint8Array, width: number): FramedValue[][] {
  const rows: FramedValue[][] = [];
  forEachRecord(chunk, (row) => {
    for (let i = 0; i < width; i++) row[i] ??= null;
    rows.push(row);
  });
  return rows;
}

/** Writes records for a module. It is a class so that all sources share the optimised code of its methods. */
export class Frames {
  length = 0;
  private bytes = Buffer.allocUnsafeSlow(128 * 1024);
  private view = new DataView(this.bytes.buffer);
  private recordAt = 0;

  startRecord(): void {
    this.recordAt = this.length;
    this.reserve(0);
    this.length += FRAME_HEAD;
  }

  endRecord(skipped = 0): void {
    this.writeHead(this.recordAt, skipped, this.length - this.recordAt - FRAME_HEAD);
    this.bytes[this.length++] = 0x0a;
  }

  addRow(cells: readonly Cell[], skipped = 0): void {
    this.startRecord();
    cells.forEach((cell, column) => cell === null || this.addCell(column, cell));
    this.endRecord(skipped);
  }

  /** Only a cell inside a list may be NULL. */
  addCell(column: number, cell: Cell): void {
    if (typeof cell === "string") return this.addText(column, cell);
    if (cell instanceof Uint8Array) return this.addBytes(column, cell, 0, cell.length);
    this.reserve(0);
    const at = this.length;
    this.length += FRAME_HEAD;
    for (const item of cell ?? []) this.addCell(0, item);
    this.writeHead(at, 4 * column + (cell ? FRAMED_LIST : FRAMED_NULL), this.length - at - FRAME_HEAD);
  }

  addBytes(column: number, source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    const { bytes } = this;
    const at = this.length + FRAME_HEAD;
    if (end - start < SHORT_CELL) for (let i = start; i < end; i++) bytes[at + i - start] = source[i]!;
    else bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
    this.endScalar(column, end - start);
  }

  /** The records so far, which are valid until the next is written. U+FFFD replaces bytes that aren't UTF-8. */
  take(): Uint8Array {
    const records = this.bytes.subarray(0, this.length);
    this.length = 0;
    if (isUtf8(records)) return records;
    const repaired = new Frames();
    forEachRecord(records, (row, skipped) => repaired.addRow(row, skipped));
    return repaired.take();
  }

  private addText(column: number, text: string): void {
    this.reserve(3 * text.length);
    const { bytes } = this;
    const at = this.length + FRAME_HEAD;
    let i = 0;
    if (text.length < SHORT_CELL)
      for (let code; i < text.length && (code = text.charCodeAt(i)) < 0x80; i++) bytes[at + i] = code;
    this.endScalar(column, i === text.length ? i : bytes.write(text, at));
  }

  private endScalar(column: number, size: number): void {
    this.writeHead(this.length, 4 * column + FRAMED_SCALAR, size);
    this.length += FRAME_HEAD + size;
  }

  private writeHead(at: number, first: number, size: number): void {
    if (size > MAX_FRAME_NUMBER) throw new Error("a row is over 256 MB");
    writeFrameNumber(this.view, at, first);
    writeFrameNumber(this.view, at + 4, size);
  }

  /** Makes room for a head, so many bytes and a line feed. */
  private reserve(count: number): void {
    const needed = this.length + FRAME_HEAD + count + 1;
    if (needed <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(needed, 2 * this.bytes.length));
    this.bytes.copy(larger, 0, 0, this.length);
    [this.bytes, this.view] = [larger, new DataView(larger.buffer)];
  }
}

export function scalarCell(value: number | bigint | boolean): string {
  return Object.is(value, -0) ? "-0.0" : `${value}`;
}

/** Parquet and Avro hold a DECIMAL's unscaled integer in two's complement, the highest byte first. */
export function signedOf(bytes: Uint8Array): bigint {
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bufferOf(bytes).toString("hex")}`));
}

/** The same memory, with a Buffer's methods. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
