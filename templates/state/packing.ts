import { fromUtf8 } from "../values/binary.js";
import type { Long } from "../values/long.js";

/**
 * Values packed one after another, as the keys and the rows of operators are. Equal values have equal bytes, and each
 * starts with a tag that tells its size. A tag below `SMALL_INTEGER` is the length of a text in UTF-8.
 */
export interface Packed {
  bytes: Uint8Array;
  view: DataView;
  /** Where the next value goes. */
  end: number;
  /** Up to here, values may be packed without more room. */
  limit: number;
  /** Whether a text has half of a surrogate pair, which is packed as if it were a character, and is not UTF-8. */
  hasSurrogates: boolean;
  /** The values that `packReference` keeps as they are. */
  references: unknown[];
}

/** From here up to `LONG_TEXT`, a tag is an integer from 0. */
export const SMALL_INTEGER = 0x80;
/** These three have an int32 after them: a length, a value, or a place in `references`. */
export const LONG_TEXT = 0xf0;
export const PACKED_INTEGER = 0xf1;
export const PACKED_REFERENCE = 0xf2;
export const PACKED_DOUBLE = 0xf3;
/** Its digits follow as a text. */
const PACKED_BIGINT = 0xf4;
export const PACKED_FALSE = 0xf5;
export const PACKED_TRUE = 0xf6;
const PACKED_NULL = 0xf7;

/** The room that there always is after `end`: for a number, and for reading and writing whole words. */
const PACKED_MARGIN = 32;

export function createPacked(): Packed {
  const bytes = new Uint8Array(2 * PACKED_MARGIN);
  return {
    bytes,
    view: new DataView(bytes.buffer),
    end: 0,
    limit: PACKED_MARGIN,
    hasSurrogates: false,
    references: [],
  };
}

/** For reading bytes that another buffer was packed with. Four more must follow the last value. */
export function packedFrom(
  { bytes, hasSurrogates }: Pick<Packed, "bytes" | "hasSurrogates">,
  references: unknown[] = [],
): Packed {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return { bytes, view, end: bytes.length - 4, limit: 0, hasSurrogates, references };
}

function growPacked(packed: Packed, size: number): void {
  const needed = packed.end + size + PACKED_MARGIN;
  if (needed >= 2 ** 31)
    throw Object.assign(new RangeError("the state of one operator is over 2 GB"), { code: "STATE_SIZE" });
  // Pages that are never written cost nothing, and each copy does.
  const bytes = new Uint8Array(
    Math.min((needed < 2 ** 20 || needed > 2 ** 27 ? 2 : 4) * needed, 2 ** 31 - 1),
  );
  bytes.set(packed.bytes.subarray(0, packed.end));
  takeBuffer(packed, bytes);
}

export function takeBuffer(packed: Packed, bytes: Uint8Array): void {
  [packed.bytes, packed.view, packed.limit] = [
    bytes,
    new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
    bytes.length - PACKED_MARGIN,
  ];
}

/** Makes room for `size` more bytes and the margin, and gives where they go. */
export function reservePacked(packed: Packed, size: number): number {
  if (packed.end + size > packed.limit) growPacked(packed, size);
  return packed.end;
}

/** Copies whole words, so up to three bytes after each end are touched. */
export function copyWords(from: DataView, start: number, end: number, to: DataView, at: number): void {
  for (; start < end; start += 4, at += 4) to.setInt32(at, from.getInt32(start, true), true);
}

function packTag(packed: Packed, tag: number): void {
  const at = reservePacked(packed, 0);
  packed.bytes[at] = tag;
  packed.end = at + 1;
}

function packWord(packed: Packed, tag: number, word: number): void {
  const at = reservePacked(packed, 0);
  packed.bytes[at] = tag;
  packed.view.setInt32(at + 1, word, true);
  packed.end = at + 5;
}

/** A span that starts at -1 is NULL. */
export function packSpan(packed: Packed, view: DataView, start: number, end: number): void {
  const length = end - start;
  if (start < 0 || length >= SMALL_INTEGER) return packOtherSpan(packed, view, start, end);
  const at = reservePacked(packed, length);
  packed.bytes[at] = length;
  copyWords(view, start, end, packed.view, at + 1);
  packed.end = at + 1 + length;
}

/** It is apart so that `packSpan` stays small enough to be inlined. */
function packOtherSpan(packed: Packed, view: DataView, start: number, end: number): void {
  if (start < 0) return packTag(packed, PACKED_NULL);
  packWord(packed, LONG_TEXT, end - start);
  const at = reservePacked(packed, end - start);
  copyWords(view, start, end, packed.view, at);
  packed.end = at + end - start;
}

export function packText(packed: Packed, text: string | null): void {
  if (text === null) return packTag(packed, PACKED_NULL);
  const start = reservePacked(packed, 3 * text.length) + 1;
  const { bytes } = packed;
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80) bytes[at++] = unit;
    else {
      const code = text.codePointAt(i)!;
      const more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
      bytes[at++] = (0xff80 >> more) | (code >> (6 * more));
      for (let shift = 6 * more - 6; shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((code >> shift) & 0x3f);
      if (more === 3) i++;
      else if ((code & 0xf800) === 0xd800) packed.hasSurrogates = true;
    }
  }
  if (at - start < SMALL_INTEGER) packTag(packed, at - start);
  else {
    bytes.copyWithin(start + 4, start, at);
    packWord(packed, LONG_TEXT, at - start);
  }
  packed.end += at - start;
}

/** -0 is packed as 0, and every NaN alike, since those are equal as keys. */
export function packNumber(packed: Packed, value: Long | null): void {
  if (typeof value !== "number" || (value | 0) !== value) packOtherNumber(packed, value);
  else if (value >>> 0 < LONG_TEXT - SMALL_INTEGER) packTag(packed, SMALL_INTEGER + value);
  else packWord(packed, PACKED_INTEGER, value);
}

