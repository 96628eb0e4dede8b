import type { Memory } from "../memory.js";

/** The number of code points in a span. */
export function countCharacters(memory: Memory, start: number, end: number): number {
  const { bytes } = memory;
  let count = end - start;
  for (let at = memory.findNonAscii(start, end); at < end; at++) if ((bytes[at]! & 0xc0) === 0x80) count--;
  return count;
}

/** The position `count` characters after `start`, and no further than `end`. */
export function skipCharacters(memory: Memory, start: number, end: number, count: number): number {
  if (count <= 0) return start;
  if (count >= end - start) return end;
  const { bytes } = memory;
  let at = memory.findNonAscii(start, start + count);
  for (count -= at - start; count > 0 && at < end; count--) {
    const lead = bytes[at]!;
    at += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  }
  return at;
}

/** The position `count` characters before `end`, and no further than `start`. */
export function skipCharactersBack(bytes: Uint8Array, start: number, end: number, count: number): number {
  while (count > 0 && end > start) if ((bytes[--end]! & 0xc0) !== 0x80) count--;
  return end;
}

/** How many characters come before SUBSTRING's `position`. Negative if that lies before the text. */
export function charactersBefore(memory: Memory, start: number, end: number, position: number): number {
  return position < 0 ? countCharacters(memory, start, end) + position : Math.max(0, position - 1);
}

/** Where a span ends without the bytes of a set that it ends in. */
export function skipAnyByteBack(bytes: Uint8Array, set: Uint8Array, start: number, end: number): number {
  while (end > start && set[bytes[end - 1]!] === 1) end--;
  return end;
}
