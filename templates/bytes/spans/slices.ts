import { detached } from "../../state/detached.js";
import { fromUtf8 } from "../../values/binary.js";
import { decodeText, type Memory } from "../memory.js";

/** Well under the size at which V8 gives a string pages of its own. */
const DECODED_SIZE = 48 * 1024;
/** A record's columns are read in any order, so some of the text before a span is decoded too. */
const DECODED_BEHIND = 4 * 1024;

let maskedWords: Int32Array | undefined;

/** A stretch of the input with the top bit of each byte cleared. It is valid until the next call. */
function maskedCopy(memory: Memory, start: number, end: number): Uint8Array {
  const words = (maskedWords ??= new Int32Array(DECODED_SIZE / 4 + 8));
  const masked = new Uint8Array(words.buffer, 0, end - start);
  masked.set(memory.bytes.subarray(start, end));
  for (let at = start; (at = memory.findNonAscii(at, end)) < end; at += 28) {
    const first = (at - start) >> 2;
    for (let i = first; i < first + 8; i++) words[i]! &= 0x7f7f7f7f;
  }
  return masked;
}

/** Decodes the input around `at` as one character for each byte. Those that aren't ASCII come out wrong. */
function decodeAround(memory: Memory, at: number): void {
  const { decoded } = memory;
  const start = Math.max(memory.inputAt, at - DECODED_BEHIND);
  const end = Math.min(memory.inputEnd, start + DECODED_SIZE);
  decoded.isAscii = memory.findNonAscii(start, end) === end;
  decoded.text = fromUtf8(
    decoded.isAscii ? memory.bytes.subarray(start, end) : maskedCopy(memory, start, end),
  );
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

/** A span as a string for the caller, which keeps no input alive. */
export function textAt(memory: Memory, start: number, end: number): string | null {
  return start < 0 ? null : detached(sliceText(memory, start, end));
}
