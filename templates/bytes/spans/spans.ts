import type { Memory } from "../memory.js";
import { findNthByte, findOutline, listByte } from "./searches.js";

export function hasBytesAt(bytes: Uint8Array, at: number, wanted: Uint8Array): boolean {
  for (let i = 0; i < wanted.length; i++) if (bytes[at + i] !== wanted[i]) return false;
  return true;
}

export function equalsBytes(bytes: Uint8Array, start: number, end: number, wanted: Uint8Array): boolean {
  return end - start === wanted.length && hasBytesAt(bytes, start, wanted);
}

/** The first position of a sequence of bytes, or `end`. */
export function findBytes(memory: Memory, start: number, end: number, wanted: Uint8Array): number {
  let at = start - 1;
  do at = findOutline(memory, at + 1, end, wanted);
  while (at < end && wanted.length > 3 && !hasBytesAt(memory.bytes, at, wanted));
  return at;
}

/** Like `list`, for a delimiter of several bytes. */
export function listBytes(memory: Memory, start: number, end: number, delimiter: Uint8Array): number {
  const { bytes, marks } = memory;
  const candidates = listByte(memory, start, end - delimiter.length + 1, delimiter[0]!) - 1;
  let count = 0;
  for (let i = 0, free = start; i < candidates; i++) {
    const at = marks[i]!;
    if (at < free || !hasBytesAt(bytes, at, delimiter)) continue;
    marks[count++] = at;
    free = at + delimiter.length;
  }
  marks[count] = end;
  return count + 1;
}

/** A table with 1 for each of some ASCII characters. */
export function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const character of characters) set[character.charCodeAt(0)] = 1;
  return set;
}

/** Like `list`, for any byte of a set. */
export function listAnyByte(memory: Memory, start: number, end: number, set: Uint8Array): number {
  const { bytes, marks } = memory;
  let count = 0;
  for (let at = start; at < end; at++) {
    marks[count] = at;
    count += set[bytes[at]!]!;
  }
  marks[count] = end;
  return count + 1;
}

export function findAnyByte(bytes: Uint8Array, set: Uint8Array, start: number, end: number): number {
  while (start < end && set[bytes[start]!] === 0) start++;
  return start;
}

export function skipAnyByte(bytes: Uint8Array, set: Uint8Array, start: number, end: number): number {
  while (start < end && set[bytes[start]!] === 1) start++;
  return start;
}

/** The position after the `count`th `byte`, or -1 if there are too few. */
export function afterNthByte(
  memory: Memory,
  start: number,
  end: number,
  byte: number,
  count: number,
): number {
  const at = findNthByte(memory, start, end, byte, count);
  return at < end ? at + 1 : -1;
}

/** Where the piece at `index` starts, or -1 if there are too few. */
export function pieceStart(
  memory: Memory,
  start: number,
  end: number,
  separator: Uint8Array,
  index: number,
): number {
  if (index < 0) return -1;
  for (let i = 0; i < index && start <= end; i++)
    start = findBytes(memory, start, end, separator) + separator.length;
  return start <= end ? start : -1;
}