function packOtherNumber(packed: Packed, value: Long | null): void {
  if (typeof value !== "bigint") return packDouble(packed, Number.isNaN(value) ? NaN : value);
  packTag(packed, PACKED_BIGINT);
  packText(packed, `${value}`);
}

/** This keeps the sign of a zero. */
export function packDouble(packed: Packed, value: number | null): void {
  packTag(packed, value === null ? PACKED_NULL : PACKED_DOUBLE);
  if (value === null) return;
  packed.view.setFloat64(packed.end, value, true);
  packed.end += 8;
}

export function packBoolean(packed: Packed, value: boolean | null): void {
  packTag(packed, value === null ? PACKED_NULL : value ? PACKED_TRUE : PACKED_FALSE);
}

/** For a row's value that has no packed form, or that is read more often than it is worth unpacking. */
export function packReference(packed: Packed, value: unknown): void {
  if (value === null) packTag(packed, PACKED_NULL);
  else packWord(packed, PACKED_REFERENCE, packed.references.push(value) - 1);
}

/** Packs a key whose type is known only at run time. */
export function packScalar(packed: Packed, value: unknown): void {
  if (typeof value === "string") packText(packed, value);
  else if (typeof value === "boolean") packBoolean(packed, value);
  else packNumber(packed, value as Long | null);
}

/** Packs the value at a place of another buffer, or all up to `end`. None may be a reference. */
export function packCopy(packed: Packed, from: Packed, at: number, end = skipPacked(from, at)): void {
  const to = reservePacked(packed, end - at);
  copyWords(from.view, at, end, packed.view, to);
  packed.end = to + end - at;
  packed.hasSurrogates ||= from.hasSurrogates;
}

/** The place after the value at `at`. */
export function skipPacked(packed: Packed, at: number): number {
  const tag = packed.bytes[at]!;
  if (tag < SMALL_INTEGER) return at + 1 + tag;
  return tag < LONG_TEXT ? at + 1 : tag === PACKED_INTEGER ? at + 5 : skipOther(packed, at, tag);
}

function skipOther(packed: Packed, at: number, tag: number): number {
  if (tag < PACKED_DOUBLE) return at + 5 + (tag === LONG_TEXT ? packed.view.getInt32(at + 1, true) : 0);
  return tag === PACKED_BIGINT ? skipPacked(packed, at + 1) : at + (tag === PACKED_DOUBLE ? 9 : 1);
}

export function placeOfField(packed: Packed, row: number, field: number): number {
  for (let i = 0; i < field; i++) row = skipPacked(packed, row);
  return row;
}

export function isPackedNull({ bytes }: Packed, at: number): boolean {
  return bytes[at] === PACKED_NULL;
}

export function isPackedText({ bytes }: Packed, at: number): boolean {
  return bytes[at]! < SMALL_INTEGER || bytes[at] === LONG_TEXT;
}

/** Where the bytes of the text at `at` start. */
export function packedTextStart({ bytes }: Packed, at: number): number {
  return bytes[at] === LONG_TEXT ? at + 5 : at + 1;
}

/** For a text that is not NULL. */
export function unpackText(packed: Packed, at: number): string {
  const { bytes } = packed;
  const end = skipPacked(packed, at);
  let [text, start] = ["", packedTextStart(packed, at)];
  // TextDecoder costs more to call than a short ASCII value costs to build.
  if (end - start <= 12)
    for (; start < end && bytes[start]! < 0x80; start++) text += String.fromCharCode(bytes[start]!);
  for (let i = start; packed.hasSurrogates && i < end; i++) {
    if (bytes[i] !== 0xed) continue;
    text += fromUtf8(bytes.subarray(start, i));
    text += String.fromCharCode(0xd000 | ((bytes[i + 1]! & 0x3f) << 6) | (bytes[i + 2]! & 0x3f));
    start = i + 3;
  }
  return start < end ? text + fromUtf8(bytes.subarray(start, end)) : text;
}

export function unpackValue(packed: Packed, at: number): unknown {
  const tag = packed.bytes[at]!;
  if (tag >= SMALL_INTEGER && tag < LONG_TEXT) return tag - SMALL_INTEGER;
  if (tag === PACKED_INTEGER) return packed.view.getInt32(at + 1, true);
  return tag === PACKED_DOUBLE ? packed.view.getFloat64(at + 1, true) : unpackOther(packed, at, tag);
}

/** It is apart so that `unpackValue` stays small enough to be inlined. */
function unpackOther(packed: Packed, at: number, tag: number): unknown {
  if (tag <= LONG_TEXT) return unpackText(packed, at);
  if (tag === PACKED_REFERENCE) return packed.references[packed.view.getInt32(at + 1, true)];
  if (tag === PACKED_BIGINT) return BigInt(unpackText(packed, at + 1));
  return tag === PACKED_NULL ? null : tag === PACKED_TRUE;
}

/** The `count` values from `at` on. */
export function unpackValues(packed: Packed, at: number, count: number): unknown[] {
  const values: unknown[] = [];
  for (; values.length < count; at = skipPacked(packed, at)) values.push(unpackValue(packed, at));
  return values;
}

/** Packs the values that another buffer has from `start` to `end`. */
export function copyValues(to: Packed, from: Packed, start: number, end: number): void {
  if (from.references.length === 0) return packCopy(to, from, start, end);
  for (let at = start; at < end; at = skipPacked(from, at)) {
    if (from.bytes[at] === PACKED_REFERENCE) packReference(to, unpackValue(from, at));
    else packCopy(to, from, at);
  }
}
