import { fromUtf8, toUtf8 } from "../values/binary.js";
import { plainScanner, type Scanner } from "./input/scanner.js";
import { simdScanner } from "./input/simd-scanner.js";

/**
 * The one buffer in which a processor reads and writes. In order, it holds:
 * - the scanner's own table, those of other kernels, and the output that has not been handed on, all before `inputAt`;
 * - `capacity` bytes of input, of which the last hold the query's `constants`;
 * - as many again, where a value with escapes is written unescaped, `capacity` after its source;
 * - as many again for each of the `spares`, where a scan writes the values that it has unescaped, or a function its result;
 * - the scanner's two lists, `marks` and `picks`.
 */
export interface Memory extends Scanner {
  readonly lasting: LastingParts;
  /** What `claimArray` has given. */
  readonly arrays: Int32Array[];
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
  /** Loaded by the first search that needs them, and false beside the plain scanner. */
  searches: SpanSearches | false | undefined;
  /** Saves the unfinished record of the reader that last used the memory, before another does. */
  vacate: (() => void) | undefined;
  /** Writes the rows that are queued as spans. It must be called before the input is moved or overwritten. */
  writeQueued?: () => void;
  /** Where the input that was last reserved ends. */
  inputEnd: number;
  /** The stretch of the input that `sliceText` has decoded. */
  readonly decoded: { start: number; end: number; text: string; isAscii: boolean };
  /** How many times as long as the input a computed text can be. */
  stretch: number;
  readonly constants: StoredText[];
  /** What must be done once the spares have moved. */
  readonly afterGrowth: (() => void)[];
}

export type SpanSearches = Record<
  "findNth" | "findLast" | "findOutline" | "list" | "listAny",
  (...numbers: number[]) => number
>;

/** What is slow to allocate, mostly for the garbage collections that it brings on, and so outlives a processor. */
interface LastingParts {
  readonly scanner: Scanner;
  readonly arrays: Int32Array[];
}

/** A constant as a span. It moves when the memory grows. */
export interface StoredText {
  readonly bytes: Uint8Array;
  start: number;
  end: number;
}

/** Lets a scan read or write whole blocks past the end of a value. */
export const MEMORY_PADDING = 128;

/** `stretch` counts in inputs of at least this length, so that it can cover constants too. */
export const STRETCH_UNIT = 64 * 1024;

/** The memory grows no further than this for the sake of computed text. */
const LONGEST_COMPUTED = 63 * 1024 * 1024;

function layOut(
  scanner: Scanner,
  inputAt: number,
  capacity: number,
  spares = 0,
): Pick<Memory, "capacity" | "spares" | "bytes" | "view" | "marks" | "picks"> {
  const marksAt = inputAt + (2 + spares) * capacity + MEMORY_PADDING;
  if (marksAt >= 2 ** 31) throw new RangeError("A record is too long for the memory of this query");
  const picksAt = marksAt + 4 * capacity + MEMORY_PADDING;
  const buffer = scanner.resize(picksAt + 4 * capacity + MEMORY_PADDING, marksAt, picksAt);
  const [marks, picks] = [new Int32Array(buffer, marksAt), new Int32Array(buffer, picksAt)];
  return { capacity, spares, bytes: new Uint8Array(buffer), view: new DataView(buffer), marks, picks };
}

function memoryOf(
  lasting: LastingParts,
  tablesEnd: number,
  outputAt: number,
  inputAt: number,
  capacity: number,
): Memory {
  // A literal that starts with a spread would give each memory a hidden class of its own.
  return {
    lasting,
    arrays: [],
    tablesEnd,
    outputAt,
    inputAt,
    searches: undefined,
    vacate: undefined,
    inputEnd: 0,
    decoded: { start: 0, end: 0, text: "", isAscii: true },
    stretch: 0,
    constants: [],
    afterGrowth: [],
    ...layOut(lasting.scanner, inputAt, capacity),
    ...lasting.scanner,
  };
}

const idleParts: LastingParts[] = [];

/**
 * The `capacity` for reading a file. With chunks this long, the code that runs once for each is never hot enough for V8 to
 * optimise it, which on one core would cost more than it saves.
 */
