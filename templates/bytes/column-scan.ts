import { toUtf8 } from "../values/binary.js";
import { keyFilter, type KeyFilter } from "./key-filter.js";
import { decodeText, type Memory } from "./memory.js";
import { equalsBytes, findBytes, skipByte } from "./spans.js";

/** A scan for keys that hold for all rows, with delimiters that may not. */
export interface ColumnScan {
  readonly rules: "KEYVALUE" | "MULTI_KEYVALUE" | "STR_TO_MAP";
  readonly keys: readonly Uint8Array[];
  readonly filter: KeyFilter;
  /** The start and end of each key's value, which are -1 for NULL. */
  readonly found: Int32Array;
}

export function createColumnScan(rules: ColumnScan["rules"], keys: readonly string[]): ColumnScan {
  return { rules, keys: keys.map(toUtf8), filter: keyFilter(keys), found: new Int32Array(2 * keys.length) };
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

/** Fills `found` if both delimiters are single bytes, and, if `mustBeUnique`, no key is repeated. Tells whether it did. */
export function scanOnBytes(
  scan: ColumnScan,
  memory: Memory,
  start: number,
  end: number,
  pairs: number,
  separator: number,
  mustBeUnique: boolean,
): boolean {
  if (pairs < 0 || separator < 0 || start < 0) return false;
  const { bytes, picks } = memory;
  const { rules, keys, filter, found } = scan;
  const pieces = memory.list(start, end, pairs);
  if (mustBeUnique && memory.cut(start, pieces, 1, separator, start | 1) !== 0) return false;
  for (let i = 0; i < found.length; i++) found[i] = -1;
  const isMulti = rules === "MULTI_KEYVALUE";
  const picked = memory.pick(
    start,
    pieces,
    1,
    filter.mask,
    filter.low,
    filter.high,
    isMulti ? separator : -1,
  );
  for (let i = 0; i < picked; i += 2) {
    let to = picks[i + 1]!;
    const keyStart = isMulti ? skipByte(bytes, separator, picks[i]!, to) : picks[i]!;
    const keyEnd = memory.find(keyStart, to, separator);
    let from = keyEnd + 1;
    if (isMulti) {
      from = skipByte(bytes, separator, keyEnd, to);
      const valueEnd = memory.find(from, to, separator);
      if (from === valueEnd || skipByte(bytes, separator, valueEnd, to) < to) continue;
      to = valueEnd;
    } else if (from > to) {
      if (rules === "KEYVALUE") continue;
      from = to = -1;
    }
    for (let key = 0; key < keys.length; key++) {
      if (!equalsBytes(bytes, keyStart, keyEnd, keys[key]!) || (rules === "KEYVALUE" && found[2 * key]! >= 0))
        continue;
      found[2 * key] = from;
      found[2 * key + 1] = to;
    }
  }
  return true;
}

/** Fills `found` from values that were found in the decoded text. Any place where a value's bytes occur will do. */
export function locateValues(
  { found }: ColumnScan,
  memory: Memory,
  start: number,
  end: number,
  values: readonly (string | null | undefined)[],
): void {
  found.fill(-1);
  values.forEach((value, i) => {
    if (value === null || value === undefined) return;
    const wanted = toUtf8(value);
    found[2 * i] = value === "" ? start : findBytes(memory, start, end, wanted);
    found[2 * i + 1] = found[2 * i]! + wanted.length;
  });
}
