/** Numbers the distinct values of a text column from 0, without decoding them. It keeps its own copy of each. */
export interface SpanTable {
  count: number;
  /** Pairs of a hash and a position in `entries`. Position 0 marks a free slot. */
  slots: Int32Array;
  /** For each value: its number, its length (-1 for NULL), and its bytes as words. */
  entries: Int32Array;
  used: number;
  /** Random, so that keys can't be crafted to collide. */
  readonly seed: number;
}

export function createSpanTable(): SpanTable {
  return {
    count: 0,
    slots: new Int32Array(128),
    entries: new Int32Array(256),
    used: 1,
    seed: (Math.random() * 2 ** 31) | 0,
  };
}

/** The word at `at`, with zeros for the bytes from `end` on. */
function wordAt(view: DataView, at: number, end: number): number {
  return view.getInt32(at, true) & (-1 >>> (8 * Math.max(0, at + 4 - end)));
}

/** The number of a value. A new value gets the next one. */
export function numberOfSpan(table: SpanTable, view: DataView, start: number, end: number): number {
  const { slots, entries } = table;
  const length = start < 0 ? -1 : end - start;
  let hash = table.seed ^ length;
  for (let at = start; at < end; at += 4) {
    hash = Math.imul(hash ^ wordAt(view, at, end), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  const mask = slots.length - 2;
  for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
    const entry = slots[slot + 1]!;
    if (entry === 0) return addSpan(table, view, start, length, hash, slot);
    if (slots[slot] !== hash || entries[entry + 1] !== length) continue;
    let at = start;
    for (let word = entry + 2; at < end && entries[word] === wordAt(view, at, end); word++) at += 4;
    if (at >= end) return entries[entry]!;
  }
}

function addSpan(
  table: SpanTable,
  view: DataView,
  start: number,
  length: number,
  hash: number,
  slot: number,
): number {
  const needed = table.used + 3 + (length >> 2);
  if (needed > table.entries.length) {
    const entries = new Int32Array(2 * needed);
    entries.set(table.entries);
    table.entries = entries;
  }
  table.slots[slot] = hash;
  table.slots[slot + 1] = table.used;
  table.entries[table.used++] = table.count;
  table.entries[table.used++] = length;
  for (let at = start; at < start + length; at += 4)
    table.entries[table.used++] = wordAt(view, at, start + length);
  if (4 * table.count > table.slots.length) table.slots = doubledSlots(table.slots);
  return table.count++;
}

function doubledSlots(old: Int32Array): Int32Array {
  const slots = new Int32Array(2 * old.length);
  const mask = slots.length - 2;
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    let slot = old[from]! & mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    slots[slot] = old[from]!;
    slots[slot + 1] = old[from + 1]!;
  }
  return slots;
}
