import { keptIndexEntries, type AnyIndex } from "../row-index.js";
import type { KeptState, KeyNumbering } from "../snapshot.js";
import { UTF8_ENCODER } from "../values/binary.js";
import type { Long } from "../values/long.js";
import { writeCsvText } from "./csv-output.js";
import { decodeText } from "./memory.js";
import { writeText, type OutputBuffer } from "./output.js";

/**
 * The stored side of a join. A match is one place in memory, where a list of objects with strings would be five or more.
 *
 * A row is known by the place of its first word. Its words are the next row with its key or -1, the last such row, and
 * two for each field. Those are the start and end of a text, whose bytes follow, or the place of a value in `values`.
 * NULL is -1. The row at 0 has only NULLs.
 */
export interface PackedRows {
  words: Int32Array;
  bytes: Uint8Array;
  view: DataView;
  used: number;
  readonly fieldCount: number;
  /** The word of the next field to be packed. */
  field: number;
  readonly values: unknown[];
  /** The places of the first values. A column with few different ones then stays in the cache. */
  readonly common: Map<unknown, number>;
}

export function createPackedRows(fieldCount: number): PackedRows {
  const words = new Int32Array(1024 + 2 * fieldCount).fill(-1);
  return {
    words,
    bytes: new Uint8Array(words.buffer),
    view: new DataView(words.buffer),
    used: 8 + 8 * fieldCount,
    fieldCount,
    field: 0,
    values: [],
    common: new Map(),
  };
}

/** The first rows of integer keys. Small keys, as ids mostly are, are found without hashing. */
export class IntegerIndex extends Map<Long | null, number> {
  /** 0 where a key has no row. Pages that are never written take no memory. */
  private readonly small = new Int32Array(2 ** 22);

  override get(key: Long | null): number | undefined {
    return typeof key === "number" && key >= 0 && key < 2 ** 22
      ? this.small[key] || undefined
      : super.get(key);
  }

  override set(key: Long | null, row: number): this {
    if (typeof key === "number" && key >= 0 && key < 2 ** 22) this.small[key] = row;
    return super.set(key, row);
  }
}

function reservePackedOld(rows: PackedRows, length: number): void {
  // The spare bytes let whole words be read.
  if (rows.used + length + 4 <= rows.bytes.length) return;
  if (rows.used + length >= 2 ** 31) throw new RangeError("The stored side of a join is over 2 GB");
  const words = new Int32Array(Math.min(2 ** 29, (rows.used + length) >>> 1));
  words.set(rows.words);
  [rows.words, rows.bytes, rows.view] = [words, new Uint8Array(words.buffer), new DataView(words.buffer)];
}

/** Starts a row after those of its key, which start at `first`. Gives where they start now. */
export function startPackedRow(rows: PackedRows, first: number | undefined): number {
  const size = 8 + 8 * rows.fieldCount;
  reservePackedOld(rows, size + 3);
  const { words } = rows;
  const row = (rows.used + 3) >>> 2;
  rows.used = 4 * row + size;
  rows.field = row + 2;
  words[row] = -1;
  if (first !== undefined) words[words[first + 1]!] = row;
  words[(first ?? row) + 1] = row;
  return first ?? row;
}

export function packSpanOld(rows: PackedRows, source: Uint8Array, start: number, end: number): void {
  reservePackedOld(rows, end - start);
  const { bytes, words } = rows;
  words[rows.field++] = start < 0 ? -1 : rows.used;
  for (let at = start; at < end; at++) bytes[rows.used++] = source[at]!;
  words[rows.field++] = rows.used;
}

export function packTextOld(rows: PackedRows, text: string | null): void {
  reservePackedOld(rows, 3 * (text?.length ?? 0));
  rows.words[rows.field++] = text === null ? -1 : rows.used;
  rows.used += UTF8_ENCODER.encodeInto(text ?? "", rows.bytes.subarray(rows.used)).written;
  rows.words[rows.field++] = rows.used;
}

export function packValue(rows: PackedRows, value: unknown): void {
  const { values, common } = rows;
  const isShared = typeof value === "string" && common.size < 4096;
  const place = value === null ? -1 : (common.get(value) ?? values.push(value) - 1);
  if (isShared) common.set(value, place);
  rows.words[rows.field] = place;
  rows.field += 2;
}

/** The text of the field at a word. */
export function packedText({ words, bytes }: PackedRows, field: number): string {
  return decodeText(bytes, words[field]!, words[field + 1]!);
}

export function packedValue({ words, values }: PackedRows, field: number): unknown {
  return words[field]! < 0 ? null : values[words[field]!];
}

/** Copies a text if it fits and has no control character, quote or `special`, and tells whether it did. */
function copyPacked(
  output: OutputBuffer,
  { words, view }: PackedRows,
  field: number,
  special: number,
  margin: number,
): boolean {
  const start = words[field]!;
  const end = words[field + 1]!;
  const shift = output.at + margin - start;
  if (end + shift > output.limit) return false;
  const target = output.memory.view;
  const specials = Math.imul(special, 0x01010101);
  for (let at = start; at < end; at += 4) {
    const word = view.getInt32(at, true);
    const quotes = word ^ 0x22222222;
    const others = word ^ specials;
    // A byte's top bit is set here only if that byte, or one before it, is below 0x20 or one of the two.
    const found =
      ((word - 0x20202020) & ~word) | ((quotes - 0x01010101) & ~quotes) | ((others - 0x01010101) & ~others);
    if (found & (end - at < 4 ? 0x80808080 >>> (8 * (4 - end + at)) : 0x80808080)) return false;
    target.setInt32(at + shift, word, true);
  }
  output.at = end + shift + margin;
  return true;
}

export function writeJsonPacked(output: OutputBuffer, rows: PackedRows, field: number): void {
  const { at, memory } = output;
  if (rows.words[field]! < 0) writeText(output, "null");
  else if (copyPacked(output, rows, field, 0x5c, 1)) memory.bytes[at] = memory.bytes[output.at - 1] = 0x22;
  else writeText(output, JSON.stringify(packedText(rows, field)));
}

export function writeCsvPacked(
  output: OutputBuffer,
  rows: PackedRows,
  field: number,
  delimiter: number,
): void {
  const start = rows.words[field]!;
  if (start < 0 || (start < rows.words[field + 1]! && copyPacked(output, rows, field, delimiter, 0))) return;
  writeCsvText(output, packedText(rows, field), delimiter);
}

/** The same tuples as `keptIndex` has. `isText` tells how each field is packed. */
export function keptPackedRows(
  index: AnyIndex,
  levels: (KeyNumbering | null)[],
  rows: PackedRows,
  isText: boolean[],
): KeptState {
  return keptIndexEntries<number>(index, levels, isText.length, {
    rowsIn(first) {
      const found: unknown[][] = [];
      for (let row = first; row >= 0; row = rows.words[row]!) {
        const read = (text: boolean, field: number): unknown =>
          text && rows.words[field]! >= 0 ? packedText(rows, field) : packedValue(rows, field);
        found.push(isText.map((text, i) => read(text, row + 2 + 2 * i)));
      }
      return found;
    },
    add(entry, values) {
      const first = startPackedRow(rows, entry);
      values.forEach((value, i) =>
        isText[i] ? packTextOld(rows, value as string | null) : packValue(rows, value),
      );
      return first;
    },
  });
}
