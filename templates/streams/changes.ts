import type { Options } from "../processor.js";
import { handOver, isOwnFailure } from "../row-error.js";
import { removeEntry, type KeyedTable } from "../state/keyed-table.js";
import { identityOf } from "../values/compare.js";

/** An insert, the two halves of an update, or a delete. */
export type Change = "+I" | "-U" | "+U" | "-D";

export function asChange(op: string): Change {
  return op as Change;
}

export function retracts(op: string): boolean {
  return op === "-U" || op === "-D";
}

/** Reports a result row that fails. It is skipped alone, so that the rows around it still come out. */
export function skipFailure(error: unknown, { onError }: Options): void {
  if (!isOwnFailure(error) || !onError) throw error;
  handOver(onError, error);
}

export function sameContent(a: unknown, b: unknown): boolean {
  return Object.is(a, b) || (typeof a === "object" && identityOf(a) === identityOf(b));
}

function sameValues(a: unknown[], b: unknown[]): boolean {
  for (let i = 0; i < a.length; i++) if (!sameContent(a[i], b[i])) return false;
  return true;
}

/** Compares two records of one layout, in which 0 equals -0. */
function sameFields<Row extends object>(a: Row, b: Row): boolean {
  for (const field in a) if (a[field] !== b[field] && !sameContent(a[field], b[field])) return false;
  return true;
}

/** Emits the changes that turn the results last shown for a group into `results`, which are null for no rows. */
export function revise<Group extends { shown: unknown[] | null }>(
  group: Group,
  results: Group["shown"],
  emit: (op: Change, group: Group, results: NonNullable<Group["shown"]>) => void,
  evenIfSame = false,
): void {
  const { shown } = group;
  if (shown && results && !evenIfSame && sameValues(results, shown)) return;
  group.shown = results;
  if (shown) emit(results ? "-U" : "-D", group, shown);
  if (results) emit(shown ? "+U" : "+I", group, results);
}

/** Removes the first list with these values, and tells whether there was one. */
export function removeFirst(lists: unknown[][], values: unknown[]): boolean {
  const at = lists.findIndex((list) => sameValues(values, list));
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

/** Replaces or deletes the row of a key, and emits the changes that this makes. */
export function upsert<Row extends object>(
  rows: KeyedTable<Row>,
  entry: number,
  row: Row | undefined,
  emit?: (op: Change, row: Row) => void,
): void {
  const old = rows.states[entry];
  if (row) rows.states[entry] = row;
  else removeEntry(rows, entry);
  if (!emit || (old && row && sameFields(old, row))) return;
  if (old) emit(row ? "-U" : "-D", old);
  if (row) emit(old ? "+U" : "+I", row);
}
