import { addKey, FEW_KEYS, hashOfKey, type KeyedTable } from "./keyed-table.js";
import { copyWords } from "./packing.js";

/**
 * Looks up keys in a table, each with an item for the state of its entry. A large table is bound by cache misses, so
 * its keys wait and are looked up many at a time, which overlaps the misses. Flush it before the table is read.
 */
export interface KeyBatch<Item> {
  readonly table: KeyedTable<unknown>;
  /** Gets the entries and their items, in the order in which they came. */
  take(entry: number, item: Item): void;
  readonly takesOnlyNewKeys: boolean;
  /** Reads what `take` will, to bring that into the cache too. */
  touch?(entry: number): number;
  length: number;
  readonly items: Item[];
  /** The keys wait in the table, after its own. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly entries: Int32Array;
  /** Keeps the reads that only fill the cache from being optimised away. */
  touched: number;
}

const KEYS_A_BATCH = 256;

export function createKeyBatch<Item = void>(
  table: KeyedTable<unknown>,
  take: (entry: number, item: Item) => void,
  takesOnlyNewKeys = false,
): KeyBatch<Item> {
  const [starts, ends, entries] = [
    new Int32Array(KEYS_A_BATCH),
    new Int32Array(KEYS_A_BATCH),
    new Int32Array(KEYS_A_BATCH),
  ];
  return { table, take, takesOnlyNewKeys, length: 0, items: [], starts, ends, entries, touched: 0 };
}

/** Adds the key just packed, now or with the next flush. */
export function submitKey<Item>(batch: KeyBatch<Item>, item: Item): void {
  if (batch.table.size >= FEW_KEYS) return queueKey(batch, item);
  const entry = entryToTake(batch);
  if (entry >= 0) batch.take(entry, item);
}

function entryToTake({ table, takesOnlyNewKeys }: KeyBatch<unknown>): number {
  const { size } = table;
  const entry = addKey(table);
  return takesOnlyNewKeys && table.size === size ? -1 : entry;
}

function queueKey<Item>(batch: KeyBatch<Item>, item: Item): void {
  const { table, length } = batch;
  batch.items[length] = item;
  batch.starts[length] = table.next;
  batch.ends[length] = table.end;
  // A lookup writes a word of zeros after its key.
  table.view.setInt32(table.end, 0);
  table.next = table.end = (table.end + 7) & ~3;
  if (++batch.length === KEYS_A_BATCH) flushKeys(batch);
}

export function flushKeys<Item>(batch: KeyBatch<Item>): void {
  const { table, length, items, starts, ends, entries } = batch;
  if (length === 0) return;
  const { view, slots } = table;
  let touched = 0;
  for (let i = 0; i < length; i++) entries[i] = hashOfKey(table, starts[i]!, ends[i]!) & (slots.length - 4);
  for (let i = 0; i < length; i++) touched |= slots[entries[i]!]!;
  table.next = starts[0]!;
  for (let i = 0; i < length; i++) {
    copyWords(view, starts[i]!, ends[i]!, view, table.next);
    table.end = table.next + ends[i]! - starts[i]!;
    entries[i] = entryToTake(batch);
  }
  for (let i = 0; batch.touch && i < length; i++) touched |= batch.touch(entries[i]!);
  [batch.length, batch.touched] = [0, touched];
  for (let i = 0; i < length; i++) if (entries[i]! >= 0) batch.take(entries[i]!, items[i]!);
}
