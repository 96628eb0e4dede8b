import { keptTuples, type KeptState } from "../snapshot.js";
import type { Long } from "../values/long.js";
import { createKeyBatch, flushKeys, submitKey, type KeyBatch } from "./key-batch.js";
import {
  addKey,
  addKeyOf,
  clearTable,
  createKeyedTable,
  entriesOf,
  findKey,
  keyOfEntry,
  packKeyOf,
  type KeyedTable,
} from "./keyed-table.js";
import {
  copyValues,
  createPacked,
  isPackedNull,
  packCopy,
  PACKED_TRUE,
  packNumber,
  packReference,
  placeOfField,
  reservePacked,
  unpackValue,
  type Packed,
} from "./packing.js";
import type { SortColumn } from "./row-order.js";

type Packer = (packed: Packed, value: never) => void;

/**
 * The rows that a sort, an OVER or a join stores, in a list for each key. A row is known by the place of its first
 * field. The word before that is the next row of its list, or negative in the last one.
 */
export interface RowLists extends Packed {
  /** The state of a key is its first row. */
  readonly keys: KeyedTable<number>;
  /** By entry: the last row of its list. */
  readonly lasts: number[];
  /** Puts rows in their lists. */
  batch: KeyBatch<number>;
  /** What packs each field. */
  readonly fields: readonly Packer[];
  /** How the first fields order the rows. */
  readonly order: readonly SortColumn[];
  /** The row that is being packed. */
  row: number;
  /** Keeps the reads that only fill the cache from being optimised away. */
  touched: number;
}

/** A row of NULLs, in no list, for the side of an outer join that has no match. Every other row comes after it. */
export const NULL_ROW = 4;

export function createRowLists(
  keyWidth: number,
  fields: readonly Packer[],
  order: readonly SortColumn[] = [],
): RowLists {
  const keys = createKeyedTable<number>(keyWidth);
  const batch = createKeyBatch(keys, (entry, row: number) => linkRow(lists, entry, row));
  const { bytes, view, limit } = createPacked();
  // One literal keeps all fields in the object itself.
  const lists: RowLists = {
    bytes,
    view,
    end: 0,
    limit,
    hasSurrogates: false,
    references: [],
    keys,
    lasts: [],
    batch,
    fields,
    order,
    row: 0,
    touched: 0,
  };
  clearRows(lists);
  return lists;
}

/** Leaves only `NULL_ROW`. */
export function clearRows(lists: RowLists): void {
  clearTable(lists.keys);
  lists.end = 0;
  lists.references = [];
  startRow(lists);
  lists.fields.forEach((pack) => pack(lists, null as never));
}

/** Its fields are packed next. */
export function startRow(lists: RowLists): void {
  lists.row = lists.end = reservePacked(lists, 4) + 4;
  lists.view.setInt32(lists.row - 4, -1, true);
}

/** Puts the row just packed at the end of the list of the key just packed. */
export function addRow(lists: RowLists): void {
  if (lists.keys.width === 0 && lists.keys.size > 0) linkRow(lists, 0, lists.row);
  else submitKey(lists.batch, lists.row);
}

export function linkRow(lists: RowLists, entry: number, row: number): void {
  const { lasts, keys } = lists;
  if ((keys.states[entry] ??= row) !== row) setNextRow(lists, lasts[entry]!, row);
  lasts[entry] = row;
}

export function setNextRow({ view }: RowLists, row: number, next: number): void {
  view.setInt32(row - 4, next, true);
}

/** Where all that matters is whether a key has a row: gives the key just packed one row without fields. */
export function markKey(lists: RowLists): void {
  const entry = addKey(lists.keys);
  if (lists.keys.states[entry] !== undefined) return;
  startRow(lists);
  linkRow(lists, entry, lists.row);
}

/** The first row of the key just packed. The batch must have been flushed. */
export function firstRow({ keys }: RowLists): number {
  const entry = findKey(keys);
  return entry < 0 ? -1 : keys.states[entry]!;
}

/** Most ids lie below this. Pages that are never written take no memory. */
const SMALL_KEYS = 2 ** 22;

/** `firstRow` for a key of one integer, once all rows have been added. A small key is hashed only the first time. */
export function firstRowFinder(lists: RowLists): (key: Long | null) => number {
  let known: Int32Array | undefined;
  const find = (key: Long | null): number => (packNumber(lists.keys, key), firstRow(lists));
  return (key) =>
    typeof key === "number" && key >= 0 && key < SMALL_KEYS
      ? ((known ??= new Int32Array(SMALL_KEYS))[key] ||= find(key))
      : find(key);
}

export function nextRow({ view }: RowLists, row: number): number {
  return view.getInt32(row - 4, true);
}

function entriesOfLists(lists: RowLists): number[] {
  flushKeys(lists.batch);
  return entriesOf(lists.keys);
}

export function rowsOfEntry(lists: RowLists, entry: number): number[] {
  const rows: number[] = [];
  for (let row = lists.keys.states[entry] ?? -1; row >= 0; row = nextRow(lists, row)) rows.push(row);
  return rows;
}

