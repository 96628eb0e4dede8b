import type { LikePattern } from "../../text/like.js";
import { toUtf8 } from "../../values/binary.js";
import type { Memory } from "../memory.js";
import { findLastByte, findNthByte } from "./searches.js";
import { countCharacters, skipCharacters, skipCharactersBack } from "./span-characters.js";
import { equalsBytes, findBytes, hasBytesAt } from "./spans.js";

/** Orders two spans by code point, which in UTF-8 is by byte. */
export function compareSpans(view: DataView, a: number, aEnd: number, b: number, bEnd: number): number {
  const length = Math.min(aEnd - a, bEnd - b);
  let i = 0;
  while (i + 4 <= length && view.getInt32(a + i, true) === view.getInt32(b + i, true)) i += 4;
  for (; i < length; i++) {
    const order = view.getUint8(a + i) - view.getUint8(b + i);
    if (order !== 0) return order;
  }
  return aEnd - a - (bEnd - b);
}

/** `locateText` on a span, for a `search` that is not empty. */
export function locateBytes(
  memory: Memory,
  start: number,
  end: number,
  search: Uint8Array,
  from: number,
): number {
  const at = findBytes(memory, skipCharacters(memory, start, end, from - 1), end, search);
  return at === end ? 0 : countCharacters(memory, start, at) + 1;
}

/** Where the `count`th `wanted` starts, or `end`. Those that overlap all count. */
export function findNthBytes(
  memory: Memory,
  start: number,
  end: number,
  wanted: Uint8Array,
  count: number,
): number {
  if (wanted.length === 1) return findNthByte(memory, start, end, wanted[0]!, count);
  let at = start - 1;
  while (count-- > 0 && at < end) at = findBytes(memory, at + 1, end, wanted);
  return at;
}

/** Where the `count`th `wanted` from the end ends, or `start`. Those that overlap all count. */
export function afterNthLastBytes(
  memory: Memory,
  start: number,
  end: number,
  wanted: Uint8Array,
  count: number,
): number {
  for (let at = end - wanted.length + 1; (at = findLastByte(memory, start, at, wanted[0]!)) >= start;)
    if (hasBytesAt(memory.bytes, at, wanted) && --count === 0) return at + wanted.length;
  return start;
}

/** Where the `count`th piece from the end starts, or -1 if there are too few. */
export function pieceStartFromEnd(
  memory: Memory,
  start: number,
  end: number,
  separator: number,
  count: number,
): number {
  for (; count > 0 && end >= start; count--) end = findLastByte(memory, start, end, separator);
  return count > 0 ? -1 : end + 1;
}

/** Constant texts, in buckets by their hash. */
type SpanSet = readonly Uint8Array[][];

/** Reads at most 16 bytes at each end, however long the text. */
function hashEnds(bytes: Uint8Array, start: number, end: number): number {
  let hash = end - start;
  for (let i = Math.min(16, (end - start + 1) >> 1); i > 0; i--)
    hash = Math.imul(hash ^ bytes[start++]! ^ (bytes[--end]! << 8), 0x9e3779b1);
  return hash >>> 16;
}

export function spanSet(texts: readonly string[]): SpanSet {
  const buckets = Array.from({ length: 4 << (32 - Math.clz32(texts.length)) }, (): Uint8Array[] => []);
  for (const bytes of texts.map(toUtf8))
    buckets[hashEnds(bytes, 0, bytes.length) & (buckets.length - 1)]!.push(bytes);
  return buckets;
}

export function hasSpan(set: SpanSet, bytes: Uint8Array, start: number, end: number): boolean {
  const bucket = set[hashEnds(bytes, start, end) & (set.length - 1)]!;
  for (let i = 0; i < bucket.length; i++) if (equalsBytes(bytes, start, end, bucket[i]!)) return true;
  return false;
}

/** What stands between two `%` of a LIKE pattern: its length in characters, and the texts between its `_`. */
interface LikeRun {
  readonly length: number;
  readonly texts: readonly Uint8Array[];
}

interface SpanLike {
  readonly runs: readonly LikeRun[];
  readonly matchesLineBreaks: boolean;
}

export function spanLike(pattern: LikePattern, matchesLineBreaks: boolean): SpanLike {
  const runs = pattern.map((run) => {
    const texts = [""];
    for (const character of run) texts.push(character === null ? "" : texts.pop() + character);
    return { length: run.length, texts: texts.map(toUtf8) };
  });
  return { runs, matchesLineBreaks };
}

function isLineBreakAt(bytes: Uint8Array, at: number): boolean {
  const lead = bytes[at];
  if (lead === 0xc2) return bytes[at + 1] === 0x85;
  if (lead === 0xe2) return bytes[at + 1] === 0x80 && (bytes[at + 2]! | 1) === 0xa9;
  return lead === 0x0a || lead === 0x0d;
}

/** Where a run that starts at `at` ends, or -1 if it doesn't fit there. */
function fitRun(bytes: Uint8Array, at: number, end: number, { texts }: LikeRun, like: SpanLike): number {
  for (let i = 0; i < texts.length; i++) {
    if (i > 0) {
      if (at === end || (!like.matchesLineBreaks && isLineBreakAt(bytes, at))) return -1;
      do at++;
      while (at < end && (bytes[at]! & 0xc0) === 0x80);
    }
    const text = texts[i]!;
    if (at + text.length > end || !hasBytesAt(bytes, at, text)) return -1;
    at += text.length;
  }
  return at;
}

/** `matchesLike` on a span. */
export function isSpanLike(memory: Memory, start: number, end: number, like: SpanLike): boolean {
  const { bytes } = memory;
  const { runs } = like;
  let at = fitRun(bytes, start, end, runs[0]!, like);
  if (at < 0 || runs.length === 1) return at >= 0 && at === end;
  const last = runs[runs.length - 1]!;
  const stop = skipCharactersBack(bytes, at, end, last.length);
  if (fitRun(bytes, stop, end, last, like) < 0) return false;
  for (let i = 1; i < runs.length - 1; i++) {
    const run = runs[i]!;
    const head = run.texts[0]!;
    for (let from = at; ; from = skipCharacters(memory, from, stop, 1)) {
      if (head.length > 0) from = findBytes(memory, from, stop, head);
      if ((at = fitRun(bytes, from, stop, run, like)) >= 0) break;
      if (from === stop) return false;
    }
  }
  return true;
}
