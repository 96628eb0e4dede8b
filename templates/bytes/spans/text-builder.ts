import { toUtf8 } from "../../values/binary.js";
import { sharedKernels } from "../kernels.js";
import { claimSpare, spareFor, type Memory, type StoredText } from "../memory.js";
import { COPY_BINARY } from "./copy-binary.js";

interface Copier {
  /** Copies a span to `to`, and gives where the copy ends. */
  copy: (start: number, end: number, to: number) => number;
  /** Copies up to the first byte that is not ASCII, and gives its position. The 26 letters from `first` change case. */
  copyCased: (start: number, end: number, to: number, first: number) => number;
}

/**
 * Where one expression writes its text, over what it wrote the time before. Each `append` function takes the
 * position at which the text ends so far, and gives that at which it then ends.
 */
export interface TextBuilder extends Copier {
  readonly memory: Memory;
  /** Where the text starts, and how far it may go. */
  start: number;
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
  const { copy, copyCased } = sharedKernels<Copier>(COPY_BINARY, memory.wasm) ?? plainCopier(memory);
  const builder = { memory, start: 0, limit: 0, copy, copyCased };
  const spare = claimSpare(memory);
  function place(): void {
    builder.start = spareFor(memory, spare, memory.inputAt);
    builder.limit = builder.start + memory.capacity - 16;
  }
  place();
  memory.afterGrowth.push(place);
  return builder;
}

function failLength(): never {
  throw new RangeError("A computed string is too long for the memory of this query");
}

/** Only a record of many megabytes can outgrow the room that `stretch` has reserved. */
export function requireRoom(builder: TextBuilder, end: number): void {
  if (end > builder.limit) failLength();
}

export function appendSpan(builder: TextBuilder, to: number, start: number, end: number): number {
  requireRoom(builder, to + end - start);
  return start < end ? builder.copy(start, end, to) : to;
}

export function appendByte(builder: TextBuilder, to: number, byte: number): number {
  requireRoom(builder, to + 1);
  builder.memory.bytes[to] = byte;
  return to + 1;
}

export function appendStored(builder: TextBuilder, to: number, { start, end }: StoredText): number {
  return appendSpan(builder, to, start, end);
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
