import type { Codec } from "../state/codecs.js";
import { compareNumbers } from "./compare.js";

/** Different values in ascending order, and how often each came. */
interface Frequencies<T> {
  values: T[];
  counts: number[];
}

export function frequenciesOf<T>(counts: Map<T, number>, order: (a: T, b: T) => number): Frequencies<T> {
  const values = [...counts.keys()].sort(order);
  return { values, counts: values.map((value) => counts.get(value)!) };
}

/** Counts numbers by sorting them in batches, since a Map of many doubles is bound by cache misses. */
export interface Tally extends Frequencies<number> {
  /** These have not been counted yet. */
  added: number[];
  removed: number[];
}

export function emptyTally(): Tally {
  return { values: [], counts: [], added: [], removed: [] };
}

/** Adds ascending values, each as often as `countAt` says. */
function mergeIntoTally(tally: Tally, sorted: ArrayLike<number>, countAt: (at: number) => number): void {
  const { values: old, counts: oldCounts } = tally;
  const values: number[] = (tally.values = []);
  const counts: number[] = (tally.counts = []);
  for (let i = 0, j = 0; i < old.length || j < sorted.length;) {
    const isOld = j === sorted.length || (i < old.length && compareNumbers(old[i]!, sorted[j]!) <= 0);
    const value = isOld ? old[i]! : sorted[j]!;
    let count = isOld ? oldCounts[i++]! : 0;
    while (j < sorted.length && Object.is(sorted[j], value)) count += countAt(j++);
    if (count <= 0) continue;
    values.push(value);
    counts.push(count);
  }
}

export function settleTally(tally: Tally): Frequencies<number> {
  const { added, removed } = tally;
  if (added.length > 0) mergeIntoTally(tally, new Float64Array(added).sort(), () => 1);
  if (removed.length > 0) mergeIntoTally(tally, new Float64Array(removed).sort(), () => -1);
  added.length = removed.length = 0;
  return tally;
}

/** A batch grows with the number of different values, which bounds both the memory and the cost of merging. */
export function addToTally(tally: Tally, value: number): void {
  if (tally.added.push(value + 0) > 256 + 2 * tally.values.length) settleTally(tally);
}

export function removeFromTally(tally: Tally, value: number): void {
  if (tally.removed.push(value + 0) > 256 + 2 * tally.values.length) settleTally(tally);
}

export function mergeTallies(tally: Tally, other: Tally): void {
  const { values, counts } = settleTally(other);
  mergeIntoTally(tally, values, (at) => counts[at]!);
}

/** Snapshots have a Map from the values to their counts. */
export const TALLY_CODEC: Codec = {
  save(tally: Tally) {
    const { values, counts } = settleTally(tally);
    return new Map(values.map((value, i) => [value, counts[i]]));
  },
  load: (counts: Map<number, number>) => ({ ...emptyTally(), ...frequenciesOf(counts, compareNumbers) }),
};

/** How many values there are, and the one at each place from 0. */
function placesIn<T>({ values, counts }: Frequencies<T>, descends: boolean): [number, (place: number) => T] {
  const total = counts.reduce((sum, count) => sum + count, 0);
  const valueAtPlace = (place: number): T => {
    let left = descends ? total - 1 - place : place;
    return values[counts.findIndex((count) => (left -= count) < 0)]!;
  };
  return [total, valueAtPlace];
}

/** For each fraction, the first value that has at least that share of all values up to it. Null for no values. */
export function discretePercentiles<T>(
  frequencies: Frequencies<T>,
  fractions: number[],
  descends = false,
): T[] | null {
  const [total, at] = placesIn(frequencies, descends);
  return total === 0 ? null : fractions.map((fraction) => at(Math.max(0, Math.ceil(fraction * total) - 1)));
}

/** The same with a straight line between the two nearest values. */
export function continuousPercentiles(
  frequencies: Frequencies<number>,
  fractions: number[],
  descends = false,
): number[] | null {
  const [total, at] = placesIn(frequencies, descends);
  if (total === 0) return null;
  return fractions.map((fraction) => {
    const place = fraction * (total - 1);
    const [below, above] = [Math.floor(place), Math.ceil(place)];
    const [low, high] = [at(below), at(above)];
    return low === high ? low : (above - place) * low + (place - below) * high;
  });
}
