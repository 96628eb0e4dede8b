import { UTF8_ENCODER } from "../values/binary.js";

/** Numbers the distinct values of a text column from 0, without decoding them. It keeps its own copy of each. */
export interface SpanTable {
  count: number;
  /**
   * Four numbers a slot: the value's number plus 1, or 0 if the slot is free; its length, or -1 for NULL; and
   * its two words if it has at most 8 bytes, or else its hash and its position in `long`. A short value is
   * thus found with one read of memory.
   */
  slots: Int32Array;
  long: Int32Array;
  longUsed: number;
  /** Random, so that keys can't be crafted to collide. */
  readonly seed: number;
}

export function createSpanTable(): SpanTable {
  return {
    count: 0,
    slots: new Int32Array(1024),
    long: new Int32Array(0),
    longUsed: 0,
    seed: (Math.random() * 2 ** 30) | 0,
  };
}

/** The word at `at`, with zeros for the bytes from `end` on. */
function wordAt(view: DataView, at: number, end: number): number {
  const bits = 4 * Math.max(0, Math.min(4, end - at));
  return view.getInt32(at, true) & ~((-1 << bits) << bits);
}

function mixWordOld(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  return again ^ (again >>> 13);
}

function hashOfLongSpan(seed: number, view: DataView, start: number, end: number): number {
  let hash = seed;
  for (let at = start; at < end; at += 4) hash = mixWordOld(hash, wordAt(view, at, end));
  return hash;
}

/** Reads the slot at which the search for a value starts, which brings it into the cache. */
export function touchSpan({ slots, seed }: SpanTable, view: DataView, start: number, end: number): number {
  if (start < 0) return 0;
  const hash =
    end - start > 8
      ? hashOfLongSpan(seed, view, start, end)
      : mixWordOld(mixWordOld(seed, wordAt(view, start, end)), wordAt(view, start + 4, end));
  return slots[hash & (slots.length - 4)]!;
}

/** The number of a value. A new value gets the next one, which it keeps only if `adds`. */
export function numberOfSpan(
  table: SpanTable,
  view: DataView,
  start: number,
  end: number,
  adds = true,
): number {
  if (end - start > 8) return numberOfLongSpan(table, view, start, end, adds);
  const { slots } = table;
  const length = start < 0 ? -1 : end - start;
  const first = start < 0 ? 0 : wordAt(view, start, end);
  const second = wordAt(view, start + 4, end);
  const mask = slots.length - 4;
  for (let slot = mixWordOld(mixWordOld(table.seed, first), second) & mask; ; slot = (slot + 4) & mask) {
    if (slots[slot] === 0) return adds ? fillSlotOld(table, slot, length, first, second) : table.count;
    if (slots[slot + 2] === first && slots[slot + 3] === second && slots[slot + 1] === length)
      return slots[slot]! - 1;
  }
}

let encodedKey = new Uint8Array(0);
let encodedKeyView = new DataView(encodedKey.buffer);

export function numberOfText(table: SpanTable, text: string | null, adds = true): number {
  // The padding lets whole words be read.
  const room = 3 * (text?.length ?? 0) + 16;
  if (encodedKey.length < room) {
    encodedKey = new Uint8Array(2 * room);
    encodedKeyView = new DataView(encodedKey.buffer);
  }
  if (text === null) return numberOfSpan(table, encodedKeyView, -1, -1, adds);
  return numberOfSpan(table, encodedKeyView, 0, UTF8_ENCODER.encodeInto(text, encodedKey).written, adds);
}

function numberOfLongSpan(
  table: SpanTable,
  view: DataView,
  start: number,
  end: number,
  adds: boolean,
): number {
  const { slots, long } = table;
  const hash = hashOfLongSpan(table.seed, view, start, end);
  const mask = slots.length - 4;
  for (let slot = hash & mask; ; slot = (slot + 4) & mask) {
    if (slots[slot] === 0)
      return adds
        ? fillSlotOld(table, slot, end - start, hash, keepLongSpan(table, view, start, end))
        : table.count;
    if (slots[slot + 2] !== hash || slots[slot + 1] !== end - start) continue;
    let at = start;
    for (let word = slots[slot + 3]!; at < end && long[word] === wordAt(view, at, end); word++) at += 4;
    if (at >= end) return slots[slot]! - 1;
  }
}

function keepLongSpan(table: SpanTable, view: DataView, start: number, end: number): number {
  const position = table.longUsed;
  const needed = position + 1 + ((end - start) >> 2);
  if (needed > table.long.length) {
    const grown = new Int32Array(2 * needed);
    grown.set(table.long);
    table.long = grown;
  }
  for (let at = start; at < end; at += 4) table.long[table.longUsed++] = wordAt(view, at, end);
  return position;
}

function fillSlotOld(table: SpanTable, slot: number, length: number, first: number, second: number): number {
  const { slots } = table;
  slots[slot] = ++table.count;
  slots[slot + 1] = length;
  slots[slot + 2] = first;
  slots[slot + 3] = second;
  if (8 * table.count > slots.length) table.slots = doubledSlots(slots, table.seed);
  return table.count - 1;
}

function doubledSlots(old: Int32Array, seed: number): Int32Array {
  const slots = new Int32Array(2 * old.length);
  const mask = slots.length - 4;
  for (let from = 0; from < old.length; from += 4) {
    if (old[from] === 0) continue;
    let slot =
      (old[from + 1]! > 8 ? old[from + 2]! : mixWordOld(mixWordOld(seed, old[from + 2]!), old[from + 3]!)) &
      mask;
    while (slots[slot] !== 0) slot = (slot + 4) & mask;
    for (let i = 0; i < 4; i++) slots[slot + i] = old[from + i]!;
  }
  return slots;
}
