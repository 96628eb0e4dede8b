import { failRepeatedKey, failRow } from "../row-error.js";

/** Gives a literal its SQL type, where TypeScript would infer a narrower one. */
export function typed<Value>(value: Value): Value {
  return value;
}

export function convertRow<From, To>(row: From, convert: (row: From) => To): To {
  return convert(row);
}

export function convertMap<K, V, NewK, NewV>(
  map: ReadonlyMap<K, V>,
  key: (key: K) => NewK,
  value: (value: V) => NewV,
): Map<NewK, NewV> {
  const converted = new Map<NewK, NewV>();
  map.forEach((item, name) => converted.set(key(name), value(item)));
  return converted;
}

/** Builds a map as Spark does: no NULL key, and no repeated key unless the last may win. */
export function checkedMap<K, V>(
  entries: [K | null, V][],
  lastWins: boolean,
  where: string,
  show?: (key: K) => string,
): Map<K, V> {
  const map = new Map<K, V>();
  for (const [key, value] of entries) {
    if (key === null) failRow("a map's key can't be NULL", where);
    if (!lastWins && map.has(key)) failRepeatedKey(show?.(key) ?? key, where);
    map.set(key, value);
  }
  return map;
}

/** The element at `index`, counted from 0, which must exist. */
export function requireElement<T>(array: readonly T[], index: number, where: string): T {
  if (index < 0 || index >= array.length)
    failRow(`the index is outside an array of length ${array.length}`, where);
  return array[index]!;
}

/** Turns a position counted from 1, or back from -1, into an index. */
export function indexOfPosition(position: number, length: number, where: string): number {
  if (position === 0) failRow("positions count from 1, or back from -1, so 0 is none", where);
  return position > 0 ? position - 1 : length + position;
}

/** The items, or one `undefined` if there are none: the rows of an outer join. */
export function orPadding<T>(items: Iterable<T> | null): (T | undefined)[] {
  const all = Array.from(items ?? []);
  return all.length > 0 ? all : [undefined];
}

export function valueAt<V>(map: ReadonlyMap<unknown, V>, key: unknown): V | null {
  return map.get(key) ?? null;
}

export function hasKey(map: ReadonlyMap<unknown, unknown>, key: unknown): boolean {
  return map.has(key);
}
