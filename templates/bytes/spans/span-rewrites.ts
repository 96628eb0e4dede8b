import { decodeForm } from "../../text/encodings.js";
import { flinkPad, sparkInitcap } from "../../text/strings.js";
import { toUtf8 } from "../../values/binary.js";
import { characterLength, decodeText, type StoredText } from "../memory.js";
import { countCharacters, skipCharacters } from "./span-characters.js";
import { byteSet, findBytes } from "./spans.js";
import { appendSpan, appendStored, appendString, requireRoom, type TextBuilder } from "./text-builder.js";

export function appendReplaced(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  search: Uint8Array,
  replacement: StoredText,
): number {
  for (let at; (at = findBytes(builder.memory, start, end, search)) < end; start = at + search.length)
    to = appendStored(builder, appendSpan(builder, to, start, at), replacement);
  return appendSpan(builder, to, start, end);
}

/** The UTF-8 of the characters met so far in the other case, by twice their code point, plus 1 for upper case. */
const CASED_CHARACTERS = new Map<number, Uint8Array>();

function casedCharacter(code: number, isUpper: boolean): Uint8Array {
  const key = 2 * code + Number(isUpper);
  let cased = CASED_CHARACTERS.get(key);
  if (cased === undefined) {
    const character = String.fromCharCode(code);
    CASED_CHARACTERS.set(key, (cased = toUtf8(isUpper ? character.toUpperCase() : character.toLowerCase())));
  }
  return cased;
}

function appendCasedAny(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  isUpper: boolean,
): number {
  const { bytes } = builder.memory;
  const first = to;
  for (let at = start; at < end;) {
    requireRoom(builder, to + end - at + 4);
    const lead = bytes[at]!;
    if (lead < 0x80) {
      const stop = builder.copyCased(at, end, to, isUpper ? 0x61 : 0x41);
      to += stop - at;
      at = stop;
      continue;
    }
    const code = ((lead & 0x1f) << 6) | (bytes[at + 1]! & 0x3f);
    // The lower case of a sigma depends on its neighbours.
    if (lead >= 0xe0 || code === 0x3a3) {
      const text = decodeText(bytes, start, end);
      return appendString(builder, first, isUpper ? text.toUpperCase() : text.toLowerCase());
    }
    const cased = casedCharacter(code, isUpper);
    for (let i = 0; i < cased.length; i++) bytes[to++] = cased[i]!;
    at += 2;
  }
  return to;
}

/** The rest is apart so that this stays small enough to be inlined. */
function appendCased(builder: TextBuilder, to: number, start: number, end: number, isUpper: boolean): number {
  requireRoom(builder, to + end - start);
  const isAscii = builder.copyCased(start, end, to, isUpper ? 0x61 : 0x41) === end;
  return isAscii ? to + end - start : appendCasedAny(builder, to, start, end, isUpper);
}

export function appendUpper(builder: TextBuilder, to: number, start: number, end: number): number {
  return appendCased(builder, to, start, end, true);
}

export function appendLower(builder: TextBuilder, to: number, start: number, end: number): number {
  return appendCased(builder, to, start, end, false);
}

/** The value of a hexadecimal digit, or -1. */
export function hexDigit(byte: number): number {
  if ((byte - 0x30) >>> 0 < 10) return byte - 0x30;
  return ((byte | 0x20) - 0x61) >>> 0 < 6 ? (byte | 0x20) - 0x57 : -1;
}

/** `decodeForm` on a span. Gives -1 for a broken `%`. */
export function appendFormDecoded(builder: TextBuilder, to: number, start: number, end: number): number {
  const { memory } = builder;
  const { bytes } = memory;
  const first = to;
  let escapedBits = 0;
  for (let at = start; at < end;) {
    const byte = bytes[at]!;
    if (byte === 0x25) {
      const escaped = at + 2 < end ? (hexDigit(bytes[at + 1]!) << 4) | hexDigit(bytes[at + 2]!) : -1;
      if (escaped < 0) return -1;
      escapedBits |= bytes[to++] = escaped;
      at += 3;
    } else if (byte === 0x2b) {
      bytes[to++] = 0x20;
      at++;
    } else {
      const stop = memory.findEither(at, end, 0x25, 0x2b);
      to = appendSpan(builder, to, at, stop);
      at = stop;
    }
  }
  for (let at = first, length; escapedBits >= 0x80 && at < to; at += length) {
    length = characterLength(bytes, at);
    if (length === 0 || at + length > to)
      return appendString(builder, first, decodeForm(decodeText(bytes, start, end))!);
  }
  return to;
}

