import { failRow } from "../row-error.js";
import type { Codec } from "../state/codecs.js";
import { detached, detachedWithin } from "../state/detached.js";
import { identityOf } from "./compare.js";
import { toLong } from "./long.js";

/** Adds an entry unless its key is there, and tells whether it did. */
export function isNewEntry<V>(seen: Map<string, V>, key: string, value: NoInfer<V>): boolean {
  if (seen.has(key)) return false;
  seen.set(key, detachedWithin(value));
  return true;
}

export function appendAll<T>(list: T[], others: Iterable<T>): void {
  for (const item of others) list.push(item);
}

export function countValue<T>(counts: Map<T, number>, value: T, times = 1): void {
  const before = counts.get(value);
  counts.set(before === undefined ? detached(value) : value, (before ?? 0) + times);
}

export function mergeCounts<T>(counts: Map<T, number>, others: Map<T, number>): void {
  for (const [value, times] of others) countValue(counts, value, times);
}

/** Counts values that a Map would not compare by content. */
export function countNested<T>(values: T[]): Map<T, number> {
  const firsts = new Map<string, T>();
  const counts = new Map<T, number>();
  for (const value of values) {
    const identity = identityOf(value);
    isNewEntry(firsts, identity, value);
    countValue(counts, firsts.get(identity)!);
  }
  return counts;
}

export function elementsOfMultiset<T>(counts: Map<T, number>): T[] {
  return [...counts].flatMap(([value, times]) => new Array<T>(times).fill(value));
}

/** The commonest value, and the first in `order` of those that are equally common. */
export function commonestOf<T>(counts: Map<T, number>, order: (a: T, b: T) => number): T | null {
  let best: T | null = null;
  let most = 0;
  for (const [value, times] of counts) {
    if (times > most || (times === most && order(value, best!) < 0)) [best, most] = [value, times];
  }
  return best;
}

/** The members of JSON_OBJECTAGG, whose keys must be there and differ. */
export function checkedMembers(
  members: [string | null, string | null][],
  where: string,
): [string, string | null][] {
  const keys = new Set<string>();
  return members.map(([key, json]) => {
    if (key === null || keys.has(key))
      failRow(key === null ? "a key is NULL" : `the key ${JSON.stringify(key)} is repeated`, where);
    keys.add(key);
    return [key, json];
  });
}

export function uncountValue<T>(counts: Map<T, number>, value: T, times = 1): void {
  const left = (counts.get(value) ?? 0) - times;
  if (left > 0) counts.set(value, left);
  else counts.delete(value);
}

/** Snapshots have the total of decimals as a bigint. */
export const BIGINT_CODEC: Codec = { save: BigInt, load: toLong };