export function unpackField(lists: RowLists, row: number, field: number): unknown {
  return unpackValue(lists, placeOfField(lists, row, field));
}

const MOST_SHARED_TEXTS = 1024;

/** Gives a packer that keeps texts decoded. Rows share the first ones, so that a column of few values stays in the cache. */
export function decodedTextPacker(): (packed: Packed, text: string | null) => void {
  const places = new Map<string | null, number>();
  let references: unknown[] = [];
  return (packed, text) => {
    // The rows have been cleared.
    if (packed.references !== references) places.clear();
    references = packed.references;
    const place = places.get(text);
    if (place !== undefined) return packCopy(packed, packed, place);
    if (places.size < MOST_SHARED_TEXTS) places.set(text, packed.end);
    packReference(packed, text);
  };
}

/** `unpackValue` for a field that is a reference. */
export function unpackReference(packed: Packed, at: number): unknown {
  return isPackedNull(packed, at) ? null : packed.references[packed.view.getInt32(at + 1, true)];
}

/** Packs a reference even for no value, so that one can be put there later. */
export function packSlot(packed: Packed, value: unknown): void {
  packReference(packed, value ?? undefined);
}

/** The place in `references` of such a field. */
export function slotOfField(packed: Packed, row: number, field: number): number {
  return packed.view.getInt32(placeOfField(packed, row, field) + 1, true);
}

/** Sets a row's first field, which is a BOOLEAN. */
export function markMatched({ bytes }: RowLists, row: number): void {
  bytes[row] = PACKED_TRUE;
}

/** Packs the fields of a row from another buffer. */
export function copyFieldsOf(to: Packed, from: Packed, row: number, count: number): void {
  copyValues(to, from, row, placeOfField(from, row, count));
}

/** Keys come in the order in which their first column was first seen, then their first two, and so on. */
export function orderedEntries(lists: RowLists): number[] {
  const { keys } = lists;
  const entries = entriesOfLists(lists);
  for (let width = keys.width - 1; width > 0; width--) {
    const prefixes = createKeyedTable(width);
    const ranks = keys.places.map((_, entry) => (packKeyOf(prefixes, keys, entry, width), addKey(prefixes)));
    entries.sort((a, b) => ranks[a]! - ranks[b]!);
  }
  return entries;
}

/** The rows of each key. */
export function* listsOf(lists: RowLists, entries = orderedEntries(lists)): Generator<number[], void> {
  for (let from = 0; from < entries.length; from += LISTS_AT_ONCE)
    yield* walkLists(lists, entries.slice(from, from + LISTS_AT_ONCE));
}

const LISTS_AT_ONCE = 128;

/** Each step along a list is a cache miss. Those of several lists overlap, in a loop that does nothing else. */
function walkLists(lists: RowLists, entries: readonly number[]): number[][] {
  const found = entries.map((): number[] => []);
  const open = found.slice();
  const rows = entries.map((entry) => lists.keys.states[entry]!);
  const nexts = rows.slice();
  const { bytes } = lists;
  for (let count = open.length, left = 0; count > 0; count = left, left = 0) {
    let touched = 0;
    for (let i = 0; i < count; i++) {
      nexts[i] = nextRow(lists, rows[i]!);
      touched |= bytes[rows[i]! + 24]!;
    }
    lists.touched = touched;
    for (let i = 0; i < count; i++) {
      open[i]!.push(rows[i]!);
      if (nexts[i]! < 0) continue;
      open[left] = open[i]!;
      rows[left++] = nexts[i]!;
    }
  }
  return found;
}

/** A tuple is a key, and then the fields of one row at the places `saved`. Any other field is loaded as NULL. */
export function keptRowLists(lists: RowLists, saved: number[]): KeptState {
  const { keys, fields } = lists;
  return keptTuples(
    keys.width + saved.length,
    () =>
      entriesOfLists(lists).flatMap((entry) => {
        const key = keyOfEntry(keys, entry);
        return rowsOfEntry(lists, entry).map((row) => [
          ...key,
          ...saved.map((i) => unpackField(lists, row, i)),
        ]);
      }),
    (tuple) => {
      startRow(lists);
      fields.forEach((pack, i) =>
        pack(lists, (saved.includes(i) ? tuple[keys.width + saved.indexOf(i)] : null) as never),
      );
      linkRow(lists, addKeyOf(keys, tuple), lists.row);
    },
  );
}

/** The rows of all keys, in the order in which they were added. */
export function rowsInOrder(lists: RowLists): number[] {
  return entriesOfLists(lists)
    .flatMap((entry) => rowsOfEntry(lists, entry))
    .sort((a, b) => a - b);
}

/** For lists whose keys follow from their rows. A tuple is only the fields, as if there were one list. */
export function keptWithoutKeys(
  lists: RowLists,
  saved: number[],
  keyOf: (tuple: unknown[]) => unknown[],
): KeptState {
  return {
    save: () => rowsInOrder(lists).map((row) => saved.map((i) => unpackField(lists, row, i))),
    load: (tuples) => keptRowLists(lists, saved).load(tuples.map((tuple) => [...keyOf(tuple), ...tuple])),
  };
}
