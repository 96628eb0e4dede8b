import type { WasmMemory } from "./kernels.js";

/** The searches that decide a module's speed. Each covers `start` up to `end`, and gives `end` if it finds nothing. */
export interface Scanner {
  /** For other kernels to share. The plain scanner has none. */
  readonly wasm?: WasmMemory;
  /** Makes the memory at least `size` bytes, keeping what it holds, and says where in it the two lists go. */
  resize(size: number, marksAt: number, picksAt: number): ArrayBuffer;
  find(start: number, end: number, byte: number): number;
  findEither(start: number, end: number, one: number, other: number): number;
  /** The `count`th `byte`, counted from 1. */
  findNth(start: number, end: number, byte: number, count: number): number;
  findNonAscii(start: number, end: number): number;
  /** Given whole UTF-8 characters before `start`: a position up to which no fault shows. It may stop early, even inside a character. */
  skipUtf8(start: number, end: number): number;
  /** Gives `start - 1` if it finds nothing. */
  findLast(start: number, end: number, byte: number): number;
  /** The first position that has the bytes `first`, `middle` and `last` of some text, which is `reach + 1` long. */
  findOutline(start: number, end: number, first: number, middle: number, last: number, reach: number): number;
  count(start: number, end: number, byte: number): number;
  /** Lists in `marks` where each piece ends: at every `byte`, and at `end`. Gives the number of pieces. */
  list(start: number, end: number, byte: number): number;
  /** The same for any of the four bytes of `set`. */
  listAny(start: number, end: number, set: number): number;
  /** Like `list`, up to the first line feed or quote. Where that is becomes the last mark. */
  listLine(start: number, end: number, byte: number): number;
  /**
   * Lists in `picks` where some of the listed pieces start and end, and gives twice their number. A piece that
   * is not empty is picked if it starts with `also`, or if the `prefixBit` of its first word under `mask` is set in `low` and `high`.
   */
  pick(
    start: number,
    pieces: number,
    gap: number,
    mask: number,
    low: number,
    high: number,
    also: number,
  ): number;
  /**
   * Lists in `picks` where the first `separator` of each listed piece is, or else its end. Gives 0 only if
   * the texts before those all differ. A false alarm may go away with another odd `seed`.
   */
  cut(start: number, pieces: number, gap: number, separator: number, seed: number): number;
  /** Writes a number below 100,000,000 at `to`, and gives where it ends. */
  writeDigits(value: number, to: number): number;
  /** Copies bytes to `to`, and gives where they end. Gives -1 if one is a control character, a quote or `special`. */
  copyPlain(start: number, end: number, to: number, special: number): number;
}

export function prefixBit(word: number): number {
  return Math.imul(word, 0x9e3779b1) >>> 26;
}

export function plainScanner(): Scanner {
  let bytes = new Uint8Array(0);
  let view = new DataView(bytes.buffer);
  let marks = new Int32Array(0);
  let picks = new Int32Array(0);

  function find(start: number, end: number, byte: number): number {
    for (let at = start; at < end; at++) if (bytes[at] === byte) return at;
    return end;
  }

  function findNonAscii(start: number, end: number): number {
    for (let at = start; at < end; at++) if (bytes[at]! > 0x7f) return at;
    return end;
  }

  return {
    resize(size, marksAt, picksAt) {
      const buffer = new ArrayBuffer(size);
      new Uint8Array(buffer).set(bytes);
      [bytes, view] = [new Uint8Array(buffer), new DataView(buffer)];
      [marks, picks] = [new Int32Array(buffer, marksAt), new Int32Array(buffer, picksAt)];
      return buffer;
    },
    find,
    findEither(start, end, one, other) {
      for (let at = start; at < end; at++) if (bytes[at] === one || bytes[at] === other) return at;
      return end;
    },
    findNth(start, end, byte, count) {
      for (let at = start; at < end; at++) if (bytes[at] === byte && --count === 0) return at;
      return end;
    },
    findNonAscii,
    skipUtf8: findNonAscii,
    findLast(start, end, byte) {
      for (let at = end - 1; at >= start; at--) if (bytes[at] === byte) return at;
      return start - 1;
    },
    findOutline(start, end, first, middle, last, reach) {
      for (let at = start; at + reach < end; at++) {
        if (bytes[at] === first && bytes[at + (reach >> 1)] === middle && bytes[at + reach] === last)
          return at;
      }
      return end;
    },
    count(start, end, byte) {
      let count = 0;
      for (let at = start; at < end; at++) if (bytes[at] === byte) count++;
      return count;
    },
    list(start, end, byte) {
      let count = 0;
      for (let at = start; at < end; at++) if (bytes[at] === byte) marks[count++] = at;
      marks[count] = end;
      return count + 1;
    },
    listAny(start, end, set) {
      const members = [set & 0xff, (set >> 8) & 0xff, (set >> 16) & 0xff, set >>> 24];
      let count = 0;
      for (let at = start; at < end; at++) if (members.includes(bytes[at]!)) marks[count++] = at;
      marks[count] = end;
      return count + 1;
    },
    listLine(start, end, byte) {
      let count = 0;
      let at = start;
      for (; at < end && bytes[at] !== 0x0a && bytes[at] !== 0x22; at++)
        if (bytes[at] === byte) marks[count++] = at;
      marks[count] = at;
      return count + 1;
    },
    pick(start, pieces, gap, mask, low, high, also) {
      let count = 0;
      for (let i = 0; i < pieces; start = marks[i++]! + gap) {
        const bit = prefixBit(view.getInt32(start, true) & mask);
        if (start === marks[i] || (bytes[start] !== also && (((bit < 32 ? low : high) >>> bit) & 1) === 0))
          continue;
        picks[count++] = start;
        picks[count++] = marks[i]!;
      }
      return count;
    },
    cut(start, pieces, gap, separator) {
      for (let i = 0; i < pieces; start = marks[i++]! + gap) picks[i] = find(start, marks[i]!, separator);
      return 1;
    },
    writeDigits(value, to) {
      for (const digit of `${value}`) bytes[to++] = digit.charCodeAt(0);
      return to;
    },
    copyPlain(start, end, to, special) {
      for (let at = start; at < end; at++) {
        const byte = (bytes[to++] = bytes[at]!);
        if (byte < 0x20 || byte === 0x22 || byte === special) return -1;
      }
      return to;
    },
  };
}
