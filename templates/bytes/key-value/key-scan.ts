import { toUtf8 } from "../../values/binary.js";
import type { Memory } from "../memory.js";
import { byteSet, findAnyByte, skipAnyByte } from "../spans/spans.js";

export interface KeyQuery {
  readonly rules: "KEYVALUE" | "MULTI_KEYVALUE" | "STR_TO_MAP" | "PARSE_KV";
  /** What may stand between a key and its value. Where there are several, or for MULTI_KEYVALUE, each is one byte. */
  readonly separators: readonly string[];
  readonly keys: readonly string[];
  /** Asks only whether each key is there, so that even one whose value is NULL gives a span. */
  readonly findsPresence?: boolean;
  readonly emptyValueIsNull?: boolean;
}

export interface KeyScan {
  readonly memory: Memory;
  /** How many numbers the values of one text take: the start and end for each key, which are -1 for NULL. */
  readonly width: number;
  /**
   * Scans the `count` spans that lie in `picks` from `texts` on, and overwrites them. It leaves their values at the start
   * of `picks`, `stride` apart, and needs two spare numbers after the last.
   */
  readonly scanTexts: (texts: number, count: number, stride: number) => void;
}

/** Leaves the values of one text in `picks`. */
export function findKeys({ memory: { picks }, width, scanTexts }: KeyScan, start: number, end: number): void {
  picks[width + 2] = start;
  picks[width + 3] = end;
  scanTexts(width + 2, 1, width);
}

/** One way in which a pair that fills a slot can start. */
export interface KeyPattern {
  /** A key and a separator. */
  readonly bytes: Uint8Array;
  readonly keyLength: number;
  readonly slot: number;
}

/** A query, as the scans need it. */
export interface KeyRules extends KeyQuery {
  readonly memory: Memory;
  readonly width: number;
  readonly separatorSet: Uint8Array;
  readonly patterns: readonly KeyPattern[];
  readonly patternsByFirstByte: readonly (readonly KeyPattern[] | undefined)[];
  /** The start and end that a key without a separator gives, if it counts. */
  readonly bareValue: number | undefined;
}

export function keyRules(memory: Memory, query: KeyQuery): KeyRules {
  const { rules, separators, keys } = query;
  // A pair is cut at its first separator, so no key holds one.
  const patterns = keys.flatMap((key, slot) =>
    separators.some((separator) => key.includes(separator))
      ? []
      : separators.map((separator) => ({
          bytes: toUtf8(key + separator),
          keyLength: toUtf8(key).length,
          slot,
        })),
  );
  const patternsByFirstByte = new Array<KeyPattern[] | undefined>(256).fill(undefined);
  for (const pattern of patterns) (patternsByFirstByte[pattern.bytes[0]!] ??= []).push(pattern);
  return {
    memory,
    ...query,
    width: 2 * keys.length,
    separatorSet: byteSet(separators.join("")),
    patterns,
    patternsByFirstByte,
    bareValue: rules !== "STR_TO_MAP" ? undefined : query.findsPresence ? 0 : -1,
  };
}

/** Fills a slot from the pair at `start`, if that has the pattern's key and counts under the rules. */
function readPair(
  { memory, rules, separatorSet, bareValue }: KeyRules,
  { bytes: pattern, keyLength, slot }: KeyPattern,
  start: number,
  end: number,
  values: number,
): void {
  const { bytes, picks } = memory;
  const isBare = bareValue !== undefined && start + keyLength === end;
  if (!isBare && start + pattern.length > end) return;
  for (let i = isBare ? keyLength : pattern.length; --i > 0;) if (bytes[start + i] !== pattern[i]) return;
  let from = isBare ? bareValue : start + pattern.length;
  let to = isBare ? bareValue : end;
  if (rules === "MULTI_KEYVALUE") {
    // It takes a pair only if exactly two pieces lie among the separators.
    from = skipAnyByte(bytes, separatorSet, from, end);
    to = findAnyByte(bytes, separatorSet, from, end);
    if (from === to || skipAnyByte(bytes, separatorSet, to, end) < end) return;
  }
  if (rules === "KEYVALUE" && picks[values + 2 * slot]! >= 0) return;
  picks[values + 2 * slot] = from;
  picks[values + 2 * slot + 1] = to;
}

/** Where the pairs of a text end. */
export interface PairLister {
  /** The length of the delimiter. */
  readonly gap: number;
  /** Lists them in `marks`, and gives their number. */
  readonly list: (start: number, end: number) => number;
}

/** The general `scanTexts`, which takes any text under any rules. */
export function readKeys(rules: KeyRules, { gap, list }: PairLister): KeyScan["scanTexts"] {
  const { memory, width, separatorSet, patternsByFirstByte } = rules;
  const isMulti = rules.rules === "MULTI_KEYVALUE";
  return (texts, count, stride) => {
    const { bytes, marks, picks } = memory;
    for (let text = texts, values = 0; text < texts + 2 * count; text += 2, values += stride) {
      for (let i = 0; i < width; i++) picks[values + i] = -1;
      let start = picks[text]!;
      const pairs = start < 0 ? 0 : list(start, picks[text + 1]!);
      for (let i = 0; i < pairs; start = marks[i++]! + gap) {
        if (isMulti) start = skipAnyByte(bytes, separatorSet, start, marks[i]!);
        const patterns = patternsByFirstByte[bytes[start]!];
        for (let j = 0; patterns && j < patterns.length; j++)
          readPair(rules, patterns[j]!, start, marks[i]!, values);
      }
    }
  };
}

/** Completes a scan with the rules that concern only the values which it has found. */
export function createKeyScan(rules: KeyRules, find: KeyScan["scanTexts"]): KeyScan {
  const { memory, width, separatorSet, emptyValueIsNull } = rules;
  const skipsRuns = rules.rules === "KEYVALUE" && rules.separators.length > 1;
  function findAndTrim(texts: number, count: number, stride: number): void {
    find(texts, count, stride);
    const { bytes, picks } = memory;
    for (let values = 0; values < count * stride; values += stride)
      for (let i = values; i < values + width; i += 2) {
        if (skipsRuns) picks[i] = skipAnyByte(bytes, separatorSet, picks[i]!, picks[i + 1]!);
        else if (picks[i] === picks[i + 1]) picks[i] = picks[i + 1] = -1;
      }
  }
  return { memory, width, scanTexts: skipsRuns || emptyValueIsNull ? findAndTrim : find };
}
