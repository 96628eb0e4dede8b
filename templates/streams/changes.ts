import type { Options } from "../processor.js";
import { RowError } from "../row-error.js";
import { detached } from "../state.js";
import { identityOf } from "../values/compare.js";

/** An insert, the two halves of an update, or a delete. */
export type Change = "+I" | "-U" | "+U" | "-D";

export function retracts(op: string): boolean {
  return op === "-U" || op === "-D";
}

/** Reports a result row that fails. It is skipped alone, so that the rows around it still come out. */
export function skipFailure(error: unknown, { onError }: Options): void {
  if (!(error instanceof RowError) || !onError) throw error;
  onError(error);
}

export function sameContent(a: unknown, b: unknown): boolean {
  return Object.is(a, b) || (typeof a === "object" && identityOf(a) === identityOf(b));
}

/** Gives the changes that turn the results last shown for a group into `results`, which are null for no rows. */
export function revise<Group extends { shown: unknown[] | null }>(
  group: Group,
  results: Group["shown"],
  give: (op: Change, group: Group, results: NonNullable<Group["shown"]>) => void,
  evenIfSame = false,
): void {
  const { shown } = group;
  if (shown && results && !evenIfSame && results.every((result, i) => sameContent(result, shown[i]))) return;
  group.shown = results;
  if (shown) give(results ? "-U" : "-D", group, shown);
  if (results) give(shown ? "+U" : "+I", group, results);
}

/** Counts one more copy of some arguments, and tells whether it is the first. */
export function countIn<Args>(copies: Map<unknown, [number, Args]>, key: unknown, args: Args): boolean {
  const entry = copies.get(key);
  if (entry) entry[0]++;
  else copies.set(key, [1, args]);
  return !entry;
}

/** Counts one copy less, and tells whether it was the last. */
export function countOut(copies: Map<unknown, [number, unknown]>, key: unknown): boolean {
  const entry = copies.get(key);
  return entry !== undefined && --entry[0] === 0 && copies.delete(key);
}

/** Removes the first list with these values, and tells whether there was one. */
export function removeFirst(lists: unknown[][], values: unknown[]): boolean {
  const at = lists.findIndex((list) => values.every((value, i) => sameContent(value, list[i])));
  return at >= 0 && lists.splice(at, 1).length > 0;
}

/** The first place in a list at which `isPast` holds, given that it holds from there on. */
export function firstPlace<Item>(list: readonly Item[], isPast: (item: Item) => boolean): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(list[middle]!)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Replaces or deletes the row of a key, and gives the changes that this makes. */
export function upsert<Row>(
  rows: Map<unknown, Row>,
  key: unknown,
  row: Row | undefined,
  give?: (op: Change, row: Row) => void,
): void {
  const old = rows.get(key);
  if (row) rows.set(detached(key), row);
  else rows.delete(key);
  if (sameContent(old, row)) return;
  if (old) give?.(row ? "-U" : "-D", old);
  if (row) give?.(old ? "+U" : "+I", row);
}
