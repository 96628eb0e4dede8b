import { handOver } from "../../row-error.js";
import { toUtf8, UTF8_ENCODER } from "../../values/binary.js";
import type { Long } from "../../values/long.js";
import { MEMORY_PADDING, type Memory } from "../memory.js";

/** Collects output in the processor's memory, and hands it to `write` in chunks that end with a whole row. */
export interface OutputBuffer {
  readonly memory: Memory;
  /** Where the next byte goes. */
  at: number;
  readonly limit: number;
  /** What a row too long for the buffer has pushed out of it. */
  spilled: Uint8Array[];
  readonly write: (chunk: Uint8Array) => void;
  readonly lendsChunks: boolean;
  /** What hands on the rows that wait inside the query, once a push has been read. */
  readonly afterPush: (() => void)[];
  /** A format's kernels, each loaded by the first value that needs it. */
  csvCell: ((start: number, end: number, to: number, delimiter: number) => number) | undefined;
  jsonText: ((start: number, end: number, to: number) => number) | undefined;
  jsonPairs: ((spans: number, pairs: number, to: number, limit: number) => number) | undefined;
}

export function createOutput(
  memory: Memory,
  write: (chunk: Uint8Array) => void,
  lendsChunks = false,
): OutputBuffer {
  return {
    memory,
    at: memory.outputAt,
    limit: memory.inputAt - MEMORY_PADDING,
    spilled: [],
    write,
    lendsChunks,
    afterPush: [],
    csvCell: undefined,
    jsonText: undefined,
    jsonPairs: undefined,
  };
}

export function spillOutput(output: OutputBuffer): void {
  const { bytes, outputAt } = output.memory;
  output.spilled.push(bytes.slice(outputAt, output.at));
  output.at = outputAt;
}

/** Empties the buffer, and gives what it held. */
export function takeOutput(output: OutputBuffer): Uint8Array {
  const { bytes, outputAt } = output.memory;
  const last = output.lendsChunks ? bytes.subarray(outputAt, output.at) : bytes.slice(outputAt, output.at);
  output.at = outputAt;
  if (output.spilled.length === 0) return last;
  const parts = [...output.spilled.splice(0), last];
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

export function flushOutput(output: OutputBuffer): void {
  output.memory.writeQueued?.();
  const chunk = takeOutput(output);
  if (chunk.length > 0) handOver(output.write, chunk);
}

export function writeByte(output: OutputBuffer, byte: number): void {
  if (output.at >= output.limit) spillOutput(output);
  output.memory.bytes[output.at++] = byte;
}

/** Whether the output should be handed on before another row starts. */
export function isNearlyFull({ at, limit, spilled }: OutputBuffer): boolean {
  return at > limit - 16 * 1024 || spilled.length > 0;
}

export function endLine(output: OutputBuffer): void {
  writeByte(output, 0x0a);
  if (isNearlyFull(output)) flushOutput(output);
}

export function writeText(output: OutputBuffer, text: string): void {
  let to = output.at;
  if (to + 3 * text.length > output.limit) {
    spillOutput(output);
    output.spilled.push(toUtf8(text));
    return;
  }
  const { bytes } = output.memory;
  let i = 0;
  // TextEncoder costs more to call than a short ASCII value costs to copy.
  if (text.length < 48)
    for (; i < text.length && text.charCodeAt(i) < 0x80; i++) bytes[to++] = text.charCodeAt(i);
  if (i < text.length) to += UTF8_ENCODER.encodeInto(text.slice(i), bytes.subarray(to)).written;
  output.at = to;
}

/** Copies a short text to `to`, and gives where it ends. Gives -1 unless it is printable ASCII with no quote or `special`. */
export function copyPlainText(
  { memory: { bytes }, limit }: OutputBuffer,
  text: string,
  to: number,
  special: number,
): number {
  if (text.length >= 48 || to + text.length >= limit) return -1;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x20 || code > 0x7e || code === 0x22 || code === special) return -1;
    bytes[to++] = code;
  }
  return to;
}

/** A constant of the output, such as a field's name, as words of 8 bytes. UTF-8 never spells a NaN, so they keep their bits. */
interface FixedText {
  readonly text: string;
  readonly length: number;
  readonly words: Float64Array;
}

export function fixedText(text: string): FixedText {
  const bytes = toUtf8(text);
  const words = new Float64Array(Math.ceil(bytes.length / 8));
  new Uint8Array(words.buffer).set(bytes);
  return { text, length: bytes.length, words };
}

export function writeFixed(output: OutputBuffer, { text, length, words }: FixedText): void {
  const { at } = output;
  if (at + length > output.limit) return writeText(output, text);
  for (let i = 0; i < words.length; i++) output.memory.view.setFloat64(at + 8 * i, words[i]!, true);
  output.at = at + length;
}

export function writeInteger(output: OutputBuffer, value: Long): void {
  if (typeof value !== "number" || output.at >= output.limit) writeText(output, `${value}`);
  else output.at = output.memory.writeDigits(value, output.at);
}
