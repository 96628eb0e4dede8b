import { ROWS_AHEAD, sortItems, startSort, touchItems } from "./radix-sort.js";
import { listsOf, nextRow, type RowLists } from "./row-lists.js";
import { compareRows, orderOfRows } from "./row-order.js";

/** Up to so many, rows are compared with each other. */
const FEW_ROWS = 24;

/** Puts rows in order. Those that tie stay as they were. */
export function sortRows(lists: RowLists, rows: number[]): number[] {
  const { order } = lists;
  // Logs mostly come in order, or nearly. So rows are inserted one by one, for as long as that moves few of them.
  let moves = (FEW_ROWS * FEW_ROWS) / 2;
  let at = order.length === 0 ? rows.length : 1;
  for (; at < rows.length && moves > 0; at++, moves++) {
    const row = rows[at]!;
    let place = at;
    for (; place > 0 && compareRows(order, lists, rows[place - 1]!, lists, row) > 0; moves--)
      rows[place] = rows[--place]!;
    rows[place] = row;
  }
  if (at >= rows.length) return rows;
  if (order.some(({ compare }) => compare)) return rows.sort(orderOfRows(lists));
  const words = new Int32Array(4 * rows.length);
  for (let i = 0; i < rows.length; i++) words[4 * i + 3] = rows[i]!;
  sortItems(startSort(lists, words), words.length);
  for (let i = 0; i < rows.length; i++) rows[i] = words[4 * i + 3]!;
  return rows;
}

/** Each list in order. */
export function* sortedListsOf(lists: RowLists): Generator<number[]> {
  for (const rows of listsOf(lists)) yield sortRows(lists, rows);
}

/** The rows of a sort, in order. Each few are sorted just before they are read, while they are in the cache. */
export function* sortedRowsOf(lists: RowLists): Generator<number> {
  if (lists.order.some(({ compare }) => compare)) {
    for (const rows of sortedListsOf(lists)) yield* rows;
    return;
  }
  const words = itemsOfList(lists, lists.keys.states[0] ?? -1);
  const items = startSort(lists, words);
  const reach = Math.min(63, Math.floor((4 * lists.end) / words.length));
  for (let item = 0; item < words.length; item += 4) {
    if (item % (4 * ROWS_AHEAD) === 0) {
      sortItems(items, item + 4 * ROWS_AHEAD);
      touchItems(lists, words, item, words.length, reach);
    }
    yield words[item + 3]!;
  }
}

function itemsOfList(lists: RowLists, first: number): Int32Array {
  let count = 0;
  for (let row = first; row >= 0; row = nextRow(lists, row)) count++;
  const words = new Int32Array(4 * count);
  for (let row = first, at = 3; row >= 0; row = nextRow(lists, row), at += 4) words[at] = row;
  return words;
}
