import { isUtf8 } from "node:buffer";
import {
  FRAME_HEAD,
  MAX_FRAME_NUMBER,
  readFrameNumber,
  writeFrameNumber,
} from "../../../templates/bytes/framed-format.js";

/** Below this length a loop copies faster than a call does. */
const SHORT_CELL = 24;

/** Writes the records that `framedFormat` reads. It is a class so that all files share the optimised code of its methods. */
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
    this.writeHead(this.recordAt, this.length - this.recordAt - FRAME_HEAD, skipped);
    this.bytes[this.length++] = 0x0a;
  }

  addBytes(column: number, source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    const { bytes } = this;
    const at = this.length + FRAME_HEAD;
    if (end - start < SHORT_CELL) for (let i = start; i < end; i++) bytes[at + i - start] = source[i]!;
    else bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
    this.endCell(column, end - start);
  }

  addText(column: number, text: string): void {
    this.reserve(3 * text.length);
    const { bytes } = this;
    const at = this.length + FRAME_HEAD;
    let i = 0;
    if (text.length < SHORT_CELL)
      for (let code; i < text.length && (code = text.charCodeAt(i)) < 0x80; i++) bytes[at + i] = code;
    this.endCell(column, i === text.length ? i : bytes.write(text, at));
  }

  /** The records so far, which are valid until the next is written. U+FFFD replaces bytes that aren't UTF-8. */
  take(): Uint8Array {
    const records = this.bytes.subarray(0, this.length);
    this.length = 0;
    if (isUtf8(records)) return records;
    const [repaired, { view }] = [new Frames(), this];
    for (let at = 0; at < records.length; at++) {
      const [stop, skipped] = [at + FRAME_HEAD + readFrameNumber(view, at), readFrameNumber(view, at + 4)];
      repaired.startRecord();
      for (at += FRAME_HEAD; at < stop;) {
        const [column, first] = [readFrameNumber(view, at), at + FRAME_HEAD];
        at = first + readFrameNumber(view, at + 4);
        repaired.addText(column, records.toString("utf8", first, at));
      }
      repaired.endRecord(skipped);
    }
    return repaired.take();
  }

  private endCell(column: number, length: number): void {
    this.writeHead(this.length, column, length);
    this.length += FRAME_HEAD + length;
  }

  private writeHead(at: number, first: number, second: number): void {
    if (first > MAX_FRAME_NUMBER) throw new Error("a row is over 256 MB");
    writeFrameNumber(this.view, at, first);
    writeFrameNumber(this.view, at + 4, second);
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
