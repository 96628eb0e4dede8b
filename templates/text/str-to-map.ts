import { failRepeatedKey } from "../row-error.js";
import { javaSplit, sparkSplit } from "./split.js";

export type Entry = [key: string, value: string | null];

/** The entries of Flink's STR_TO_MAP, repeated keys included. Empty pairs at the end are dropped. */
export function flinkEntries(text: string, pairs: string | RegExp, separator: string | RegExp): Entry[] {
  const pieces = javaSplit(text, pairs);
  while (pieces[pieces.length - 1] === "") pieces.pop();
  return pieces.map((pair) => {
    const [key = "", value = null] = javaSplit(pair, separator, 2);
    return [key, value];
  });
}

/** The entries of Spark's str_to_map, repeated keys included. */
export function sparkEntries(text: string, pairs: string | RegExp, separator: string | RegExp): Entry[] {
  return sparkSplit(text, pairs).map((pair) => {
    const [key = "", value = null] = sparkSplit(pair, separator, 2);
    return [key, value];
  });
}

/** The entries under `rowkiln.strToMap.lenient`: empty text has none, and an empty value is NULL. */
export function lenientEntries(text: string, pairs: string | RegExp, separator: string | RegExp): Entry[] {
  return text === "" ? [] : sparkEntries(text, pairs, separator).map(([key, value]) => [key, value || null]);
}

export function uniqueMap(entries: Entry[], where: string): Map<string, string | null> {
  const map = new Map(entries);
  return map.size === entries.length ? map : failRepeatedKey(findRepeatedKey(entries), where);
}

export function findRepeatedKey(entries: Entry[]): string | null {
  const seen = new Set<string>();
  return entries.find(([key]) => seen.size === seen.add(key).size)?.[0] ?? null;
}

/** The last value of each key, or undefined for a key that is absent. */
export function findLastValues(entries: Entry[], keys: (string | null)[]): (string | null | undefined)[] {
  const values: (string | null | undefined)[] = keys.map(() => undefined);
  for (const [key, value] of entries) keys.forEach((wanted, i) => wanted === key && (values[i] = value));
  return values;
}
