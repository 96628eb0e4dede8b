import { failRow, failValue } from "../../row-error.js";
import { fromUtf8, toUtf8 } from "../../values/binary.js";
import { claimSpare, decodeText, reserveInput, spareFor, type Memory } from "../memory.js";
import { sliceText } from "../spans/slices.js";
import { equalsBytes, findBytes } from "../spans/spans.js";
import {
  createJsonScan,
  JSON_ARRAY,
  JSON_ESCAPED_STRING,
  JSON_NULL,
  JSON_OBJECT,
  JSON_OTHER_NUMBER,
  JSON_STRING,
  type JsonScan,
} from "./json-scan.js";
import { MAX_JSON_DEPTH, unescapeJson } from "./json-syntax.js";

/** The keys and values of one nested cell, in the order of its text. Every scalar is still a span, so no digit is lost. */
export interface JsonTokens {
  readonly memory: Memory;
  readonly scan: JsonScan | undefined;
  /** Where strings are written without their escapes. */
  readonly spare: number;
  /** For each token its kind, its start, its end, and the token after all that it holds. A string is without its quotes. */
  list: Int32Array;
}

/** A place in that list, or null for `null`. */
export type JsonToken = number | null;

export function jsonTokens(memory: Memory): JsonTokens {
  return { memory, scan: createJsonScan(memory, []), spare: claimSpare(memory), list: new Int32Array(256) };
}

/** Another list, for tokens that must outlive the reading of other cells. */
export function moreTokens(tokens: JsonTokens): JsonTokens {
  return { ...tokens, list: new Int32Array(256) };
}

export function tokenAt({ list }: JsonTokens, at: number): JsonToken {
  return list[at] === JSON_NULL ? null : at;
}

function growTokens(tokens: JsonTokens): void {
  const longer = new Int32Array(2 * tokens.list.length);
  longer.set(tokens.list);
  tokens.list = longer;
}

export function putToken(tokens: JsonTokens, at: number, kind: number, start: number, end: number): number {
  if (at === tokens.list.length) growTokens(tokens);
  const { list } = tokens;
  list[at] = kind;
  list[at + 1] = start;
  list[at + 2] = end;
  return (list[at + 3] = at + 4);
}

/** Lists the cell of an array, map or row, and gives its first token. */
export function listJson(tokens: JsonTokens, start: number, end: number, where: string): JsonToken {
  const { memory, scan } = tokens;
  if (scan?.scan(start, end, scan.header) !== end) {
    const text = decodeText(memory.bytes, start, end);
    try {
      JSON.parse(text.replace(/\b(?:NaN|Infinity)\b/g, "0"));
    } catch {
      failValue(text, "JSON value", where);
    }
  }
  return tokenAt(tokens, listCheckedJson(tokens, start, end, where));
}