export const FILE_CAPACITY = 1024 * 1024;

export function createMemory(capacity = 256 * 1024): Memory {
  const lasting = idleParts.pop() ?? { scanner: simdScanner(32 * capacity) ?? plainScanner(), arrays: [] };
  return memoryOf(lasting, 64 * 1024, 320 * 1024, 576 * 1024, capacity);
}

/** Leaves a memory, which must not be used again, to the next `createMemory`. One that a long record has grown is dropped. */
export function releaseMemory({ lasting: { scanner }, arrays, bytes, tablesEnd }: Memory): void {
  if (idleParts.length >= 4 || bytes.length > 16 * 1024 * 1024) return;
  bytes.fill(0, 0, tablesEnd);
  idleParts.push({ scanner, arrays });
}

/** A small memory, for one message. */
export function messageMemory(outputSize = 1024): Memory {
  return memoryOf({ scanner: plainScanner(), arrays: [] }, 0, 0, outputSize, 0);
}

/** Makes room for `length` bytes of input. That may replace `bytes`, `view` and the lists. */
export function reserveInput(memory: Memory, length: number): void {
  const { inputAt, constants, stretch } = memory;
  memory.inputEnd = inputAt + length;
  forgetText(memory);
  const computed = Math.min(
    stretch * Math.max(length, STRETCH_UNIT),
    LONGEST_COMPUTED,
    2 ** 29 / (1 + memory.spares),
  );
  const tail = constants.length > 0 ? inputAt + memory.capacity - constants.at(-1)!.start : 0;
  const needed = Math.max(length + tail, computed) + (tail + stretch > 0 ? MEMORY_PADDING : 0);
  if (needed < memory.capacity) return;
  // Each spare takes as much again, so a large room grows by steps, where a small one doubles.
  const step = Math.min(2 ** (32 - Math.clz32(needed | 63)), 2 ** 24);
  Object.assign(memory, layOut(memory, inputAt, (Math.floor(needed / step) + 1) * step, memory.spares));
  for (const constant of constants.splice(0)) placeText(memory, constant);
  for (const action of memory.afterGrowth) action();
}

/** Must follow any change to input that the query may have read. */
export function forgetText(memory: Memory): void {
  memory.decoded.end = 0;
}

function placeText({ inputAt, capacity, constants, bytes }: Memory, constant: StoredText): StoredText {
  constant.end = constants.at(-1)?.start ?? inputAt + capacity;
  constant.start = constant.end - constant.bytes.length;
  bytes.set(constant.bytes, constant.start);
  constants.push(constant);
  return constant;
}

/** Puts a constant in the memory. Call it before any input arrives. */
export function storeText(memory: Memory, text: string): StoredText {
  const bytes = toUtf8(text);
  reserveInput(memory, bytes.length);
  return placeText(memory, { bytes, start: 0, end: 0 });
}

/** The address of `size` zeroed bytes that never move, for a kernel's table. Undefined if there is no such room. */
export function claimTable(memory: Memory, size: number): number | undefined {
  const at = memory.tablesEnd;
  if (at + size > memory.outputAt) return undefined;
  memory.tablesEnd += (size + 15) & -16;
  return at;
}

/** An array that lives as long as the memory. It may hold the numbers of an earlier processor. */
export function claimArray({ lasting, arrays }: Memory, length: number): Int32Array {
  const used = lasting.arrays.shift();
  const array = used?.length === length ? used : new Int32Array(length);
  arrays.push(array);
  return array;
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
  // TextDecoder costs more to call than a short value costs to build.
  if (end - start > 12) return fromUtf8(bytes.subarray(start, end));
  let text = "";
  for (let at = start; at < end; at++) {
    const lead = bytes[at]!;
    if (lead > 0x7f && (at + 1 === end || characterLength(bytes, at) !== 2))
      return fromUtf8(bytes.subarray(start, end));
    text += String.fromCharCode(lead > 0x7f ? ((lead & 0x1f) << 6) | (bytes[++at]! & 0x3f) : lead);
  }
  return text;
}

/** The length of the UTF-8 character at `at`, or 0 if there is none. */
export function characterLength(bytes: Uint8Array, at: number): number {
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
