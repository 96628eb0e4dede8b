import { toUtf8 } from "../../values/binary.js";
import { decodeText, type Memory } from "../memory.js";
import { listByte } from "../spans/searches.js";
import { findBytes } from "../spans/spans.js";
import { keyMatch, pairsBetween } from "./key-match.js";
import { findKeys, type KeyQuery, type KeyScan } from "./key-scan.js";
import { createPairList, findRepeatedPair, type PairList } from "./pair-list.js";

/** A key scan whose keys hold for all rows, with delimiters that may not. */
interface ColumnScan extends Pick<KeyQuery, "rules" | "keys"> {
  readonly memory: Memory;
  /** By the delimiter between pairs and the separator. */
  readonly scans: KeyScan[];
  /** By the separator. */
  readonly lists: PairList[];
}

export function createColumnScan(
  memory: Memory,
  rules: KeyQuery["rules"],
  keys: readonly string[],
): ColumnScan {
  return { memory, rules, keys, scans: [], lists: [] };
}

/** Whether keys that were not known at compile time can be matched as UTF-8. */
export function areByteKeys(keys: readonly string[]): boolean {
  return keys.every((key) => /^\P{Surrogate}+$/u.test(key));
}

/** The byte of a delimiter that is one plain character, or else -1. */
export function delimiterByte(bytes: Uint8Array, start: number, end: number, isRegex: boolean): number {
  if (end - start !== 1) return -1;
  return isRegex && "\\^$.*+?()[{|".includes(decodeText(bytes, start, end)) ? -1 : bytes[start]!;
}

/** Fills `picks` if both delimiters are single bytes, and, if `mustBeUnique`, no key is repeated. Tells whether it did. */
export function scanOnBytes(
  { memory, rules, keys, scans, lists }: ColumnScan,
  start: number,
  end: number,
  pairs: number,
  separator: number,
  mustBeUnique: boolean,
): boolean {
  if (pairs < 0 || separator < 0 || start < 0) return false;
  if (mustBeUnique) {
    const list = (lists[separator] ??= createPairList(memory, {
      gap: 1,
      separator: Uint8Array.of(separator),
      keepsTrailingPairs: true,
      emptyTextIsEmptyMap: false,
      emptyValueIsNull: false,
    }));
    if (findRepeatedPair(list, start, listByte(memory, start, end, pairs)) !== null) return false;
  }
  const scan = (scans[128 * pairs + separator] ??= keyMatch(
    memory,
    { rules, separators: [String.fromCharCode(separator)], keys },
    pairsBetween(memory, pairs),
  ));
  findKeys(scan, start, end);
  return true;
}

/** Fills `picks` from values that were found in the decoded text. Any place where a value's bytes occur will do. */
export function locateValues(
  { memory, keys }: ColumnScan,
  start: number,
  end: number,
  values: readonly (string | null | undefined)[],
): void {
  const { picks } = memory;
  picks.fill(-1, 0, 2 * keys.length);
  values.forEach((value, i) => {
    if (value === null || value === undefined) return;
    const wanted = toUtf8(value);
    picks[2 * i] = value === "" ? start : findBytes(memory, start, end, wanted);
    picks[2 * i + 1] = picks[2 * i]! + wanted.length;
  });
}
