import { fromUtf8 } from "../values/binary.js";
import { decodeText, type Memory } from "./memory.js";

/** Well under the size at which V8 gives a string pages of its own. */
const DECODED_SIZE = 48 * 1024;
/** A record's columns are read in any order, so some of the text before a span is decoded too. */
const DECODED_BEHIND = 4 * 1024;

/** Decodes the input around `at` as one character for each byte. Those that aren't ASCII come out wrong. */
function decodeAround(memory: Memory, at: number): void {
  const { decoded } = memory;
  const start = Math.max(memory.inputAt, at - DECODED_BEHIND);
  const end = Math.min(memory.inputEnd, start + DECODED_SIZE);
  let bytes = memory.bytes.subarray(start, end);
  decoded.isAscii = memory.findNonAscii(start, end) === end;
  if (!decoded.isAscii) {
    const words = new Int32Array((bytes.length + 3) >> 2);
    const masked = new Uint8Array(words.buffer, 0, bytes.length);
    masked.set(bytes);
    for (let i = 0; i < words.length; i++) words[i]! &= 0x7f7f7f7f;
    bytes = masked;
  }
  decoded.text = fromUtf8(bytes);
  decoded.start = start;
  decoded.end = end;
}

/** A span as a string. It mostly is a slice of a longer one, so it must be `detached` to be kept. */
export function sliceText(memory: Memory, start: number, end: number): string {
  const { decoded } = memory;
  if (start < decoded.start || end > decoded.end) {
    if (start < memory.inputAt || end > memory.inputEnd || end - start > DECODED_BEHIND)
      return decodeText(memory.bytes, start, end);
    decodeAround(memory, start);
  }
  return decoded.isAscii || memory.findNonAscii(start, end) === end
    ? decoded.text.slice(start - decoded.start, end - decoded.start)
    : decodeText(memory.bytes, start, end);
}
