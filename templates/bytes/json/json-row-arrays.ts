// An array of rows whose fields are scalars, as tokens without keys: each row has one for each of its fields, in their order.
import { toUtf8 } from "../../values/binary.js";
import { createJsonScan, JSON_ARRAY, JSON_NULL, JSON_OBJECT, type JsonScan } from "./json-scan.js";
import {
  jsonElements,
  jsonMember,
  listCheckedJson,
  moreTokens,
  putToken,
  type JsonToken,
  type JsonTokens,
} from "./json-tokens.js";

interface RowArrays {
  readonly tokens: JsonTokens;
  readonly keys: readonly Uint8Array[];
  /** Finds the fields of one element. */
  readonly scan: JsonScan | undefined;
  /** Where an array is first listed with its keys, if the scan can't read it. */
  readonly keyed: JsonTokens;
}

export function rowArrays(tokens: JsonTokens, fields: readonly string[]): RowArrays {
  const scan = createJsonScan(
    tokens.memory,
    fields.map((name) => [name]),
  );
  return { tokens, keys: fields.map((name) => toUtf8(name)), scan, keyed: moreTokens(tokens) };
}

/** `listCheckedJson` for such an array. */
export function listRowArray(arrays: RowArrays, start: number, end: number, where: string): number {
  const { tokens, scan } = arrays;
  if (start < 0) return 0;
  putToken(tokens, 0, JSON_ARRAY, start, end);
  const scanned = scan ? scanElements(tokens, scan, start, end) : -1;
  const count = scanned >= 0 ? scanned : copyElements(arrays, start, end, where);
  tokens.list[3] = count;
  return 0;
}

/** Gives where the tokens end, or -1 at an element that is no regular object. */
function scanElements(tokens: JsonTokens, kernel: JsonScan, start: number, end: number): number {
  const { bytes, view } = tokens.memory;
  const { header, slots } = kernel;
  let count = 4;
  for (let at = start + 1; at < end - 1; at++) {
    if (bytes[at]! <= 0x20 || bytes[at] === 0x2c) continue;
    const after = bytes[at] === 0x7b ? kernel.scan(at, end, header) : -1;
    if (after < 0) return -1;
    const row = count;
    count = putToken(tokens, count, JSON_OBJECT, at, after);
    for (let i = 0; i < slots.length; i++) {
      const slot = slots[i]!;
      const kind = view.getInt32(slot, true) || JSON_NULL;
      count = putToken(tokens, count, kind, view.getInt32(slot + 4, true), view.getInt32(slot + 8, true));
    }
    tokens.list[row + 3] = count;
    at = after;
  }
  return count;
}

function copyElements({ tokens, keys, keyed }: RowArrays, start: number, end: number, where: string): number {
  const elements = jsonElements(keyed, listCheckedJson(keyed, start, end, where));
  const { list } = keyed;
  const copy = (token: JsonToken, to: number): number =>
    token === null
      ? putToken(tokens, to, JSON_NULL, 0, 0)
      : putToken(tokens, to, list[token]!, list[token + 1]!, list[token + 2]!);
  let count = 4;
  for (const element of elements) {
    const row = count;
    count = copy(element, count);
    if (element !== null && list[element] === JSON_OBJECT)
      for (const key of keys) count = copy(jsonMember(keyed, element, key), count);
    tokens.list[row + 3] = count;
  }
  return count;
}
