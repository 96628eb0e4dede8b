import { sharedKernels } from "../kernels.js";
import { claimTable, decodeText, type Memory } from "../memory.js";
import { sliceText } from "../spans/slices.js";
import { findBytes } from "../spans/spans.js";
import { PAIRS_BINARY } from "./pairs-binary.js";

/** How STR_TO_MAP reads a text whose pairs have been listed. */
interface PairSyntax {
  /** The length of the delimiter between pairs. */
  readonly gap: number;
  readonly separator: Uint8Array;
  readonly keepsTrailingPairs: boolean;
  readonly emptyTextIsEmptyMap: boolean;
  readonly emptyValueIsNull: boolean;
}

interface PairKernels {
  /**
   * Writes at `to` the spans of the listed pairs, each cut at its first `separator`. Gives 0 only if their keys all
   * differ. A false alarm may go away with another odd `seed`.
   */
  cut(start: number, pairs: number, gap: number, separator: number, seed: number, to: number): number;
  /** Gives what `cut` does, with more false alarms, and writes nothing. */
  mayRepeat(start: number, pairs: number, gap: number, separator: number, seed: number): number;
}

/** With more pairs than this, their hashes would nearly always collide. */
const MOST_HASHED_PAIRS = 256;
/** Up to so many keys, comparing each with the others costs less than decoding them for a Map. */
const MOST_COMPARED_KEYS = 48;

/** A map whose keys and values are still in the input. One list is refilled for every row. */
export interface PairList extends PairSyntax {
  readonly memory: Memory;
  /** The kernels, and their room for `spans` in the memory. */
  readonly table: (PairKernels & { readonly at: number; spans: Int32Array }) | undefined;
  count: number;
  /** Four numbers an entry: the start and end of its key, and those of its value, which are -1 for NULL. */
  spans: Int32Array;
  /** The first key that was repeated. */
  repeated: string | null;
  seed: number;
  /** The keys that were last decoded, by a hash. */
  readonly keys: (string | undefined)[];
}

function randomOdd(): number {
  return (Math.random() * 2 ** 32) | 1;
}

export function createPairList(memory: Memory, syntax: PairSyntax): PairList {
  const kernels = sharedKernels<PairKernels>(PAIRS_BINARY, memory.wasm);
  const at = kernels && claimTable(memory, 16 * MOST_HASHED_PAIRS);
  const spans = new Int32Array(0);
  const table = kernels && at !== undefined ? { ...kernels, at, spans } : undefined;
  return {
    ...syntax,
    memory,
    table,
    count: 0,
    spans,
    repeated: null,
    seed: randomOdd(),
    keys: new Array<undefined>(256),
  };
}

/** Makes `spans` long enough for so many pairs, in the kernels' table if they fit there. */
export function roomForPairs(list: PairList, count: number): Int32Array {
  const { table } = list;
  if (table === undefined || count > MOST_HASHED_PAIRS)
    return list.spans.length < 4 * count ? (list.spans = new Int32Array(8 * count)) : list.spans;
  // When the memory grows, its views become empty.
  if (table.spans.length === 0)
    table.spans = new Int32Array(list.memory.bytes.buffer, table.at, 4 * MOST_HASHED_PAIRS);
  return (list.spans = table.spans);
}

/** The general way to fill `spans`. */
function cutEachPair(list: PairList, start: number, pieces: number): void {
  const { memory, gap, separator, spans, emptyValueIsNull } = list;
  for (let i = 0, at = 0; i < pieces; i++, at += 4) {
    const end = memory.marks[i]!;
    const keyEnd = findBytes(memory, start, end, separator);
    const isNull = keyEnd === end || (emptyValueIsNull && keyEnd + separator.length === end);
    spans[at] = start;
    spans[at + 1] = keyEnd;
    spans[at + 2] = isNull ? -1 : keyEnd + separator.length;
    spans[at + 3] = isNull ? -1 : end;
    start = end + gap;
  }
}

