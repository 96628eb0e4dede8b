import { decodeForm } from "../text/encodings.js";
import { toUtf8 } from "../values/binary.js";
import { COPY_BINARY } from "./copy-binary.js";
import { loadKernels } from "./kernels.js";
import { characterLength, claimSpare, decodeText, type Memory, type StoredText } from "./memory.js";
import { findBytes } from "./spans.js";

interface Copier {
  /** Copies a span to `to`, and gives where the copy ends. */
  copy(start: number, end: number, to: number): number;
  /** Copies up to the first byte that is not ASCII, and gives its position. The 26 letters from `first` change case. */
  copyCased(start: number, end: number, to: number, first: number): number;
}

/**
 * Where one expression writes its text, over what it wrote the time before. Each `append` function takes the
 * position at which the text ends so far, and gives that at which it then ends.
 */
export interface TextBuilder extends Copier {
  readonly memory: Memory;
  readonly spare: number;
  limit: number;
}

function plainCopier(memory: Memory): Copier {
  return {
    copy(start, end, to) {
      memory.bytes.copyWithin(to, start, end);
      return to + end - start;
    },
    copyCased(start, end, to, first) {
      const { bytes } = memory;
      for (; start < end && bytes[start]! < 0x80; start++)
        bytes[to++] = (bytes[start]! - first) >>> 0 < 26 ? bytes[start]! ^ 0x20 : bytes[start]!;
      return start;
    },
  };
}

/** For a text of up to `stretch` times the length of the input. */
export function textBuilder(memory: Memory, stretch: number): TextBuilder {
  memory.stretch = Math.max(memory.stretch, stretch);
  const { copy, copyCased } =
    (memory.wasm && loadKernels<Copier>(COPY_BINARY, memory.wasm)) ?? plainCopier(memory);
  return { memory, spare: claimSpare(memory), limit: 0, copy, copyCased };
}

/** Gives where the text starts. */
export function startText(builder: TextBuilder): number {
  const { inputAt, capacity } = builder.memory;
  const start = inputAt + (2 + builder.spare) * capacity;
  builder.limit = start + capacity - 16;
  return start;
}

/** Only a record of many megabytes can outgrow the room that `stretch` has reserved. */
function requireRoom(builder: TextBuilder, end: number): void {
  if (end > builder.limit) throw new RangeError("A computed string is too long");
}

export function appendSpan(builder: TextBuilder, to: number, start: number, end: number): number {
  requireRoom(builder, to + end - start);
  return start < end ? builder.copy(start, end, to) : to;
}

export function appendStored(builder: TextBuilder, to: number, { bytes, start, end }: StoredText): number {
  if (end - start !== 1) return appendSpan(builder, to, start, end);
  requireRoom(builder, to + 1);
  builder.memory.bytes[to] = bytes[0]!;
  return to + 1;
}

export function appendString(builder: TextBuilder, to: number, text: string): number {
  const { bytes } = builder.memory;
  requireRoom(builder, to + text.length);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x80) bytes[to++] = code;
    else {
      const rest = toUtf8(text.slice(i));
      requireRoom(builder, to + rest.length);
      bytes.set(rest, to);
      return to + rest.length;
    }
  }
  return to;
}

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

function appendCased(builder: TextBuilder, to: number, start: number, end: number, isUpper: boolean): number {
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
