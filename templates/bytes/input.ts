import { fromUtf8 } from "../values/binary.js";
import { plainScanner, simdScanner, type Scanner } from "./scanner.js";

/**
 * The memory in which records are read. It holds `capacity` bytes of input; then as many again, where a
 * value with escapes is written unescaped, `capacity` after its source; and then the marks of `list`.
 */
export interface InputBuffer extends Scanner {
  capacity: number;
  bytes: Uint8Array;
  view: DataView;
  marks: Int32Array;
}

export function createInput(scanner: Scanner = simdScanner() ?? plainScanner()): InputBuffer {
  const empty = new ArrayBuffer(0);
  return {
    ...scanner,
    capacity: 0,
    bytes: new Uint8Array(empty),
    view: new DataView(empty),
    marks: new Int32Array(empty),
  };
}

/** Makes room for `length` bytes of input. That may replace `bytes`, `view` and `marks`. */
export function reserveInput(input: InputBuffer, length: number): void {
  if (length < input.capacity) return;
  input.capacity = 2 ** (32 - Math.clz32(length | 63));
  // The padding lets a scan read whole words past the end of a value.
  const marksAt = 2 * input.capacity + 128;
  const memory = input.resize(marksAt + 4 * input.capacity + 128, marksAt);
  input.bytes = new Uint8Array(memory);
  input.view = new DataView(memory);
  input.marks = new Int32Array(memory, marksAt);
}

export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  // TextDecoder costs more to call than a short ASCII value costs to build.
  if (end - start > 12) return fromUtf8(bytes.subarray(start, end));
  let text = "";
  for (let at = start; at < end; at++) {
    if (bytes[at]! > 0x7f) return fromUtf8(bytes.subarray(start, end));
    text += String.fromCharCode(bytes[at]!);
  }
  return text;
}

/** The first byte from `start` that is not part of a UTF-8 character, or `end`. */
export function findInvalidUtf8(input: InputBuffer, start: number, end: number): number {
  const { bytes } = input;
  for (let at = input.findNonAscii(start, end); at < end;) {
    const lead = bytes[at]!;
    const second = bytes[at + 1]!;
    const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    // These bounds exclude overlong forms, surrogates and what lies beyond U+10FFFF.
    const least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    if (lead < 0xc2 || lead > 0xf4 || second < least || second > most || at + length > end) return at;
    for (let i = 2; i < length; i++) if ((bytes[at + i]! & 0xc0) !== 0x80) return at;
    at += length;
    if (bytes[at]! < 0x80) at = input.findNonAscii(at, end);
  }
  return end;
}
