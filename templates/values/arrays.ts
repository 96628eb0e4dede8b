import { failRow } from "../row-error.js";
import { identityOf } from "./compare.js";
import { toLong, type Long } from "./long.js";

/** The engines' limit is higher, but an array this long would exhaust memory rather than fail its row. */
const LONGEST_ARRAY = 2 ** 25;

/** A stand-in that a Set compares by content. */
function elementKey(element: unknown): unknown {
  return typeof element === "object" && element !== null ? identityOf(element) : element;
}

function isSameElement(a: unknown, b: unknown): boolean {
  return a === b || Object.is(elementKey(a), elementKey(b));
}

/** Counted from 1, and 0 if it is not there. */
export function positionInArray(array: readonly unknown[], value: unknown): number {
  return array.findIndex((element) => isSameElement(element, value)) + 1;
}

/** Null if the value is not there but a NULL is. */
export function sparkArrayContains(array: readonly unknown[], value: unknown): boolean | null {
  return positionInArray(array, value) > 0 || (array.includes(null) ? null : false);
}

export function withoutElement<T>(array: readonly T[], value: unknown): T[] {
  return array.filter((element) => !isSameElement(element, value));
}

export function distinctElements<T>(array: readonly T[]): T[] {
  const seen = new Set<unknown>();
  return array.filter((element) => seen.size < seen.add(elementKey(element)).size);
}

/** The distinct elements of `array` that are in `other`, or those that are not. */
export function elementsAmong<T>(array: readonly T[], other: readonly unknown[], wanted: boolean): T[] {
  const keys = new Set(other.map(elementKey));
  return distinctElements(array).filter((element) => keys.has(elementKey(element)) === wanted);
}

export function arraysOverlap(a: readonly unknown[], b: readonly unknown[]): boolean | null {
  if (elementsAmong(a, b, true).some((element) => element !== null)) return true;
  return a.length > 0 && b.length > 0 && (a.includes(null) || b.includes(null)) ? null : false;
}

export function presentElements<T>(array: readonly (T | null)[]): T[] {
  return array.filter((element): element is T => element !== null);
}

/** The greatest of the values that are not NULL, or the least if `direction` is -1. */
export function extremeOf<T>(
  values: readonly (T | null)[],
  direction: number,
  compare: (a: T, b: T) => number,
): T | null {
  let best: T | null = null;
  for (const value of values)
    if (value !== null && (best === null || direction * compare(value, best) > 0)) best = value;
  return best;
}

/** Position 0 means the first element, at either end. */
export function flinkSlice<T>(array: readonly T[], start: number, end = array.length): T[] {
  const position = (given: number): number => (given < 0 ? given + array.length + 1 : given) || 1;
  return array.slice(Math.max(0, position(start) - 1), Math.max(0, position(end)));
}

export function sparkSlice<T>(array: readonly T[], start: number, length: number, where: string): T[] {
  if (start === 0 || length < 0) failRow("a slice can't start at 0 or have a negative length", where);
  const from = start > 0 ? start - 1 : array.length + start;
  return from < 0 ? [] : array.slice(from, from + length);
}

export function flattenArrays<T>(arrays: readonly (readonly T[] | null)[]): T[] | null {
  return arrays.includes(null) ? null : arrays.flatMap((array) => array!);
}

export function repeatElement<T>(element: T, count: number, where: string): T[] {
  if (count > LONGEST_ARRAY) failRow("the array is too long", where);
  return Array.from({ length: count }, () => element);
}

export function integerSequence(start: Long, stop: Long, step: Long | null, where: string): Long[] {
  const [first, distance] = [BigInt(start), BigInt(stop) - BigInt(start)];
  const stride = BigInt(step ?? (distance < 0n ? -1 : 1));
  if (distance === 0n) return [start];
  if (distance * stride <= 0n) failRow("the step leads away from the end of the sequence", where);
  return repeatElement(0, Number(distance / stride) + 1, where).map((_, i) =>
    toLong(first + BigInt(i) * stride),
  );
}

/** Pairs elements by position. The shorter array is filled with NULLs. */
export function zipArrays<A, B, Result>(
  a: readonly (A | null)[],
  b: readonly (B | null)[],
  combine: (a: A | null, b: B | null) => Result,
): Result[] {
  return Array.from({ length: Math.max(a.length, b.length) }, (_, i) => combine(a[i] ?? null, b[i] ?? null));
}

export function pairUp<K, V>(keys: readonly K[], values: readonly V[], where: string): [K, V][] {
  if (keys.length !== values.length)
    failRow(`there are ${keys.length} keys but ${values.length} values`, where);
  return keys.map((key, i) => [key, values[i]!]);
}

/** `decisive` if the test gives that for some element; else null if it gave a null; else the opposite. */
export function testElements<T>(
  array: readonly T[],
  decisive: boolean,
  test: (element: T) => boolean | null,
): boolean | null {
  let answer: boolean | null = !decisive;
  for (const element of array) {
    const result = test(element);
    if (result === decisive) return decisive;
    if (result === null) answer = null;
  }
  return answer;
}

export function mapEntriesWith<K, V, Result>(
  map: ReadonlyMap<K, V>,
  convert: (key: K, value: V) => Result,
): [K, V, Result][] {
  return Array.from(map, ([key, value]) => [key, value, convert(key, value)]);
}

export function placeNulls<T>(array: readonly T[], first: boolean): T[] {
  return [
    ...array.filter((each) => (each === null) === first),
    ...array.filter((each) => (each === null) !== first),
  ];
}

export function insertElement<T>(
  array: readonly T[],
  position: number,
  value: T,
  where: string,
): (T | null)[] {
  if (position === 0) failRow("positions count from 1, or back from -1, so 0 is none", where);
  const at = position > 0 ? position - 1 : array.length + 1 + position;
  if (at < 0) return [value, ...repeatElement(null, -at, where), ...array];
  return [...array.slice(0, at), ...repeatElement(null, at - array.length, where), value, ...array.slice(at)];
}

export function zipMaps<K, A, B, Result>(
  a: ReadonlyMap<K, A | null>,
  b: ReadonlyMap<K, B | null>,
  combine: (key: K, a: A | null, b: B | null) => Result,
): Map<K, Result> {
  return new Map(
    Array.from(new Set([...a.keys(), ...b.keys()]), (key) => [
      key,
      combine(key, a.get(key) ?? null, b.get(key) ?? null),
    ]),
  );
}

export function sortedBy<Element>(
  elements: readonly Element[],
  compare: (a: Element, b: Element) => number | null,
  where: string,
): Element[] {
  return [...elements].sort(
    (a, b) => compare(a, b) ?? failRow("the lambda gave NULL for two elements", where),
  );
}
