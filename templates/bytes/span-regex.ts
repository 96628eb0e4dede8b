import type { JavaPattern } from "../text/java-regex.js";
import { firstMatch } from "../text/regex-functions.js";
import { decodeText, type Memory, type StoredText } from "./memory.js";
import { byteSet } from "./spans.js";
import { appendSpan, appendStored, appendString, type TextBuilder } from "./text-builder.js";

/** A constant regex, for spans. */
export interface SpanPattern extends JavaPattern {
  /** Finds the first match from `from` in a span of ASCII. */
  readonly matchAscii: (start: number, from: number, end: number) => boolean;
  /** Where each group of the last match starts and ends, with -1 for one that took no part. */
  readonly spans: Int32Array;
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

/** Each group is given as any stretch of the match that spells it. */
function matchDecoded(pattern: SpanPattern, bytes: Uint8Array, start: number, end: number): boolean {
  const match = firstMatch(decodeText(bytes, start, end), pattern);
  if (match === null) return false;
  const first = skipUnits(bytes, start, match.index);
  for (let i = 0; i < match.length; i++) {
    const group = match[i];
    const at = group === undefined ? -1 : skipUnits(bytes, first, match[0].indexOf(group));
    pattern.spans[2 * i] = at;
    pattern.spans[2 * i + 1] = skipUnits(bytes, at, group?.length ?? 0);
  }
  return true;
}

/** Finds the first match in a span, and leaves its groups in the pattern's `spans`. */
export function matchSpan(pattern: SpanPattern, memory: Memory, start: number, end: number): boolean {
  return memory.findNonAscii(start, end) === end
    ? pattern.matchAscii(start, start, end)
    : matchDecoded(pattern, memory.bytes, start, end);
}

/** Replaces each match of a regex that matches no empty text. */
export function appendMatchesReplaced(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  { regex, matchAscii, spans }: SpanPattern,
  replacement: StoredText,
): number {
  const { memory } = builder;
  if (memory.findNonAscii(start, end) < end) {
    const text = decodeText(memory.bytes, replacement.start, replacement.end);
    return appendString(
      builder,
      to,
      decodeText(memory.bytes, start, end).replace(regex, () => text),
    );
  }
  let from = start;
  for (; matchAscii(start, from, end); from = spans[1]!)
    to = appendStored(builder, appendSpan(builder, to, from, spans[0]!), replacement);
  return appendSpan(builder, to, from, end);
}
