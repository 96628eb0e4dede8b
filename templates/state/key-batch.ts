import {
  addKey,
  createEntry,
  FEW_KEYS,
  hashOfLongKey,
  hashOfShortKey,
  slotOfLongKey,
  slotOfShortKey,
  type KeyedTable,
} from "./keyed-table.js";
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
  touch?(entries: Int32Array, length: number): number;
  length: number;
  readonly items: Item[];
  /** The keys wait in the table, after its own. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly hashes: Int32Array;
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
  const list = (): Int32Array => new Int32Array(KEYS_A_BATCH);
  return {
    table,
    take,
    takesOnlyNewKeys,
    length: 0,
    items: [],
    starts: list(),
    ends: list(),
    hashes: list(),
    entries: list(),
    touched: 0,
  };
}

/** Adds the key just packed, now or with the next flush. */
export function submitKey<Item>(batch: KeyBatch<Item>, item: Item): void {
  if (batch.table.size >= FEW_KEYS) return queueKey(batch, item);
  const { size } = batch.table;
  const entry = addKey(batch.table);
  if (!batch.takesOnlyNewKeys || batch.table.size > size) batch.take(entry, item);
}

function queueKey<Item>(batch: KeyBatch<Item>, item: Item): void {
  const { table, length } = batch;
  batch.items[length] = item;
  batch.starts[length] = table.next;
  batch.ends[length] = table.end;
  // Three words of each key can then be read, however short it is.
  table.view.setFloat64(table.end, 0);
  table.view.setInt32(table.end + 8, 0);
  table.next = table.end = Math.max(table.next + 12, (table.end + 3) & ~3);
  if (++batch.length === KEYS_A_BATCH) flushKeys(batch);
}

export function flushKeys<Item>(batch: KeyBatch<Item>): void {
  const { length, items, entries } = batch;
  if (length === 0) return;
  batch.touched = hashQueuedKeys(batch);
  addQueuedKeys(batch);
  batch.touched |= batch.touch?.(entries, length) ?? 0;
  batch.length = 0;
  for (let i = 0; i < length; i++) if (entries[i]! >= 0) batch.take(entries[i]!, items[i]!);
}

/** Also reads the slot at which each search starts, in a loop so short that many reads are under way at once. */
function hashQueuedKeys({ table, length, starts, ends, hashes }: KeyBatch<unknown>): number {
  const { view, slots, seed } = table;
  const mask = slots.length - 4;
  for (let i = 0; i < length; i++) {
    const at = starts[i]!;
    hashes[i] =
      ends[i]! - at > 12
        ? hashOfLongKey(table, at, ends[i]!)
        : hashOfShortKey(
            seed,
            view.getInt32(at, true),
            view.getInt32(at + 4, true),
            view.getInt32(at + 8, true),
          );
  }
  let touched = 0;
  for (let i = 0; i < length; i++) touched |= slots[hashes[i]! & mask]!;
  return touched;
}

function addQueuedKeys(batch: KeyBatch<unknown>): void {
  const { table, length, starts, ends, hashes, entries, takesOnlyNewKeys } = batch;
  const { view } = table;
  table.next = table.end = starts[0]!;
  for (let i = 0; i < length; i++) {
    const at = starts[i]!;
    const { slots } = table;
    const slot =
      ends[i]! - at > 12
        ? slotOfLongKey(table, hashes[i]!, at, ends[i]!)
        : slotOfShortKey(
            slots,
            hashes[i]!,
            view.getInt32(at, true),
            view.getInt32(at + 4, true),
            view.getInt32(at + 8, true),
          );
    if (slots[slot] !== 0) entries[i] = takesOnlyNewKeys ? -1 : slots[slot]! - 1;
    else {
      copyWords(view, at, ends[i]!, view, table.next);
      table.end = table.next + ends[i]! - at;
      entries[i] = createEntry(table, slot);
    }
  }
}
