import type { Long } from "../values/long.js";
import {
  copyWords,
  createPacked,
  packCopy,
  packScalar,
  placeOfField,
  unpackValues,
  type Packed,
} from "./packing.js";

/**
 * Gives each key a dense number, its entry, under which an operator keeps its state. To look a key up, pack its
 * columns into the table and call `addKey` or `findKey`.
 */
export interface KeyedTable<State = never> extends Packed {
  /** The number of columns in a key. */
  readonly width: number;
  /** By entry. The table only clears those that it removes. */
  readonly states: (State | undefined)[];
  /** State that is numbers lies in these instead, where it needs no object for each key. */
  readonly columns: { readonly values: Long[]; readonly initial: number }[];
  size: number;
  /** By entry: the place of its key, or -1 once it has been removed. Keys lie in the order in which they came. */
  readonly places: number[];
  /** Where the key that is being packed starts. */
  next: number;
  /** The entry of that key, if it has been found without being packed, or else -1. */
  found: number;
  /** What `packLoneText` last looked for, and its entry or -1. */
  lastText: string | null;
  lastEntry: number;
  /**
   * Four numbers a slot. The first is the entry plus 1, or 0 if the slot is free. A key of up to 12 bytes follows
   * itself, and so is found with one read of memory. A longer one has -1, its hash and its place.
   */
  slots: Int32Array;
  /** Removed entries, which new keys take again, and the bytes of their keys. */
  readonly free: number[];
  waste: number;
  /** Random, so that keys can't be crafted to collide. */
  readonly seed: number;
  /** Whether a `KeyBatch` makes its keys wait. */
  isBatched: boolean;
  /** Undefined until a batch needs it, and null where there is no WebAssembly. */
  kernel: LookupKernel | null | undefined;
}

/** An instance of lookups.wat, and the start of its memory. */
export interface LookupKernel {
  readonly addKeys: (...args: number[]) => number;
  readonly lists: Int32Array;
}

/** A table with fewer keys stays in the cache. */
export const FEW_KEYS = 4096;

export function createKeyedTable<State = never>(width: number): KeyedTable<State> {
  const { bytes, view, limit } = createPacked();
  // With this many fields, Object.assign would give a slow kind of object.
  return {
    bytes,
    view,
    end: 0,
    limit,
    hasSurrogates: false,
    references: [],
    width,
    states: [],
    columns: [],
    size: 0,
    places: [],
    next: 0,
    found: -1,
    lastText: null,
    lastEntry: -1,
    slots: new Int32Array(16),
    free: [],
    waste: 0,
    seed: (Math.random() * 2 ** 30) | 0,
    isBatched: false,
    kernel: undefined,
  };
}

/** A number for each entry, which starts as `initial`. Call it before any key is added. */
export function addColumn<Value extends Long = number>(table: KeyedTable<unknown>, initial: number): Value[] {
  // An array that has held a fraction stores all its numbers as doubles, and so never has to be converted.
  const values: Long[] = [0.5];
  values.length = 0;
  table.columns.push({ values, initial });
  return values as Value[];
}

