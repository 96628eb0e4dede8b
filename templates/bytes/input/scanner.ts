import type { KernelImports } from "../kernels.js";

/** What every reader and writer needs. Each search covers `start` up to `end`, and gives `end` if it finds nothing. */
export interface Scanner {
  /** For other kernels to share. The plain scanner has none. */
  readonly wasm?: KernelImports;
  /** Makes the memory at least `size` bytes, keeping what it holds, and says where in it the two lists go. */
  resize(size: number, marksAt: number, picksAt: number): ArrayBuffer;
  find(start: number, end: number, byte: number): number;
  findEither(start: number, end: number, one: number, other: number): number;
  findNonAscii(start: number, end: number): number;
  /** Given whole UTF-8 characters before `start`: a position up to which no fault shows. It may stop early, even inside a character. */
  skipUtf8(start: number, end: number): number;
  count(start: number, end: number, byte: number): number;
  /**
   * Lists in `marks` the line feeds and two other bytes, up to where the text may not be UTF-8, and gives their number.
   * Like `skipUtf8`, it overwrites `picks`.
   */
  listChunk(start: number, end: number, one: number, other: number): number;
  /** Writes a safe integer at `to`, and gives where it ends. */
  writeDigits(value: number, to: number): number;
}

export function plainScanner(): Scanner {
  let bytes = new Uint8Array(0);
  let marks = new Int32Array(0);

  function find(start: number, end: number, byte: number): number {
    for (let at = start; at < end; at++) if (bytes[at] === byte) return at;
    return end;
  }

  function findNonAscii(start: number, end: number): number {
    for (let at = start; at < end; at++) if (bytes[at]! > 0x7f) return at;
    return end;
  }

  return {
    resize(size, marksAt) {
      // A wide query claims many spares one by one, so the buffer doubles while it is small.
      const fits = size <= bytes.length;
      const buffer = fits
        ? bytes.buffer
        : new ArrayBuffer(Math.max(size, 4 * Math.min(bytes.length >> 1, 2 ** 26)));
      if (!fits) new Uint8Array(buffer).set(bytes);
      bytes = new Uint8Array(buffer);
      marks = new Int32Array(buffer, marksAt);
      return buffer;
    },
    find,
    findEither(start, end, one, other) {
      for (let at = start; at < end; at++) if (bytes[at] === one || bytes[at] === other) return at;
      return end;
    },
    findNonAscii,
    skipUtf8: findNonAscii,
    count(start, end, byte) {
      let count = 0;
      for (let at = start; at < end; at++) if (bytes[at] === byte) count++;
      return count;
    },
    listChunk(start, end, one, other) {
      let count = 0;
      for (let at = start; at < end && bytes[at]! < 0x80; at++)
        if (bytes[at] === 0x0a || bytes[at] === one || bytes[at] === other) marks[count++] = at;
      return count;
    },
    writeDigits(value, to) {
      const digits = `${value}`;
      for (let i = 0; i < digits.length; i++) bytes[to++] = digits.charCodeAt(i);
      return to;
    },
  };
}