/** The next quote or backslash, of which there must be one. */
function findStringStop(view: DataView, at: number): number {
  for (; ; at += 4) {
    const word = view.getInt32(at, true);
    const quotes = word ^ 0x22222222;
    const backslashes = word ^ 0x5c5c5c5c;
    const found =
      (((quotes - 0x01010101) & ~quotes) | ((backslashes - 0x01010101) & ~backslashes)) & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
}

/** The same for a text whose syntax is known to be right. Each bare scalar but `null` counts as a number. */
export function listCheckedJson(tokens: JsonTokens, start: number, end: number, where: string): number {
  const { bytes, view } = tokens.memory;
  // An open object or array links to the one around it.
  let count = 0;
  let open = -1;
  let depth = 0;
  for (let at = start; at < end;) {
    const first = at++;
    const byte = bytes[first]!;
    if (byte === 0x22) {
      let kind = JSON_STRING;
      for (; bytes[(at = findStringStop(view, at))] !== 0x22; at += 2) kind = JSON_ESCAPED_STRING;
      count = putToken(tokens, count, kind, first + 1, at);
      // A colon or a comma mostly follows.
      at += (bytes[at + 1]! | 0x20) > 0x3a ? 1 : 2;
    } else if ((byte | 0x20) === 0x7b) {
      if (++depth > MAX_JSON_DEPTH) failRow(`the JSON is nested more than ${MAX_JSON_DEPTH} deep`, where);
      count = putToken(tokens, count, byte === 0x7b ? JSON_OBJECT : JSON_ARRAY, first, open);
      open = count - 4;
    } else if ((byte | 0x20) === 0x7d) {
      const outer = tokens.list[open + 2]!;
      tokens.list[open + 2] = at;
      tokens.list[open + 3] = count;
      open = outer;
      depth--;
    } else if (byte > 0x2c && byte !== 0x3a) {
      while (at < end && bytes[at]! > 0x20 && bytes[at] !== 0x2c && (bytes[at]! | 0x20) !== 0x7d) at++;
      count = putToken(tokens, count, byte === 0x6e ? JSON_NULL : JSON_OTHER_NUMBER, first, at);
    }
  }
  return 0;
}

/** The same for an array as Flink puts it in a CSV cell. A row is such an array, if it has `width` pieces. */
export function listDelimited(
  tokens: JsonTokens,
  start: number,
  end: number,
  delimiter: Uint8Array,
  width?: number,
): JsonToken {
  let count = putToken(tokens, 0, JSON_ARRAY, start, end);
  for (let at = start; at <= end && start < end; at = tokens.list[count - 2]! + delimiter.length)
    count = putToken(tokens, count, JSON_STRING, at, findBytes(tokens.memory, at, end, delimiter));
  tokens.list[3] = count;
  if (width !== undefined) tokens.list[0] = count === 4 * (width + 1) ? JSON_OBJECT : JSON_STRING;
  return 0;
}

/** The same for a text that is no part of the input. The tokens need a memory of their own. */
export function listJsonText(tokens: JsonTokens, text: string, where: string): JsonToken {
  const { memory } = tokens;
  const encoded = toUtf8(text);
  reserveInput(memory, encoded.length);
  memory.bytes.set(encoded, memory.inputAt);
  return listJson(tokens, memory.inputAt, memory.inputEnd, where);
}

export function tokenStart({ list }: JsonTokens, token: number): number {
  return list[token + 1]!;
}

/** Where a token's text starts, or -1 for NULL. A string is unescaped first, which also moves its end. */
export function unescapedStart({ memory, list, spare }: JsonTokens, token: JsonToken): number {
  if (token === null) return -1;
  if (list[token] === JSON_ESCAPED_STRING) {
    const start = spareFor(memory, spare, list[token + 1]!);
    list[token + 2] = unescapeJson(memory, list[token + 1]!, list[token + 2]!, start);
    list[token + 1] = start;
    list[token] = JSON_STRING;
  }
  return list[token + 1]!;
}

export function tokenOfKind({ list }: JsonTokens, token: JsonToken, kind: number): JsonToken {
  return token !== null && list[token] === kind ? token : null;
}

export function tokenEnd({ list }: JsonTokens, token: number): number {
  return list[token + 2]!;
}

/** The text of a string, or the JSON of any other value. */
export function expectText({ memory, list }: JsonTokens, token: JsonToken, where: string): string {
  if (token === null) return failValue(token, "value here", where);
  return list[token] === JSON_ESCAPED_STRING
    ? (JSON.parse(decodeText(memory.bytes, list[token + 1]! - 1, list[token + 2]! + 1)) as string)
    : sliceText(memory, list[token + 1]!, list[token + 2]!);
}

export function expectObject(tokens: JsonTokens, token: JsonToken, where: string): number {
  return token !== null && tokens.list[token] === JSON_OBJECT
    ? token
    : failValue(expectText(tokens, token, where), "JSON object", where);
}

export function readJsonArray<Element>(
  tokens: JsonTokens,
  token: JsonToken,
  where: string,
  convert: (element: JsonToken) => Element,
): Element[] {
  return token !== null && tokens.list[token] === JSON_ARRAY
    ? jsonElements(tokens, token).map(convert)
    : failValue(expectText(tokens, token, where), "JSON array", where);
}

/** Of a repeated key, the last value counts. */
export function readJsonMap<Value>(
  tokens: JsonTokens,
  token: JsonToken,
  where: string,
  convert: (value: JsonToken) => Value,
): Map<string, Value> {
  const { list } = tokens;
  const object = expectObject(tokens, token, where);
  const map = new Map<string, Value>();
  for (let at = object + 4; at < list[object + 3]!; at = list[at + 7]!)
    map.set(expectText(tokens, at, where), convert(tokenAt(tokens, at + 4)));
  return map;
}

/** The place of the last value that has a key, or 0. */
function findMember(tokens: JsonTokens, object: number, key: Uint8Array): number {
  const { list, memory } = tokens;
  const stop = list[object + 3]!;
  let value = 0;
  for (let at = object + 4; at < stop; at = list[at + 7]!) {
    if (
      list[at] === JSON_STRING
        ? equalsBytes(memory.bytes, list[at + 1]!, list[at + 2]!, key)
        : spellsKey(tokens, at, key)
    )
      value = at + 4;
  }
  return value;
}

function spellsKey(tokens: JsonTokens, token: number, key: Uint8Array): boolean {
  return expectText(tokens, token, "") === fromUtf8(key);
}

export function jsonMember(tokens: JsonTokens, object: number, key: Uint8Array): JsonToken {
  const value = findMember(tokens, object, key);
  return value > 0 ? tokenAt(tokens, value) : null;
}

export function requiredMember(
  tokens: JsonTokens,
  object: number,
  key: Uint8Array,
  where: string,
): JsonToken {
  const value = findMember(tokens, object, key);
  return value > 0 ? tokenAt(tokens, value) : failRow(`the field \`${fromUtf8(key)}\` is missing`, where);
}

export function jsonElements(tokens: JsonTokens, array: number): JsonToken[] {
  const { list } = tokens;
  const elements: JsonToken[] = [];
  for (let at = array + 4; at < list[array + 3]!; at = list[at + 3]!) elements.push(tokenAt(tokens, at));
  return elements;
}

export function jsonElement(tokens: JsonTokens, array: number, index: number): JsonToken {
  const { list } = tokens;
  let at = array + 4;
  while (index-- > 0 && at < list[array + 3]!) at = list[at + 3]!;
  return at < list[array + 3]! ? tokenAt(tokens, at) : null;
}
