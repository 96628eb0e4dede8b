import { decodeText, type InputBuffer } from "./input.js";
import { hasBytesAt } from "./spans.js";

/** How STR_TO_MAP reads a text whose pairs have been listed. */
export interface PairSyntax {
  /** The length of the delimiter between pairs. */
  readonly gap: number;
  readonly separator: Uint8Array;
  readonly keepsTrailingPairs: boolean;
  readonly emptyTextIsEmptyMap: boolean;
  readonly emptyValueIsNull: boolean;
}

/** A map whose keys and values are still in the input buffer. One list is refilled for every row. */
export interface PairList extends PairSyntax {
  count: number;
  /** Four numbers an entry: the start and end of its key, and those of its value, which are -1 for NULL. */
  spans: Int32Array;
  /** Where in `spans` the first key that was repeated is, or -1. */
  repeated: number;
  /** A hash table of entries, counted from 1. */
  slots: Int32Array;
  readonly seed: number;
}

export function createPairList(syntax: PairSyntax): PairList {
  return {
    ...syntax,
    count: 0,
    spans: new Int32Array(0),
    repeated: -1,
    slots: new Int32Array(0),
    seed: (Math.random() * 2 ** 31) | 0,
  };
}

function isSameText(
  bytes: Uint8Array,
  start: number,
  end: number,
  otherStart: number,
  otherEnd: number,
): boolean {
  if (end - start !== otherEnd - otherStart) return false;
  while (start < end) if (bytes[start++] !== bytes[otherStart++]) return false;
  return true;
}

/** Fills the list from the `pieces` marks of the text at `start`. A repeated key keeps its place and takes the last value. */
export function fillPairs(list: PairList, input: InputBuffer, start: number, pieces: number): void {
  const { bytes, marks } = input;
  const { gap, separator } = list;
  const lastStart = (): number => (pieces > 1 ? marks[pieces - 2]! + gap : start);
  if (list.emptyTextIsEmptyMap && pieces === 1 && marks[0] === start) pieces = 0;
  if (!list.keepsTrailingPairs) while (pieces > 0 && marks[pieces - 1] === lastStart()) pieces--;

  const bits = 33 - Math.clz32(pieces | 7);
  if (list.slots.length < 1 << bits)
    [list.slots, list.spans] = [new Int32Array(1 << bits), new Int32Array(2 << bits)];
  const { slots, spans } = list;
  const mask = (1 << bits) - 1;
  for (let slot = 0; slot <= mask; slot++) slots[slot] = 0;
  const first = separator[0];
  let count = 0;
  list.repeated = -1;

  for (let i = 0, keyStart = start; i < pieces; keyStart = marks[i++]! + gap) {
    const end = marks[i]!;
    let keyEnd = keyStart;
    let hash = list.seed;
    for (; keyEnd < end; keyEnd++) {
      const byte = bytes[keyEnd]!;
      if (byte === first && keyEnd + separator.length <= end && hasBytesAt(bytes, keyEnd, separator)) break;
      hash = Math.imul(hash ^ byte, 0x9e3779b1);
    }
    let slot = hash >>> (32 - bits);
    let entry = 4 * slots[slot]! - 4;
    while (entry >= 0 && !isSameText(bytes, keyStart, keyEnd, spans[entry]!, spans[entry + 1]!)) {
      slot = (slot + 1) & mask;
      entry = 4 * slots[slot]! - 4;
    }
    if (entry < 0) {
      entry = 4 * count;
      slots[slot] = ++count;
      spans[entry] = keyStart;
      spans[entry + 1] = keyEnd;
    } else if (list.repeated < 0) list.repeated = entry;
    const valueStart = keyEnd + separator.length;
    const isNull = keyEnd === end || (list.emptyValueIsNull && valueStart === end);
    spans[entry + 2] = isNull ? -1 : valueStart;
    spans[entry + 3] = isNull ? -1 : end;
  }
  list.count = count;
}

export function repeatedPairKey({ repeated, spans }: PairList, bytes: Uint8Array): string | null {
  return repeated < 0 ? null : decodeText(bytes, spans[repeated]!, spans[repeated + 1]!);
}

export function decodePairs({ count, spans }: PairList, bytes: Uint8Array): Map<string, string | null> {
  const map = new Map<string, string | null>();
  for (let at = 0; at < 4 * count; at += 4) {
    const value = spans[at + 2]! < 0 ? null : decodeText(bytes, spans[at + 2]!, spans[at + 3]!);
    map.set(decodeText(bytes, spans[at]!, spans[at + 1]!), value);
  }
  return map;
}
