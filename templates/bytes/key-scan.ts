import { toUtf8 } from "../values/binary.js";
import { createKeyTable, type KeyPattern, type KeyTable } from "./key-table.js";
import type { Memory } from "./memory.js";
import { byteSet, findAnyByte, skipAnyByte } from "./spans.js";

export interface KeyQuery {
  readonly rules: "KEYVALUE" | "MULTI_KEYVALUE" | "STR_TO_MAP" | "PARSE_KV";
  /** What may stand between a key and its value. Where there are several, or for MULTI_KEYVALUE, each is one byte. */
  readonly separators: readonly string[];
  readonly keys: readonly string[];
  /** Asks only whether each key is there, so that even one whose value is NULL gives a span. */
  readonly findsPresence?: boolean;
  readonly emptyValueIsNull?: boolean;
}

/** A key scan leaves the start and end of each key's value in `picks`, in the order of `keys`. Both are -1 for NULL. */
export interface KeyScan {
  readonly memory: Memory;
  readonly rules: KeyQuery["rules"];
  readonly slots: number;
  readonly separators: Uint8Array;
  /** The patterns by their first byte. */
  readonly patterns: readonly (readonly KeyPattern[])[];
  readonly bareValue: number | undefined;
  readonly skipsRuns: boolean;
  readonly emptyValueIsNull: boolean;
  readonly table: KeyTable | undefined;
  readonly isSearchable: boolean;
}

export function createKeyScan(memory: Memory, query: KeyQuery): KeyScan {
  const { rules, separators, keys, emptyValueIsNull = false } = query;
  const [isMulti, isSet, slots] = [rules === "MULTI_KEYVALUE", separators.length > 1, keys.length];
  const bareValue = rules !== "STR_TO_MAP" ? undefined : query.findsPresence ? 0 : -1;
  // A pair is cut at its first separator, so no key holds one.
  const all = keys.flatMap((key, slot) =>
    separators.some((separator) => key.includes(separator))
      ? []
      : separators.map((separator) => ({
          bytes: toUtf8(key + separator),
          keyLength: toUtf8(key).length,
          slot,
        })),
  );
  const patterns = Array.from({ length: 256 }, (): KeyPattern[] => []);
  for (const pattern of all) patterns[pattern.bytes[0]!]!.push(pattern);
  const soleSeparator = isMulti ? separators[0]!.charCodeAt(0) : -1;
  const isFirstKept = rules === "KEYVALUE";
  return {
    memory,
    rules,
    slots,
    separators: byteSet(separators.join("")),
    patterns,
    bareValue,
    skipsRuns: isFirstKept && isSet,
    emptyValueIsNull,
    table:
      isMulti && isSet
        ? undefined
        : createKeyTable(memory, all, { slots, isFirstKept, bareValue, soleSeparator }),
    isSearchable: !isMulti && !isSet && !emptyValueIsNull && all.length === slots,
  };
}

/** Fills a slot from the pair at `start`, if that has the pattern's key and counts under the rules. */
function readPair(
  scan: KeyScan,
  { bytes: pattern, keyLength, slot }: KeyPattern,
  start: number,
  end: number,
): void {
  const { rules, separators, bareValue } = scan;
  const { bytes, picks } = scan.memory;
  const isBare = bareValue !== undefined && start + keyLength === end;
  if (!isBare && start + pattern.length > end) return;
  for (let i = isBare ? keyLength : pattern.length; --i > 0;) if (bytes[start + i] !== pattern[i]) return;
  let from = isBare ? bareValue : start + pattern.length;
  let to = isBare ? bareValue : end;
  if (rules === "MULTI_KEYVALUE") {
    // It takes a pair only if exactly two pieces lie among the separators.
    from = skipAnyByte(bytes, separators, from, end);
    to = findAnyByte(bytes, separators, from, end);
    if (from === to || skipAnyByte(bytes, separators, to, end) < end) return;
  }
  if (rules === "KEYVALUE" && picks[2 * slot]! >= 0) return;
  picks[2 * slot] = from;
  picks[2 * slot + 1] = to;
}

/** The general reader of listed pairs, which takes any text under any rules. */
export function readKeys(scan: KeyScan, start: number, pairs: number, gap: number): void {
  const { bytes, marks, picks } = scan.memory;
  const isMulti = scan.rules === "MULTI_KEYVALUE";
  for (let i = 0; i < 2 * scan.slots; i++) picks[i] = -1;
  for (let i = 0; i < pairs && start >= 0; start = marks[i++]! + gap) {
    if (isMulti) start = skipAnyByte(bytes, scan.separators, start, marks[i]!);
    const patterns = scan.patterns[bytes[start]!]!;
    for (let j = 0; j < patterns.length; j++) readPair(scan, patterns[j]!, start, marks[i]!);
  }
}

function trimValues({ memory: { bytes, picks }, slots, separators, skipsRuns }: KeyScan): void {
  for (let i = 0; i < 2 * slots; i += 2) {
    if (skipsRuns) picks[i] = skipAnyByte(bytes, separators, picks[i]!, picks[i + 1]!);
    else if (picks[i] === picks[i + 1]) picks[i] = picks[i + 1] = -1;
  }
}

/** Scans the text at `start`, whose `pairs` end at the `marks` and lie `gap` apart. */
export function matchKeys(scan: KeyScan, start: number, pairs: number, gap = 1): void {
  const { table } = scan;
  if (table === undefined || start < 0 || table.match(table.at, start, pairs, gap) === 0)
    readKeys(scan, start, pairs, gap);
  if (scan.skipsRuns || scan.emptyValueIsNull) trimValues(scan);
}

/** Scans a text without listing its pairs, which is quicker for a few keys. */
export function searchKeys(scan: KeyScan, start: number, end: number, delimiter: number): void {
  const { table } = scan;
  if (table !== undefined && scan.isSearchable && start >= 0) table.search(table.at, start, end, delimiter);
  else matchKeys(scan, start, scan.memory.list(start, end, delimiter));
}