/** Fills `spans` from the `pieces` marks of the text at `start`. Gives false if the keys are sure to differ. */
export function cutPairs(list: PairList, start: number, pieces: number): boolean {
  const { table, separator } = list;
  list.count = pieces;
  list.repeated = null;
  roomForPairs(list, pieces);
  if (table === undefined || pieces > MOST_HASHED_PAIRS) return (cutEachPair(list, start, pieces), true);
  // Keys that differ before the separator's first byte differ, wherever the whole separator is.
  const mayRepeat = table.cut(start, pieces, list.gap, separator[0]!, list.seed, table.at) !== 0;
  if (separator.length > 1 || list.emptyValueIsNull) cutEachPair(list, start, pieces);
  return mayRepeat;
}

/** The place before `last` whose key is that at `at`, or else `last`. */
function findEqualKey({ spans, memory: { bytes } }: PairList, at: number, last: number): number {
  const start = spans[at]!;
  const length = spans[at + 1]! - start;
  for (let place = 0; place < last; place += 4) {
    if (spans[place + 1]! - spans[place]! !== length) continue;
    let same = 0;
    while (same < length && bytes[start + same] === bytes[spans[place]! + same]) same++;
    if (same === length) return place;
  }
  return last;
}

/** A repeated key keeps its first place and takes its last value. */
export function mergeRepeats(list: PairList): void {
  const { spans, count } = list;
  const keyAt = (at: number): string => decodeText(list.memory.bytes, spans[at]!, spans[at + 1]!);
  const places = count > MOST_COMPARED_KEYS ? new Map<string, number>() : undefined;
  let last = 0;
  for (let at = 0; at < 4 * count; at += 4) {
    const key = places ? keyAt(at) : "";
    const place = places ? (places.get(key) ?? last) : findEqualKey(list, at, last);
    places?.set(key, place);
    if (place === last) last += 4;
    else list.repeated ??= keyAt(at);
    for (let i = 0; i < 4; i++) spans[place + i] = spans[at + i]!;
  }
  list.count = last / 4;
  if (list.repeated === null) list.seed = randomOdd();
}

/** Fills the list from the `pieces` marks of the text at `start`, as STR_TO_MAP reads them. */
export function fillPairs(list: PairList, start: number, pieces: number): void {
  const { marks } = list.memory;
  if (list.emptyTextIsEmptyMap && pieces === 1 && marks[0] === start) pieces = 0;
  if (!list.keepsTrailingPairs) {
    while (pieces > 0 && marks[pieces - 1] === (pieces > 1 ? marks[pieces - 2]! + list.gap : start)) pieces--;
  }
  if (cutPairs(list, start, pieces)) mergeRepeats(list);
}

/** The first repeated key among the listed pairs. */
export function findRepeatedPair(list: PairList, start: number, pieces: number): string | null {
  if (list.table?.mayRepeat(start, pieces, list.gap, list.separator[0]!, list.seed) === 0) return null;
  fillPairs(list, start, pieces);
  return list.repeated;
}

/** Texts have much the same keys. A string that is used again costs no memory, and a Map knows its hash already. */
function decodeKey({ memory: { bytes }, keys }: PairList, start: number, end: number): string {
  const slot = (31 * (end - start) + 7 * bytes[start]! + bytes[end - 1]!) & 0xff;
  const known = keys[slot];
  let same = 0;
  if (known?.length !== end - start) return (keys[slot] = decodeText(bytes, start, end));
  while (same < known.length && bytes[start + same]! < 0x80 && known.charCodeAt(same) === bytes[start + same])
    same++;
  return same === known.length ? known : (keys[slot] = decodeText(bytes, start, end));
}

/** Its values must be `detached` to be kept. */
export function decodePairs(list: PairList): Map<string, string | null> {
  const { count, spans, memory } = list;
  const map = new Map<string, string | null>();
  for (let at = 0; at < 4 * count; at += 4) {
    const value = spans[at + 2]! < 0 ? null : sliceText(memory, spans[at + 2]!, spans[at + 3]!);
    map.set(decodeKey(list, spans[at]!, spans[at + 1]!), value);
  }
  return map;
}
