import type { KeptState } from "../snapshot.js";
import {
  addRow,
  copyFieldsOf,
  createRowLists,
  entryOfRow,
  keptRowLists,
  listsOf,
  placeOfField,
  rowsOfEntry,
  startRow,
  type RowLists,
} from "./row-lists.js";
import { compareRows } from "./row-order.js";
import { sortRows } from "./sort.js";

/**
 * Lists of which only the rows up to some rank will be read. Whenever they have doubled, each is sorted and cut, and
 * its last row then keeps out those that come after it.
 */
export interface TopRows {
  readonly lists: RowLists;
  readonly count: number;
  /** How rows that tie are ranked. */
  readonly ranking: "ROW_NUMBER" | "RANK" | "DENSE_RANK";
  /** By entry: a row of the last rank that counts, or -1. */
  readonly bounds: number[];
  /** The list of the row that is being packed. */
  entry: number;
  /** The size at which the lists are next cut. */
  limit: number;
}

export function createTopRows(lists: RowLists, count: number, ranking: TopRows["ranking"]): TopRows {
  return { lists, count, ranking, bounds: [], entry: 0, limit: 4096 };
}

/** Call it with the key and the sort fields of a row packed. If the row can't count, it is dropped. */
export function isAmongTop(top: TopRows): boolean {
  const { lists, bounds } = top;
  const entry = (top.entry = entryOfRow(lists));
  const bound = isFirstOnly(top)
    ? (lists.keys.states[entry] ?? -1)
    : entry < bounds.length
      ? bounds[entry]!
      : -1;
  const sign = bound < 0 ? -1 : compareRows(lists, lists.order, lists.row, bound);
  if (sign < 0 || (sign === 0 && top.ranking !== "ROW_NUMBER")) return true;
  lists.end = lists.row - 8;
  return false;
}

function isFirstOnly({ count, ranking }: TopRows): boolean {
  return count === 1 && ranking === "ROW_NUMBER";
}

/** Call it with the other fields packed too. */
export function addTopRow(top: TopRows): void {
  const { lists, entry } = top;
  const old = isFirstOnly(top) ? lists.keys.states[entry] : undefined;
  if (old === undefined) addRow(lists, entry);
  else replaceRow(lists, entry, old);
  if (sizeOfLists(lists) > top.limit) cutLists(top);
}

/** The row just packed becomes the only one of its list, in the old one's place if it fits there. */
function replaceRow(lists: RowLists, entry: number, old: number): void {
  const { bytes, row, end } = lists;
  if (end - row > placeOfField(lists, old, lists.fields.length) - old) {
    lists.keys.states[entry] = undefined;
    return addRow(lists, entry);
  }
  for (let at = row, to = old; at < end; at++, to++) bytes[to] = bytes[at]!;
  lists.end = row - 8;
}

function sizeOfLists({ end, references }: RowLists): number {
  return end + 32 * references.length;
}

/** Drops the rows that can't count, and gives the lists, which are then in order. */
export function cutLists(top: TopRows): RowLists {
  const { lists, count, ranking, bounds } = top;
  const kept = createRowLists(0, [...lists.fields]);
  for (let entry = 0; entry < lists.keys.size; entry++) {
    const rows = sortRows(lists, rowsOfEntry(lists, entry));
    bounds[entry] = -1;
    kept.keys.states[0] = undefined;
    for (let at = 0, rank = 0; at < rows.length; at++) {
      const ties =
        at > 0 && ranking !== "ROW_NUMBER" && compareRows(lists, lists.order, rows[at - 1]!, rows[at]!) === 0;
      if (!ties) rank = ranking === "DENSE_RANK" ? rank + 1 : at + 1;
      if (rank > count) break;
      startRow(kept);
      copyFieldsOf(kept, lists, rows[at]!, lists.fields.length);
      addRow(kept, 0);
      if ((ranking === "DENSE_RANK" ? rank : at + 1) >= count) bounds[entry] = kept.row;
    }
    lists.keys.states[entry] = kept.keys.states[0];
  }
  Object.assign(lists, { bytes: kept.bytes, view: kept.view, end: kept.end, references: kept.references });
  top.limit = 3 * sizeOfLists(lists) + 4096;
  return lists;
}

/** The rows that count of each list, in order. */
export function topListsOf(top: TopRows): Generator<number[]> {
  return listsOf(isFirstOnly(top) ? top.lists : cutLists(top));
}

/** Like `keptRowLists`, without the rows that can't count. */
export function keptTopRows(top: TopRows, saved: number[]): KeptState {
  const kept = keptRowLists(top.lists, saved);
  return {
    save: () => (cutLists(top), kept.save()),
    load: (tuples) => (kept.load(tuples), void cutLists(top)),
  };
}
