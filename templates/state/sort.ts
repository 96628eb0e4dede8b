// A stable radix sort, from the first byte of the sort keys on. It moves items of four words: twelve bytes of a
// row's key, and the row. Items that tie take the next twelve.
import { copyWords, createPacked, reservePacked, type Packed } from "./packing.js";
import { listsOf, rowsOfEntry, type RowLists } from "./row-lists.js";
import { orderOfRows, writeSortKey } from "./row-order.js";

interface SortItems {
  readonly words: Uint32Array;
  readonly spare: Uint32Array;
  /** For each longer key: its row, its length, and its other bytes. Its item has the negative of that place in place of the row. */
  readonly tails: Packed;
  /** Three numbers for each run that is still to be sorted: where its words start and end, and how much of its tails they have had. */
  readonly runs: number[];
  readonly counts: Int32Array;
}

/** Up to so many, rows are compared with each other. */
const FEW_ROWS = 40;

/** Puts rows in order. Those that tie stay as they were. */
export function sortRows(lists: RowLists, rows: number[]): number[] {
  const { order } = lists;
  if (order.length === 0 || rows.length < 2) return rows;
  if (rows.length <= FEW_ROWS || order.some(({ compare }) => compare)) return rows.sort(orderOfRows(lists));
  const items = createSortItems(lists, rows);
  const { words, tails, runs } = items;
  while (runs.length > 0) {
    const depth = runs.pop()!;
    const end = runs.pop()!;
    const start = runs.pop()!;
    if (end - start <= 4 * FEW_ROWS) sortFewItems(items, start, end, depth);
    else splitItems(items, start, end, depth);
  }
  for (let i = 0; i < rows.length; i++) {
    const row = words[4 * i + 3]! | 0;
    rows[i] = row > 0 ? row : tails.view.getInt32(-row, true);
  }
  return rows;
}

function createSortItems(lists: RowLists, rows: readonly number[]): SortItems {
  const words = new Uint32Array(4 * rows.length);
  const [key, tails] = [createPacked(), createPacked()];
  for (let i = 0; i < rows.length; i++) {
    key.end = 0;
    writeSortKey(key, lists, lists.order, rows[i]!);
    fillItem(words, 4 * i, key.view, 0, key.end);
    words[4 * i + 3] = key.end > 12 ? -tails.end : rows[i]!;
    if (key.end <= 12) continue;
    const at = reservePacked(tails, key.end);
    tails.view.setInt32(at, rows[i]!, true);
    tails.view.setInt32(at + 4, key.end - 12, true);
    copyWords(key.view, 12, key.end, tails.view, at + 8);
    tails.end += key.end - 4;
  }
  const [spare, counts] = [new Uint32Array(words.length), new Int32Array(256)];
  return { words, spare, tails, runs: [0, words.length, 0], counts };
}

/** The bytes from `end` on count as zeros. */
function fillItem(words: Uint32Array, item: number, view: DataView, start: number, end: number): void {
  for (let i = 0; i < 3; i++, start += 4) {
    const bits = 4 * Math.max(0, Math.min(4, end - start));
    words[item + i] = view.getUint32(start) & ~((-1 >>> bits) >>> bits);
  }
}

/** For items that tie so far. If the key of one has ended, so have all. */
function takeNextBytes({ words, tails, runs }: SortItems, start: number, end: number, depth: number): void {
  const { view } = tails;
  if ((words[start + 3]! | 0) > 0 || depth >= view.getInt32(4 - (words[start + 3]! | 0), true)) return;
  for (let item = start; item < end; item += 4) {
    const tail = 8 - (words[item + 3]! | 0);
    fillItem(words, item, view, tail + depth, tail + view.getInt32(tail - 4, true));
  }
  runs.push(start, end, depth + 12);
}

/** Orders items by the first byte in which any of them differ. */
function splitItems(items: SortItems, start: number, end: number, depth: number): void {
  const { words, spare, runs, counts } = items;
  let [word, differing] = [-1, 0];
  while (differing === 0 && ++word < 3)
    for (let at = start + word, first = words[at]!; at < end; at += 4) differing |= words[at]! ^ first;
  if (differing === 0) return takeNextBytes(items, start, end, depth);
  // The eight bits from the first that differs.
  const shift = Math.max(0, 24 - Math.clz32(differing));
  counts.fill(0);
  for (let at = start + word; at < end; at += 4) counts[(words[at]! >>> shift) & 0xff]! += 4;
  for (let byte = 0, at = start; byte < 256; byte++) {
    const size = counts[byte]!;
    if (size > 4) runs.push(at, at + size, depth);
    counts[byte] = at;
    at += size;
  }
  for (let item = start; item < end; item += 4)
    moveItem(words, item, spare, (counts[(words[item + word]! >>> shift) & 0xff]! += 4) - 4);
  words.set(spare.subarray(start, end), start);
}

function moveItem(from: Uint32Array, item: number, to: Uint32Array, place: number): void {
  to[place] = from[item]!;
  to[place + 1] = from[item + 1]!;
  to[place + 2] = from[item + 2]!;
  to[place + 3] = from[item + 3]!;
}

function compareItems(left: Uint32Array, a: number, right: Uint32Array, b: number): number {
  return left[a]! - right[b]! || left[a + 1]! - right[b + 1]! || left[a + 2]! - right[b + 2]!;
}

function sortFewItems(items: SortItems, start: number, end: number, depth: number): void {
  const { words, spare } = items;
  for (let item = start + 4; item < end; item += 4) {
    moveItem(words, item, spare, 0);
    let place = item;
    for (; place > start && compareItems(words, place - 4, spare, 0) > 0; place -= 4)
      moveItem(words, place - 4, words, place);
    moveItem(spare, 0, words, place);
  }
  for (let from = start, to = start + 4; from < end; from = to, to += 4) {
    while (to < end && compareItems(words, from, words, to) === 0) to += 4;
    if (to - from > 4) takeNextBytes(items, from, to, depth);
  }
}

/** Each list in order. */
export function* sortedListsOf(lists: RowLists): Generator<number[]> {
  for (const rows of listsOf(lists)) yield sortRows(lists, rows);
}

const ROWS_AHEAD = 128;

/** The rows of a sort, in order. They lie all over the buffer, so many are read ahead at a time, which overlaps the cache misses. */
export function* sortedRowsOf(lists: RowLists): Generator<number> {
  const rows = sortRows(lists, rowsOfEntry(lists, 0));
  const { bytes, batch } = lists;
  for (let at = 0; at < rows.length; at++) {
    if (at % ROWS_AHEAD === 0) batch.touched = touchRows(bytes, rows, at);
    yield rows[at]!;
  }
}

function touchRows(bytes: Uint8Array, rows: readonly number[], from: number): number {
  let touched = 0;
  for (let at = from; at < rows.length && at < from + ROWS_AHEAD; at++)
    touched |= bytes[rows[at]!]! | bytes[rows[at]! + 24]!;
  return touched;
}
