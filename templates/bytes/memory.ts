import { fromUtf8 } from "../values/binary.js";
import { plainScanner, type Scanner } from "./scanner.js";
import { simdScanner } from "./simd-scanner.js";

/**
 * The one buffer in which a processor reads and writes. In order, it holds:
 * - the scanner's own table, those of other kernels, and the output that has not been handed on, all before `inputAt`;
 * - `capacity` bytes of input;
 * - as many again, where a value with escapes is written unescaped, `capacity` after its source;
 * - as many again for each of the `spares`, where a scan writes the values that it has unescaped;
 * - the scanner's two lists, `marks` and `picks`.
 */
export interface Memory extends Scanner {
  /** Where the room for kernels' tables that is still free starts. It ends at `outputAt`. */
  tablesEnd: number;
  readonly outputAt: number;
  readonly inputAt: number;
  capacity: number;
  spares: number;
  bytes: Uint8Array;
  view: DataView;
  marks: Int32Array;
  picks: Int32Array;
  /** Saves the unfinished record of the reader that last used the memory, before another does. */
  vacate: (() => void) | undefined;
  /** What must be done with spans of the input before it is replaced. */
  readonly beforeReuse: (() => void)[];
}

/** Lets a scan read or write whole blocks past the end of a value. */
export const MEMORY_PADDING = 128;

function layOut(
  scanner: Scanner,
  inputAt: number,
  capacity: number,
  spares = 0,
): Pick<Memory, "capacity" | "spares" | "bytes" | "view" | "marks" | "picks"> {
  const marksAt = inputAt + (2 + spares) * capacity + MEMORY_PADDING;
  const picksAt = marksAt + 4 * capacity + MEMORY_PADDING;
  const buffer = scanner.resize(picksAt + 4 * capacity + MEMORY_PADDING, marksAt, picksAt);
  const [marks, picks] = [new Int32Array(buffer, marksAt), new Int32Array(buffer, picksAt)];
  return { capacity, spares, bytes: new Uint8Array(buffer), view: new DataView(buffer), marks, picks };
}

export function createMemory(): Memory {
  const scanner = simdScanner() ?? plainScanner();
  const inputAt = 576 * 1024;
  return {
    ...scanner,
    tablesEnd: 64 * 1024,
    outputAt: 320 * 1024,
    inputAt,
    ...layOut(scanner, inputAt, 256 * 1024),
    vacate: undefined,
    beforeReuse: [],
  };
}

/** A small memory, for one message. */
export function messageMemory(): Memory {
  const scanner = plainScanner();
  return {
    ...scanner,
    tablesEnd: 0,
    outputAt: 0,
    inputAt: 1024,
    ...layOut(scanner, 1024, 0),
    vacate: undefined,
    beforeReuse: [],
  };
}

/** Makes room for `length` bytes of input. That may replace `bytes`, `view` and the lists. */
export function reserveInput(memory: Memory, length: number): void {
  if (length >= memory.capacity)
    Object.assign(memory, layOut(memory, memory.inputAt, 2 ** (32 - Math.clz32(length | 63)), memory.spares));
}

/** The address of `size` zeroed bytes that never move, for a kernel's table. Undefined if there is no such room. */
export function claimTable(memory: Memory, size: number): number | undefined {
  const at = memory.tablesEnd;
  if (at + size > memory.outputAt) return undefined;
  memory.tablesEnd += (size + 15) & -16;
  return at;
}

/** Adds a spare copy of the input's room, and gives its number. Call it before any input arrives. */
export function claimSpare(memory: Memory): number {
  Object.assign(memory, layOut(memory, memory.inputAt, memory.capacity, memory.spares + 1));
  return memory.spares - 1;
}

/** The place in a spare that answers to a place in the input, or in any copy of its room. */
export function spareFor({ inputAt, capacity }: Memory, spare: number, at: number): number {
  return inputAt + (2 + spare) * capacity + ((at - inputAt) % capacity);
}

/** A small memory with some bytes as its input, and where they lie. */
export function memoryHolding(input: Uint8Array): { memory: Memory; start: number; end: number } {
  const memory = messageMemory();
  reserveInput(memory, input.length);
  memory.bytes.set(input, memory.inputAt);
  return { memory, start: memory.inputAt, end: memory.inputAt + input.length };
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

/** The length of the UTF-8 character at `at`, or 0 if there is none. */
function characterLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  const second = bytes[at + 1]!;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // These bounds exclude overlong forms, surrogates and what lies beyond U+10FFFF.
  const least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (lead < 0xc2 || lead > 0xf4 || second < least || second > most) return 0;
  for (let i = 2; i < length; i++) if ((bytes[at + i]! & 0xc0) !== 0x80) return 0;
  return length;
}

/** The first byte from `start` that is not part of a UTF-8 character, or `end`. */
export function findInvalidUtf8(memory: Memory, start: number, end: number): number {
  const { bytes } = memory;
  for (let at = start; at < end;) {
    // A stretch is checked here: at the start, and wherever the scanner stops.
    for (const stop = Math.min(at + 24, end); at < stop;) {
      const length = characterLength(bytes, at);
      if (length === 0 || at + length > end) return at;
      at += length;
    }
    const checked = at;
    at = memory.skipUtf8(at, end);
    while (at > checked && bytes[at - 1]! >= 0x80) if (bytes[--at]! >= 0xc0) break;
  }
  return end;
}
