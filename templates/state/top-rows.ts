import type { KeptState } from "../snapshot.js";
import { createKeyBatch, flushKeys, submitKey } from "./key-batch.js";
import { copyWords, createPacked, takeBuffer, type Packed } from "./packing.js";
import {
  copyFieldsOf,
  createRowLists,
  keptRowLists,
  linkRow,
  listsOf,
  NULL_ROW,
  orderedEntries,
  placeOfField,
  rowsOfEntry,
  startRow,
  type RowLists,
} from "./row-lists.js";
import { compareRows } from "./row-order.js";
import { sortRows } from "./sort.js";

/**
 * Lists of which only the rows up to some rank will be read. Whenever they have grown enough, each is sorted and cut,
 * and its last row then keeps out those that come after it. A new row is packed here, and copied to its list if it counts.
 */
export interface TopRows extends Packed {
  readonly lists: RowLists;
  readonly count: number;
  /** How rows that tie are ranked. */
  readonly ranking: "ROW_NUMBER" | "RANK" | "DENSE_RANK";
  /** By entry: a row of the last rank that counts, or -1. Where lists have one row, these are the lists. */
  readonly bounds: (number | undefined)[];
  /** The row that is being packed. */
  row: number;
  /** The size at which the lists are next cut. */
  cutAt: number;
}

/** The room that the only row of a list has beyond its size, for a longer one to take its place. */
const ROW_SLACK = 6;

export function createTopRows(lists: RowLists, count: number, ranking: TopRows["ranking"]): TopRows {
  const isSingle = count === 1 && ranking === "ROW_NUMBER";
  const bounds = isSingle ? lists.keys.states : [];
  const top = Object.assign(createPacked(), { lists, count, ranking, bounds, row: 0, cutAt: 4096 });
  lists.batch = createKeyBatch(lists.keys, (entry, row: number) => {
    if (!beatsBound(top, entry, row)) return;
    if (isSingle) replaceRow(top, entry, row);
    else appendRow(lists, entry, top, row);
  });
  lists.batch.touch = (entries, length) => touchBounds(top, entries, length);
  return top;
}

function touchBounds({ lists, bounds }: TopRows, entries: Int32Array, length: number): number {
  const { bytes } = lists;
  const rows = lists.batch.ends;
  for (let i = 0; i < length; i++)
    rows[i] = entries[i]! < bounds.length ? Math.max(bounds[entries[i]!]!, NULL_ROW) : NULL_ROW;
  let touched = 0;
  for (let i = 0; i < length; i++) touched |= bytes[rows[i]! - 4]! | bytes[rows[i]! + 20]!;
  return touched;
}

function beatsBound(top: TopRows, entry: number, row: number): boolean {
  const { lists, bounds } = top;
  const bound = entry < bounds.length ? bounds[entry]! : -1;
  const sign = bound < 0 ? -1 : compareRows(lists.order, top, row, lists, bound);
  return sign < 0 || (sign === 0 && top.ranking !== "ROW_NUMBER");
}

/** For rows without a key. Call it with the sort fields packed: it drops a row that can't count, and tells whether it did. */
export function dropsRow(top: TopRows): boolean {
  if (beatsBound(top, 0, top.row)) return false;
  top.end = top.row;
  if (top.references.length > 0) top.references = [];
  return true;
}

/** Call it with the key and all fields packed. */
export function offerRow(top: TopRows): void {
  const { lists } = top;
  submitKey(lists.batch, top.row);
  if (lists.batch.length === 0) {
    top.end = 0;
    if (top.references.length > 0) top.references = [];
    if (sizeOfLists(lists) > top.cutAt) cutLists(top);
  }
  top.row = top.end;
}

function appendRow(lists: RowLists, entry: number, from: Packed, row: number): void {
  startRow(lists);
  copyFieldsOf(lists, from, row, lists.fields.length);
  linkRow(lists, entry, lists.row);
}

/** A list of one row has no next, so that word may tell the row's room, as a negative number. */
function replaceRow(from: TopRows, entry: number, row: number): void {
  const { lists } = from;
  const { states } = lists.keys;
  const size = placeOfField(from, row, lists.fields.length) - row;
  const old = entry < states.length ? states[entry]! : NULL_ROW;
  if (from.references.length === 0 && size + 3 <= -lists.view.getInt32(old - 4, true)) {
    lists.hasSurrogates ||= from.hasSurrogates;
    copyWords(from.view, row, row + size, lists.view, old);
  } else moveRow(from, entry, row, old === NULL_ROW);
}

function moveRow(from: TopRows, entry: number, row: number, isFirst: boolean): void {
  const { lists } = from;
  startRow(lists);
  copyFieldsOf(lists, from, row, lists.fields.length);
  lists.end += 3 + ROW_SLACK;
  lists.view.setInt32(lists.row - 4, lists.row - lists.end, true);
  lists.keys.states[entry] = lists.row;
  // The first row of a key leaves nothing to cut.
  if (isFirst) from.cutAt += 3 * (lists.end - lists.row);
}

function sizeOfLists({ end, references }: RowLists): number {
  return end + 32 * references.length;
}

/** Drops the rows that can't count, and gives the lists, which are then in order. */
export function cutLists(top: TopRows): RowLists {
  const { lists, count, ranking, bounds } = top;
  flushKeys(lists.batch);
  const kept = createRowLists(0, lists.fields);
  for (let entry = 0; entry < lists.keys.size; entry++) {
    const rows = sortRows(lists, rowsOfEntry(lists, entry));
    let bound = -1;
    kept.keys.states[0] = undefined;
    for (let at = 0, rank = 0; at < rows.length; at++) {
      const ties =
        at > 0 &&
        ranking !== "ROW_NUMBER" &&
        compareRows(lists.order, lists, rows[at - 1]!, lists, rows[at]!) === 0;
      if (!ties) rank = ranking === "DENSE_RANK" ? rank + 1 : at + 1;
      if (rank > count) break;
      appendRow(kept, 0, lists, rows[at]!);
      if ((ranking === "DENSE_RANK" ? rank : at + 1) >= count) bound = kept.row;
    }
    bounds[entry] = bound;
    lists.keys.states[entry] = kept.keys.states[0];
    lists.lasts[entry] = kept.row;
  }
  takeBuffer(lists, kept.bytes);
  Object.assign(lists, { end: kept.end, references: kept.references });
  top.cutAt = 3 * sizeOfLists(lists) + 4096;
  return lists;
}

/** The rows that count of each list, in order. */
export function topListsOf(top: TopRows): Iterable<number[]> {
  const { lists, bounds } = top;
  return bounds === lists.keys.states
    ? orderedEntries(lists).map((entry) => [bounds[entry]!])
    : listsOf(cutLists(top));
}

/** Like `keptRowLists`, without the rows that can't count. */
export function keptTopRows(top: TopRows, saved: number[]): KeptState {
  const kept = keptRowLists(top.lists, saved);
  return {
    save: () => (cutLists(top), kept.save()),
    load: (tuples) => (kept.load(tuples), void cutLists(top)),
  };
}
