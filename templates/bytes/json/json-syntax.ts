import { failRow, showValue } from "../../row-error.js";
import { toUtf8 } from "../../values/binary.js";
import { decodeText, type Memory } from "../memory.js";

export const MAX_JSON_DEPTH = 500;

export function failJson(memory: Memory, at: number, end: number, expected: string): never {
  const found =
    at < end ? showValue(decodeText(memory.bytes, at, Math.min(end, at + 20))) : "the end of the line";
  return failRow(`broken JSON: expected ${expected}, found ${found}`);
}

export function skipJsonSpace(bytes: Uint8Array, at: number, end: number): number {
  while (at < end && (bytes[at] === 0x20 || bytes[at] === 0x09 || bytes[at] === 0x0d || bytes[at] === 0x0a))
    at++;
  return at;
}

/** Checks that `byte` is at `at`, and gives the position of what follows it. */
export function skipJsonPunctuation(memory: Memory, at: number, end: number, byte: number): number {
  if (at >= end || memory.bytes[at] !== byte) failJson(memory, at, end, `\`${String.fromCharCode(byte)}\``);
  return skipJsonSpace(memory.bytes, at + 1, end);
}

/** The position of the quote that closes a string, looking from `at` inside it. */
export function findStringEnd(memory: Memory, at: number, end: number): number {
  while ((at = memory.findEither(at, end, 0x22, 0x5c)) < end && memory.bytes[at] === 0x5c) at += 2;
  return at < end ? at : failJson(memory, at, end, "a closing quote");
}

function skipDigits(memory: Memory, start: number, end: number): number {
  const { bytes } = memory;
  let at = start;
  while (at < end && bytes[at]! >= 0x30 && bytes[at]! <= 0x39) at++;
  return at > start ? at : failJson(memory, start, end, "a value");
}

/** By their first byte. The last three are not JSON, but Python writes them. */
const JSON_WORDS = new Map(
  ["true", "false", "null", "NaN", "Infinity", "-Infinity"].map((word) => [word.charCodeAt(0), word]),
);

function skipJsonScalar(memory: Memory, at: number, end: number): number {
  const { bytes } = memory;
  const first = bytes[at];
  const digit = bytes[first === 0x2d ? at + 1 : at]!;
  if (digit > 0x39) {
    const word = JSON_WORDS.get(first!) ?? failJson(memory, at, end, "a value");
    for (let i = 1; i < word.length; i++)
      if (at + i >= end || bytes[at + i] !== word.charCodeAt(i)) failJson(memory, at, end, "a value");
    return at + word.length;
  }
  at = skipDigits(memory, first === 0x2d ? at + 1 : at, end);
  if (at < end && bytes[at] === 0x2e) at = skipDigits(memory, at + 1, end);
  if (at < end && (bytes[at]! | 0x20) === 0x65)
    at = skipDigits(memory, bytes[at + 1] === 0x2b || bytes[at + 1] === 0x2d ? at + 2 : at + 1, end);
  return at;
}

/** Checks the syntax of the value at `at` without building it, and gives the position after it. */
export function skipJsonValue(memory: Memory, at: number, end: number, depth: number): number {
  const { bytes } = memory;
  const first = at < end ? bytes[at]! : failJson(memory, at, end, "a value");
  if (first === 0x22) return findStringEnd(memory, at + 1, end) + 1;
  if (first !== 0x7b && first !== 0x5b) return skipJsonScalar(memory, at, end);
  if (depth > MAX_JSON_DEPTH) failRow(`the JSON is nested more than ${MAX_JSON_DEPTH} deep`);
  // In ASCII, each closing bracket is two after its opening one.
  const closing = first + 2;
  at = skipJsonSpace(bytes, at + 1, end);
  for (let items = 0; at >= end || bytes[at] !== closing; items++) {
    if (items > 0) at = skipJsonPunctuation(memory, at, end, 0x2c);
    if (first === 0x7b) {
      if (bytes[at] !== 0x22) failJson(memory, at, end, "a field name");
      at = skipJsonPunctuation(
        memory,
        skipJsonSpace(bytes, findStringEnd(memory, at + 1, end) + 1, end),
        end,
        0x3a,
      );
    }
    at = skipJsonSpace(bytes, skipJsonValue(memory, at, end, depth + 1), end);
  }
  return at + 1;
}

/** Writes the inside of a string without its escapes, and gives where that ends. */
export function unescapeJson(memory: Memory, start: number, end: number, to: number): number {
  const { bytes } = memory;
  for (let at = start; at < end;) {
    if (bytes[at] !== 0x5c) bytes[to++] = bytes[at++]!;
    else if (bytes[at + 1] !== 0x75) {
      const index = '"\\/bfnrt'.indexOf(String.fromCharCode(bytes[at + 1]!));
      bytes[to++] = index < 0 ? failJson(memory, at, end, "an escape") : '"\\/\b\f\n\r\t'.charCodeAt(index);
      at += 2;
    } else {
      // A run is converted as a whole, because one character may take two escapes.
      let units = "";
      for (; at < end && bytes[at] === 0x5c && bytes[at + 1] === 0x75; at += 6) {
        const digits = decodeText(bytes, at + 2, Math.min(at + 6, end));
        units += /^[\da-f]{4}$/i.test(digits)
          ? String.fromCharCode(parseInt(digits, 16))
          : failJson(memory, at, end, "an escape");
      }
      for (const byte of toUtf8(units)) bytes[to++] = byte;
    }
  }
  return to;
}
