import { CSV_TEXT_BINARY } from "../csv/csv-text-binary.js";
import { JSON_TEXT_BINARY } from "../json/json-text-binary.js";
import { sharedKernels } from "../kernels.js";
import type { Memory } from "../memory.js";

// Each of these gives a function that writes a span at `to`, and gives where that ends. A NULL span starts at -1.

function copyQuoted(bytes: Uint8Array, start: number, end: number, to: number, escape: number): number {
  bytes[to++] = 0x22;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if (byte < 0x20 && escape === 0x5c) return -1;
    if (byte === 0x22 || byte === escape) bytes[to++] = escape;
    bytes[to++] = byte;
  }
  bytes[to] = 0x22;
  return to + 1;
}

/** NULL is nothing, so an empty string is quoted. */
export function csvCopier(
  memory: Memory,
): (start: number, end: number, to: number, delimiter: number) => number {
  function copyAsCsv(start: number, end: number, to: number, delimiter: number): number {
    const { bytes } = memory;
    for (let at = start; at < end; at++) {
      const byte = (bytes[to + at - start] = bytes[at]!);
      if (byte === delimiter || byte === 0x22 || byte === 0x0a || byte === 0x0d)
        return copyQuoted(bytes, start, end, to, 0x22);
    }
    return start < 0 || start < end ? to + end - start : copyQuoted(bytes, start, end, to, 0x22);
  }
  return sharedKernels<{ copyAsCsv: typeof copyAsCsv }>(CSV_TEXT_BINARY, memory.wasm)?.copyAsCsv ?? copyAsCsv;
}

/** Its function gives -1 for a text with a control character. */
export function jsonCopier(memory: Memory): (start: number, end: number, to: number) => number {
  function copyAsJson(start: number, end: number, to: number): number {
    if (start >= 0) return copyQuoted(memory.bytes, start, end, to, 0x5c);
    memory.view.setInt32(to, 0x6e756c6c /* null */);
    return to + 4;
  }
  return (
    sharedKernels<{ copyAsJson: typeof copyAsJson }>(JSON_TEXT_BINARY, memory.wasm)?.copyAsJson ?? copyAsJson
  );
}
