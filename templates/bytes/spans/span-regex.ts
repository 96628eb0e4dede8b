import type { JavaPattern } from "../../text/java-regex.js";
import { allMatches, firstMatch } from "../../text/regex-functions.js";
import { decodeText, type Memory, type StoredText } from "../memory.js";
import { sliceText } from "./slices.js";
import { byteSet } from "./spans.js";
import { appendSpan, appendStored, appendString, type TextBuilder } from "./text-builder.js";

/** A constant regex, for spans. */
interface DecodingPattern extends JavaPattern {
  /** Where each group of the last match starts and ends, with -1 for one that took no part. */
  readonly spans: Int32Array;
}

/** One that needs no string for a span of ASCII. */
export interface SpanPattern extends DecodingPattern {
  /** Finds the first match from `from`. */
  readonly matchAscii: (start: number, from: number, end: number) => boolean;
}

/** A table with 1 for each byte but those of some ASCII characters. */
export function byteSetWithout(characters: string): Uint8Array {
  return byteSet(characters).map((isListed) => 1 - isListed);
}

const WORD_BYTES = byteSet("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz");

export function isWordBoundary(bytes: Uint8Array, start: number, at: number, end: number): boolean {
  return (at > start && WORD_BYTES[bytes[at - 1]!] === 1) !== (at < end && WORD_BYTES[bytes[at]!] === 1);
}

/** Java's `$`: the end of the text, or the place before a line break that ends it. */
export function isLastLineEnd(bytes: Uint8Array, start: number, at: number, end: number): boolean {
  if (at === end) return true;
  if (bytes[at] === 0x0d) return at + 1 === end || (at + 2 === end && bytes[at + 1] === 0x0a);
  return bytes[at] === 0x0a && at + 1 === end && (at === start || bytes[at - 1] !== 0x0d);
}

/** The position `count` UTF-16 units after `at`. */
function skipUnits(bytes: Uint8Array, at: number, count: number): number {
  while (count > 0) {
    const lead = bytes[at]!;
    at += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    count -= lead < 0xf0 ? 1 : 2;
  }
  return at;
}

/** `matchSpan` by JavaScript's engine. Each group is given as any stretch of the text that spells it. */
export function matchDecoded(pattern: DecodingPattern, memory: Memory, start: number, end: number): boolean {
  const { bytes } = memory;
  const { spans } = pattern;
  const text = sliceText(memory, start, end);
  const match = firstMatch(text, pattern);
  if (match === null) return false;
  const isAscii = text.length === end - start;
  for (let i = 0; i < spans.length; i += 2) {
    const group = match[i >> 1];
    if (group === undefined) spans[i] = spans[i + 1] = -1;
    else {
      const within = i === 0 ? match.index : text.indexOf(group, match.index);
      // A lookbehind's group may lie before the match.
      const index = within < 0 ? text.indexOf(group) : within;
      const at = (spans[i] = isAscii ? start + index : skipUnits(bytes, start, index));
      spans[i + 1] = isAscii ? at + group.length : skipUnits(bytes, at, group.length);
    }
  }
  return true;
}

/** Finds the first match in a span, and leaves its groups in the pattern's `spans`. */
export function matchSpan(pattern: SpanPattern, memory: Memory, start: number, end: number): boolean {
  return memory.findNonAscii(start, end) === end
    ? pattern.matchAscii(start, start, end)
    : matchDecoded(pattern, memory, start, end);
}

export function countSpanMatches(
  { regex, matchAscii, spans }: SpanPattern,
  memory: Memory,
  start: number,
  end: number,
): number {
  if (memory.findNonAscii(start, end) < end)
    return decodeText(memory.bytes, start, end).match(regex)?.length ?? 0;
  let count = 0;
  for (let from = start; matchAscii(start, from, end); count++) from = Math.max(spans[1]!, spans[0]! + 1);
  return count;
}

/** What replaces a match: as texts and the numbers of groups, and as JavaScript spells it. */
export interface Replacement {
  readonly parts: readonly (StoredText | number)[];
  readonly template: string;
}

/** Replaces each match of a regex that matches no empty text. */
export function appendMatchesReplaced(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  { regex, matchAscii, spans }: SpanPattern,
  { parts, template }: Replacement,
): number {
  const { memory } = builder;
  if (memory.findNonAscii(start, end) < end)
    return appendString(builder, to, decodeText(memory.bytes, start, end).replace(regex, template));
  let from = start;
  for (; matchAscii(start, from, end); from = spans[1]!) {
    to = appendSpan(builder, to, from, spans[0]!);
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i]!;
      to =
        typeof part === "number"
          ? appendSpan(builder, to, spans[2 * part]!, spans[2 * part + 1]!)
          : appendStored(builder, to, part);
    }
  }
  return appendSpan(builder, to, from, end);
}

/**
 * Where the piece at `index` starts, between the matches of a regex that matches no empty text, or -1 if there are
 * too few. Where it ends is left in the first of the pattern's `spans`.
 */
export function findRegexPiece(
  { regex, matchAscii, spans }: SpanPattern,
  memory: Memory,
  start: number,
  end: number,
  index: number,
): number {
  const { bytes } = memory;
  if (memory.findNonAscii(start, end) < end) {
    const text = decodeText(bytes, start, end);
    const matches = allMatches(text, regex, index + 1);
    if (matches.length < index) return -1;
    const before = matches[index - 1];
    spans[0] = skipUnits(bytes, start, matches[index]?.index ?? text.length);
    return before ? skipUnits(bytes, start, before.index + before[0].length) : start;
  }
  let from = start;
  for (; index > 0; index--, from = spans[1]!) if (!matchAscii(start, from, end)) return -1;
  if (!matchAscii(start, from, end)) spans[0] = end;
  return from;
}