export function mixWord(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

export function hashOfShortKey(seed: number, first: number, second: number, third: number): number {
  return mixWord(mixWord(mixWord(mixWord(seed, first), second), third), 0);
}

/** Four words at a time, as SIMD does it. The key must have 15 zeros after it. */
function hashOfLongKey({ view, seed }: KeyedTable<unknown>, start: number, end: number): number {
  let [first, second, third, fourth] = [seed, seed, seed, seed];
  for (let at = start; at < end; at += 16) {
    first = mixWord(first, view.getInt32(at, true));
    second = mixWord(second, view.getInt32(at + 4, true));
    third = mixWord(third, view.getInt32(at + 8, true));
    fourth = mixWord(fourth, view.getInt32(at + 12, true));
  }
  return hashOfShortKey(mixWord(seed, first), second, third, fourth);
}

/** The slot that has the key just packed, or else the free one where it belongs, which is filled but for its entry. */
function slotOfKey(table: KeyedTable<unknown>): number {
  const { view, next, end } = table;
  view.setInt32(end, 0);
  if (end - next > 12) return slotOfLongKey(table);
  const first = view.getInt32(next, true);
  const second = end - next > 4 ? view.getInt32(next + 4, true) : 0;
  const third = end - next > 8 ? view.getInt32(next + 8, true) : 0;
  return slotOfShortKey(table.slots, hashOfShortKey(table.seed, first, second, third), first, second, third);
}

export function slotOfShortKey(
  slots: Int32Array,
  hash: number,
  first: number,
  second: number,
  third: number,
): number {
  const mask = slots.length - 4;
  let slot = hash & mask;
  for (; slots[slot] !== 0; slot = (slot + 4) & mask)
    if (slots[slot + 1] === first && slots[slot + 2] === second && slots[slot + 3] === third) return slot;
  return fillSlot(slots, slot, first, second, third);
}

function slotOfLongKey(table: KeyedTable<unknown>): number {
  const { view, slots, next, end } = table;
  view.setFloat64(end, 0);
  view.setFloat64(end + 8, 0);
  const hash = hashOfLongKey(table, next, end);
  const mask = slots.length - 4;
  let slot = hash & mask;
  for (; slots[slot] !== 0; slot = (slot + 4) & mask) {
    if (slots[slot + 2] !== hash || slots[slot + 1] !== -1) continue;
    // No key is the start of another, so their lengths need no comparing.
    const shift = slots[slot + 3]! - next;
    let at = next;
    while (at < end && view.getInt32(at, true) === view.getInt32(at + shift, true)) at += 4;
    if (at >= end) return slot;
  }
  return fillSlot(slots, slot, -1, hash, next);
}

function fillSlot(slots: Int32Array, slot: number, first: number, second: number, third: number): number {
  slots[slot + 1] = first;
  slots[slot + 2] = second;
  slots[slot + 3] = third;
  return slot;
}

function hashInSlot(slots: Int32Array, slot: number, seed: number): number {
  return slots[slot + 1] === -1
    ? slots[slot + 2]!
    : hashOfShortKey(seed, slots[slot + 1]!, slots[slot + 2]!, slots[slot + 3]!);
}

/** The entry of the key just packed, or -1. */
export function findKey(table: KeyedTable<unknown>): number {
  if (table.found >= 0) return takeFound(table);
  const slot = slotOfKey(table);
  table.end = table.next;
  return table.slots[slot]! - 1;
}

/** The entry of the key just packed, which is made if there is none. */
export function addKey(table: KeyedTable<unknown>): number {
  return table.found >= 0 ? takeFound(table) : addPackedKey(table);
}

function takeFound(table: KeyedTable<unknown>): number {
  const { found } = table;
  table.found = -1;
  return found;
}

function addPackedKey(table: KeyedTable<unknown>): number {
  const slot = slotOfKey(table);
  if (table.slots[slot] === 0) return createEntry(table, slot);
  table.end = table.next;
  return table.slots[slot]! - 1;
}

function createEntry(table: KeyedTable<unknown>, slot: number): number {
  const entry = table.free.pop() ?? table.places.length;
  recordEntry(table, entry, table.next);
  table.next = table.end = (table.end + 3) & ~3;
  table.slots[slot] = entry + 1;
  if (isCrowded(table.size, table.slots.length)) moveSlots(table, new Int32Array(2 * table.slots.length));
  return entry;
}

export function recordEntry(table: KeyedTable<unknown>, entry: number, place: number): void {
  const { places, columns } = table;
  places[entry] = place;
  for (let i = 0; i < columns.length; i++) columns[i]!.values[entry] = columns[i]!.initial;
  table.size++;
}

/** A small table is kept sparser, since each collision in it is a mispredicted branch. */
export function isCrowded(size: number, slotWords: number): boolean {
  return size * (size < FEW_KEYS ? 16 : 6) > slotWords;
}

/** Takes a longer array for the slots. It is empty, or starts where the old one does. */
export function moveSlots(table: KeyedTable<unknown>, slots: Int32Array): void {
  const { slots: old, seed } = table;
  if (slots.buffer !== old.buffer) slots.set(old);
  table.slots = slots;
  const mask = slots.length - 4;
  // A run that had wrapped around may now lie past the old end, behind slots that have since been vacated.
  for (let from = 0; from < old.length || (from < slots.length && slots[from] !== 0); from += 4) {
    const entry = slots[from]!;
    if (entry === 0) continue;
    slots[from] = 0;
    let slot = hashInSlot(slots, from, seed) & mask;
    while (slots[slot] !== 0) slot = (slot + 4) & mask;
    slots[fillSlot(slots, slot, slots[from + 1]!, slots[from + 2]!, slots[from + 3]!)] = entry;
  }
}

/** The entries in the order in which their keys came. */
export function entriesOf({ places }: KeyedTable<unknown>): number[] {
  const entries: number[] = [];
  let isInOrder = true;
  for (let entry = 0, last = -1; entry < places.length; entry++) {
    if (places[entry]! < 0) continue;
    isInOrder &&= places[entry]! > last;
    last = places[entry]!;
    entries.push(entry);
  }
  return isInOrder ? entries : entries.sort((a, b) => places[a]! - places[b]!);
}

export function keyOfEntry(table: KeyedTable<unknown>, entry: number): unknown[] {
  return unpackValues(table, table.places[entry]!, table.width);
}

/** Like `addKey`, for a key that `keyOfEntry` gave. Values after its columns are ignored. */
export function addKeyOf(table: KeyedTable<unknown>, key: readonly unknown[]): number {
  for (let i = 0; i < table.width; i++) packScalar(table, key[i]);
  return addKey(table);
}

/** Packs the first `width` columns of an entry's key into a table, which may be its own. */
export function packKeyOf(to: Packed, from: KeyedTable<unknown>, entry: number, width = from.width): void {
  const start = from.places[entry]!;
  packCopy(to, from, start, placeOfField(from, start, width));
}

/** Forgets all keys and their state, and keeps the room. */
export function clearTable(table: KeyedTable<unknown>): void {
  for (const list of [table.states, table.places, table.free, ...table.columns.map(({ values }) => values)])
    list.length = 0;
  table.slots.fill(0);
  table.size = table.next = table.end = table.waste = 0;
  table.lastEntry = -1;
}

/** Forgets a key and its state. A later key may get its entry. */
export function removeEntry(table: KeyedTable<unknown>, entry: number): void {
  const { slots, seed } = table;
  packKeyOf(table, table, entry);
  let hole = slotOfKey(table);
  table.waste += (table.end - table.next + 3) & ~3;
  table.end = table.next;
  // Each later slot of the run moves into the hole, unless its search would then start past it.
  const mask = slots.length - 4;
  for (let slot = (hole + 4) & mask; slots[slot] !== 0; slot = (slot + 4) & mask) {
    if (((slot - (hashInSlot(slots, slot, seed) & mask)) & mask) < ((slot - hole) & mask)) continue;
    slots[fillSlot(slots, hole, slots[slot + 1]!, slots[slot + 2]!, slots[slot + 3]!)] = slots[slot]!;
    hole = slot;
  }
  slots[hole] = 0;
  table.places[entry] = table.lastEntry = -1;
  if (entry < table.states.length) table.states[entry] = undefined;
  table.free.push(entry);
  table.size--;
  if (table.waste > table.next / 2 + 4 * slots.length + 1024) closeGaps(table);
}

/** Moves the keys down, in their order, over those that were removed. */
function closeGaps(table: KeyedTable<unknown>): void {
  const { places, slots, view, width } = table;
  const entryAtWord = new Int32Array(table.next / 4);
  places.forEach((place, entry) => place >= 0 && (entryAtWord[place / 4] = entry + 1));
  let to = 0;
  for (let word = 0; word < entryAtWord.length; word++) {
    if (entryAtWord[word] === 0) continue;
    const end = placeOfField(table, 4 * word, width);
    copyWords(view, 4 * word, end, view, to);
    places[entryAtWord[word]! - 1] = to;
    to += (end - 4 * word + 3) & ~3;
  }
  table.end = table.next = to;
  table.waste = 0;
  for (let slot = 0; slot < slots.length; slot += 4)
    if (slots[slot] !== 0 && slots[slot + 1] === -1) slots[slot + 3] = places[slots[slot]! - 1]!;
}

/** Removes an entry, and gives its state. */
export function takeEntry<State>(table: KeyedTable<State>, entry: number): State | undefined {
  const state = table.states[entry];
  removeEntry(table, entry);
  return state;
}
