import { decodeText, type Memory } from "./memory.js";
import { findBytes } from "./spans.js";

/** How STR_TO_MAP reads a text whose pairs have been listed. */
export interface PairSyntax {
  /** The length of the delimiter between pairs. */
  readonly gap: number;
  readonly separator: Uint8Array;
  readonly keepsTrailingPairs: boolean;
  readonly emptyTextIsEmptyMap: boolean;
  readonly emptyValueIsNull: boolean;
}

/** A map whose keys and values are still in the input. One list is refilled for every row. */
export interface PairList extends PairSyntax {
  count: number;
  /** Four numbers an entry: the start and end of its key, and those of its value, which are -1 for NULL. */
  spans: Int32Array;
  /** The first key that was repeated. */
  repeated: string | null;
  seed: number;
}

function randomOdd(): number {
  return (Math.random() * 2 ** 32) | 1;
}

export function createPairList(syntax: PairSyntax): PairList {
  return { ...syntax, count: 0, spans: new Int32Array(0), repeated: null, seed: randomOdd() };
}

/** Lists in `picks` where each key ends. Gives false if the keys are sure to differ. */
export function cutKeys(list: PairList, memory: Memory, start: number, pieces: number): boolean {
  const { gap, separator } = list;
  const mayRepeat = memory.cut(start, pieces, gap, separator[0]!, list.seed) !== 0;
  // Keys that differ before the separator's first byte differ, wherever the whole separator is.
  if (separator.length > 1) {
    const { marks, picks } = memory;
    for (let i = 0; i < pieces; i++) picks[i] = findBytes(memory, picks[i]!, marks[i]!, separator);
  }
  return mayRepeat;
}

export function fillSpans(list: PairList, { marks, picks }: Memory, start: number, pieces: number): void {
  if (list.spans.length < 4 * pieces) list.spans = new Int32Array(8 * pieces);
  const { gap, spans, emptyValueIsNull } = list;
  const skip = list.separator.length;
  for (let i = 0, at = 0; i < pieces; i++, at += 4) {
    const keyEnd = picks[i]!;
    const end = marks[i]!;
    const isNull = keyEnd === end || (emptyValueIsNull && keyEnd + skip === end);
    spans[at] = start;
    spans[at + 1] = keyEnd;
    spans[at + 2] = isNull ? -1 : keyEnd + skip;
    spans[at + 3] = isNull ? -1 : end;
    start = end + gap;
  }
  list.count = pieces;
}

/** A repeated key keeps its first place and takes its last value. */
export function mergeRepeats(list: PairList, bytes: Uint8Array): void {
  const { spans } = list;
  const places = new Map<string, number>();
  for (let at = 0; at < 4 * list.count; at += 4) {
    const key = decodeText(bytes, spans[at]!, spans[at + 1]!);
    const place = places.get(key) ?? 4 * places.size;
    if (place < 4 * places.size) list.repeated ??= key;
    places.set(key, place);
    for (let i = 0; i < 4; i++) spans[place + i] = spans[at + i]!;
  }
  list.count = places.size;
  if (list.repeated === null) list.seed = randomOdd();
}

/** Fills the list from the `pieces` marks of the text at `start`. */
export function fillPairs(list: PairList, memory: Memory, start: number, pieces: number): void {
  const { marks } = memory;
  if (list.emptyTextIsEmptyMap && pieces === 1 && marks[0] === start) pieces = 0;
  if (!list.keepsTrailingPairs) {
    while (pieces > 0 && marks[pieces - 1] === (pieces > 1 ? marks[pieces - 2]! + list.gap : start)) pieces--;
  }
  const mayRepeat = cutKeys(list, memory, start, pieces);
  fillSpans(list, memory, start, pieces);
  list.repeated = null;
  if (mayRepeat) mergeRepeats(list, memory.bytes);
}

/** The first repeated key among the listed pairs. It mostly gets by without filling the list. */
export function findRepeatedPair(
  list: PairList,
  memory: Memory,
  start: number,
  pieces: number,
): string | null {
  if (memory.cut(start, pieces, list.gap, list.separator[0]!, list.seed) === 0) return null;
  fillPairs(list, memory, start, pieces);
  return list.repeated;
}

export function decodePairs({ count, spans }: PairList, bytes: Uint8Array): Map<string, string | null> {
  const map = new Map<string, string | null>();
  for (let at = 0; at < 4 * count; at += 4) {
    const value = spans[at + 2]! < 0 ? null : decodeText(bytes, spans[at + 2]!, spans[at + 3]!);
    map.set(decodeText(bytes, spans[at]!, spans[at + 1]!), value);
  }
  return map;
}