const FORM_BYTES = byteSet("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz.*-");

/** `encodeForm` on a span. */
export function appendFormEncoded(builder: TextBuilder, to: number, start: number, end: number): number {
  const { bytes } = builder.memory;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    requireRoom(builder, to + 3);
    if (byte === 0x20 || FORM_BYTES[byte] === 1) bytes[to++] = byte === 0x20 ? 0x2b : byte;
    else {
      bytes[to++] = 0x25;
      bytes[to++] = "0123456789ABCDEF".charCodeAt(byte >> 4);
      bytes[to++] = "0123456789ABCDEF".charCodeAt(byte & 15);
    }
  }
  return to;
}

export function appendReversed(builder: TextBuilder, to: number, start: number, end: number): number {
  const { bytes } = builder.memory;
  requireRoom(builder, to + end - start);
  while (end > start) {
    let first = end - 1;
    while ((bytes[first]! & 0xc0) === 0x80) first--;
    for (let at = first; at < end; at++) bytes[to++] = bytes[at]!;
    end = first;
  }
  return to;
}

/** What each byte becomes, or -1 if it is dropped. Both texts are ASCII. */
export function translationTable(from: string, to: string): Int16Array {
  return Int16Array.from({ length: 256 }, (_, byte) => {
    const at = from.indexOf(String.fromCharCode(byte));
    return at < 0 ? byte : at < to.length ? to.charCodeAt(at) : -1;
  });
}

export function appendTranslated(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  table: Int16Array,
): number {
  const { bytes } = builder.memory;
  requireRoom(builder, to + end - start);
  for (let at = start; at < end; at++) {
    const byte = table[bytes[at]!]!;
    if (byte >= 0) bytes[to++] = byte;
  }
  return to;
}

/** INITCAP, for which a word ends at a space in Spark, and in Flink at anything but an ASCII letter or digit. */
export function appendInitcap(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  isSpark: boolean,
): number {
  const { memory } = builder;
  const { bytes } = memory;
  if (isSpark && memory.findNonAscii(start, end) < end)
    return appendString(builder, to, sparkInitcap(decodeText(bytes, start, end)));
  requireRoom(builder, to + end - start);
  let isInWord = false;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    const isLetter = ((byte | 0x20) - 0x61) >>> 0 < 26;
    bytes[to++] = !isLetter ? byte : isInWord ? byte | 0x20 : byte & 0xdf;
    isInWord = isSpark ? byte !== 0x20 : isLetter || (byte - 0x30) >>> 0 < 10;
  }
  return to;
}

interface Padding {
  readonly length: number;
  /** ASCII, and not empty. */
  readonly text: string;
  readonly atStart: boolean;
  /** Flink counts UTF-16 units, where Spark counts code points. */
  readonly countsUnits: boolean;
}

export function appendPadded(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  padding: Padding,
): number {
  const { memory } = builder;
  const { bytes } = memory;
  const { length, text, atStart } = padding;
  const stop = skipCharacters(memory, start, end, length);
  const count = countCharacters(memory, start, stop);
  // Only a character of four bytes is two units.
  if (
    padding.countsUnits &&
    stop - start >= count + 3 &&
    bytes.subarray(start, stop).some((byte) => byte >= 0xf0)
  )
    return appendString(builder, to, flinkPad(decodeText(bytes, start, end), length, text, atStart, "")!);
  if (!atStart) to = appendSpan(builder, to, start, stop);
  for (let i = 0, next = 0; i < length - count; i++, next = next + 1 < text.length ? next + 1 : 0)
    bytes[to++] = text.charCodeAt(next);
  return atStart ? appendSpan(builder, to, start, stop) : to;
}
