import { sharedKernels } from "../kernels.js";
import type { Memory, SpanSearches } from "../memory.js";
import { SEARCHES_BINARY } from "./searches-binary.js";

// Like the scanner's, each of these covers `start` up to `end`, and gives `end` if it finds nothing.

function loadSearches(memory: Memory): SpanSearches | false {
  return (memory.searches = sharedKernels<SpanSearches>(SEARCHES_BINARY, memory.wasm) ?? false);
}

/** The `count`th `byte`, counted from 1. */
export function findNthByte(memory: Memory, start: number, end: number, byte: number, count: number): number {
  const kernels = memory.searches ?? loadSearches(memory);
  if (kernels) return kernels.findNth(start, end, byte, count);
  for (let at = start; at < end; at++) if (memory.bytes[at] === byte && --count === 0) return at;
  return end;
}

/** Gives `start - 1` if it finds nothing. */
export function findLastByte(memory: Memory, start: number, end: number, byte: number): number {
  const kernels = memory.searches ?? loadSearches(memory);
  if (kernels) return kernels.findLast(start, end, byte);
  for (let at = end - 1; at >= start; at--) if (memory.bytes[at] === byte) return at;
  return start - 1;
}

/** The first position that has the first, the middle and the last byte of `wanted`. */
export function findOutline(memory: Memory, start: number, end: number, wanted: Uint8Array): number {
  const kernels = memory.searches ?? loadSearches(memory);
  const reach = wanted.length - 1;
  const first = wanted[0]!;
  const middle = wanted[reach >> 1]!;
  const last = wanted[reach]!;
  if (kernels) return kernels.findOutline(start, end, first, middle, last, reach);
  const { bytes } = memory;
  for (let at = start; at + reach < end; at++)
    if (bytes[at] === first && bytes[at + (reach >> 1)] === middle && bytes[at + reach] === last) return at;
  return end;
}

/** Lists in `marks` where each piece ends: at every `byte`, and at `end`. Gives the number of pieces. */
export function listByte(memory: Memory, start: number, end: number, byte: number): number {
  const kernels = memory.searches ?? loadSearches(memory);
  if (kernels) return kernels.list(start, end, byte);
  const { bytes, marks } = memory;
  let count = 0;
  for (let at = start; at < end; at++) if (bytes[at] === byte) marks[count++] = at;
  marks[count] = end;
  return count + 1;
}

/** The same for any of the four bytes of `set`. */
export function listFourBytes(memory: Memory, start: number, end: number, set: number): number {
  const kernels = memory.searches ?? loadSearches(memory);
  if (kernels) return kernels.listAny(start, end, set);
  const { bytes, marks } = memory;
  const members = [set & 0xff, (set >> 8) & 0xff, (set >> 16) & 0xff, set >>> 24];
  let count = 0;
  for (let at = start; at < end; at++) if (members.includes(bytes[at]!)) marks[count++] = at;
  marks[count] = end;
  return count + 1;
}
