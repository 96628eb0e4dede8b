import { failRepeatedKey } from "../row-error.js";
import { javaSplit, pieceEnd, sparkSplit } from "./split.js";

export type Entry = [key: string, value: string | null];

function cutPair(pair: string, separator: string | RegExp, split: typeof javaSplit): Entry {
  if (typeof separator === "string" && separator !== "") {
    const cut = pair.indexOf(separator);
    return cut < 0 ? [pair, null] : [pair.slice(0, cut), pair.slice(cut + separator.length)];
  }
  const [key = "", value = null] = split(pair, separator, 2);
  return [key, value];
}

/** The entries of Flink's STR_TO_MAP, repeated keys included. Empty pairs at the end are dropped. */
export function flinkEntries(text: string, pairs: string | RegExp, separator: string | RegExp): Entry[] {
  const pieces = javaSplit(text, pairs);
  while (pieces[pieces.length - 1] === "") pieces.pop();
  return pieces.map((pair) => cutPair(pair, separator, javaSplit));
}

/** The entries of Spark's str_to_map, repeated keys included. */
export function sparkEntries(text: string, pairs: string | RegExp, separator: string | RegExp): Entry[] {
  return sparkSplit(text, pairs).map((pair) => cutPair(pair, separator, sparkSplit));
}

/** The entries under `rowkiln.strToMap.lenient`: empty text has none, and an empty value is NULL. */
export function lenientEntries(text: string, pairs: string | RegExp, separator: string | RegExp): Entry[] {
  return text === "" ? [] : sparkEntries(text, pairs, separator).map(([key, value]) => [key, value || null]);
}

export function uniqueMap(entries: Entry[], where: string): Map<string, string | null> {
  const map = new Map(entries);
  return map.size === entries.length ? map : failRepeatedKey(findRepeatedKey(entries), where);
}

function findRepeated(keys: string[]): string | null {
  const seen = new Set<string>();
  return keys.find((key) => seen.size === seen.add(key).size) ?? null;
}

export function findRepeatedKey(entries: Entry[]): string | null {
  return findRepeated(entries.map(([key]) => key));
}

/** The round of `findRepeatedKeyIn` in which each hash was last seen. */
const KEY_HASHES = { rounds: new Float64Array(4096), round: 0 };

/** The same for plain delimiters. It compares keys only if two of their hashes agree. */
export function findRepeatedKeyIn(text: string, pairs: string, separator: string): string | null {
  const round = ++KEY_HASHES.round;
  const first = separator.charCodeAt(0);
  for (let start = 0, end = 0; start <= text.length; start = end + pairs.length) {
    end = pieceEnd(text, pairs, start);
    // The round is mixed in, so that no two keys collide on every row.
    let hash = round | 0;
    for (let at = start; at < end && text.charCodeAt(at) !== first; at++)
      hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    if (KEY_HASHES.rounds[hash >>> 20] === round)
      return findRepeated(text.split(pairs).map((pair) => pair.split(separator, 1)[0]!));
    KEY_HASHES.rounds[hash >>> 20] = round;
  }
  return null;
}

/** The last value of each key, or undefined for a key that is absent. */
export function findLastValues(entries: Entry[], keys: (string | null)[]): (string | null | undefined)[] {
  const values: (string | null | undefined)[] = keys.map(() => undefined);
  for (const [key, value] of entries) keys.forEach((wanted, i) => wanted === key && (values[i] = value));
  return values;
}
