import { compareNumbers } from "../values/compare.js";
import type { Long } from "../values/long.js";
import {
  isPackedNull,
  isPackedText,
  PACKED_INTEGER,
  packedTextStart,
  reservePacked,
  skipPacked,
  unpackValue,
  type Packed,
} from "./packing.js";

/** How one of the first fields of packed rows orders them. */
export interface SortColumn {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly isFloating?: boolean;
  /** For a field that is a reference: orders two present values, ascending. */
  compare?: (a: never, b: never) => number;
}

function comparePackedTexts(left: Packed, a: number, right: Packed, b: number): number {
  const endOfA = skipPacked(left, a);
  const endOfB = skipPacked(right, b);
  for (a = packedTextStart(left, a), b = packedTextStart(right, b); a < endOfA && b < endOfB; a++, b++)
    if (left.bytes[a] !== right.bytes[b]) return left.bytes[a]! - right.bytes[b]!;
  return endOfA - a - (endOfB - b);
}

/** Orders the row at `a` of one buffer and the row at `b` of another. */
export function compareRows(
  order: readonly SortColumn[],
  left: Packed,
  a: number,
  right: Packed,
  b: number,
): number {
  // Most rows are told apart by a first column of integers.
  if (left.bytes[a] === PACKED_INTEGER && right.bytes[b] === PACKED_INTEGER && order.length > 0) {
    const difference = left.view.getInt32(a + 1, true) - right.view.getInt32(b + 1, true);
    if (difference !== 0) return order[0]!.descending ? -difference : difference;
  }
  return compareFields(order, left, a, right, b);
}

function compareFields(
  order: readonly SortColumn[],
  left: Packed,
  a: number,
  right: Packed,
  b: number,
): number {
  for (let i = 0; i < order.length; i++, a = skipPacked(left, a), b = skipPacked(right, b)) {
    const column = order[i]!;
    const nulls = Number(isPackedNull(left, a)) - Number(isPackedNull(right, b));
    if (nulls !== 0) return column.nullsFirst ? -nulls : nulls;
    if (isPackedNull(left, a)) continue;
    const sign = isPackedText(left, a)
      ? comparePackedTexts(left, a, right, b)
      : (column.compare ?? compareNumbers)(unpackValue(left, a) as never, unpackValue(right, b) as never);
    if (sign !== 0) return column.descending ? -sign : sign;
  }
  return 0;
}

/** The order of the rows of one `RowLists`. */
export function orderOfRows(
  lists: Packed & { readonly order: readonly SortColumn[] },
): (a: number, b: number) => number {
  return (a, b) => compareRows(lists.order, lists, a, lists, b);
}

export const SORT_KEY_PART = 12;

/**
 * A row's sort key is bytes that compare as `compareRows` does, and no such key is the start of another. This writes
 * the part from `depth` on, followed by zeros if it is the last, and gives where in `key` that starts.
 */
export function writeSortKey(
  key: Packed,
  packed: Packed,
  order: readonly SortColumn[],
  at: number,
  depth: number,
): number {
  key.end = 0;
  for (let i = 0; i < order.length && key.end < depth + SORT_KEY_PART; i++) {
    const { descending, nullsFirst, isFloating } = order[i]!;
    const end = skipPacked(packed, at);
    const start = reservePacked(key, 32);
    if (isPackedNull(packed, at)) key.bytes[key.end++] = nullsFirst ? 0 : 0xff;
    else {
      if (isPackedText(packed, at)) {
        const from = packedTextStart(packed, at);
        const skipped = Math.max(0, Math.min(end - from, depth - start));
        writeTextKey(key, packed.view, from + skipped, Math.min(end, from + skipped + SORT_KEY_PART));
        depth -= skipped;
      } else if (isFloating) writeDoubleKey(key, unpackValue(packed, at) as number);
      else writeIntegerKey(key, unpackValue(packed, at) as Long | boolean);
      for (let to = start; descending && to < key.end; to++) key.bytes[to]! ^= 0xff;
    }
    at = end;
  }
  for (let to = key.end; to < depth + SORT_KEY_PART; to += 4) key.view.setInt32(to, 0);
  return depth;
}

/** UTF-8 has no byte over 0xf4, so each can move up by two, which frees 1 for the end and 0 for NULL. */
function writeTextKey(key: Packed, view: DataView, start: number, end: number): void {
  for (let at = start, to = key.end; at < end; at += 4, to += 4)
    key.view.setInt32(to, view.getInt32(at, true) + 0x02020202, true);
  key.end += end - start;
  key.bytes[key.end++] = 1;
}

/** Four bytes of such a key, as a big-endian word, where `left` bytes of the text are at `at`. */
export function textKeyWord(view: DataView, at: number, left: number): number {
  const bits = 4 * Math.max(0, Math.min(4, left));
  const past = (-1 >>> bits) >>> bits;
  const end = left < 0 ? 0 : (0x01000000 >>> bits) >>> bits;
  return (((view.getInt32(at) & ~past) + 0x02020202) & ~past) | end;
}

/** A byte that tells the sign and the length, and then the digits in base 256. */
function writeIntegerKey(key: Packed, value: Long | boolean): void {
  const { bytes, end } = key;
  const flip = (value as Long) < 0 ? 0xff : 0;
  let length = 0;
  if (typeof value === "bigint") {
    const digits = (flip ? -1n - value : value).toString(16);
    for (const pair of (digits.length % 2 ? `0${digits}` : digits).match(/../g)!)
      bytes[end + ++length] = parseInt(pair, 16) ^ flip;
  } else {
    const size = flip ? -1 - Number(value) : Number(value);
    const high = (size / 2 ** 32) | 0;
    length = (high > 0 ? 71 - Math.clz32(high) : 39 - Math.clz32(size)) >> 3;
    for (let i = 0; i < length; i++) bytes[end + length - i] = ((i < 4 ? size : high) >>> (8 * i)) ^ flip;
  }
  bytes[end] = (0x80 + length) ^ flip;
  key.end = end + 1 + length;
}

/** -0 ties with 0, and NaN comes after all else. */
function writeDoubleKey(key: Packed, value: number): void {
  const { bytes, view, end } = key;
  bytes[end] = value < 0 ? 0x7f : Number.isNaN(value) ? 0x81 : 0x80;
  view.setFloat64(end + 1, Math.abs(value) || 0);
  key.end = end + 9;
  for (let at = end + 1; value < 0 && at < key.end; at++) bytes[at]! ^= 0xff;
}
