import { UTF8_ENCODER } from "../values/binary.js";
import type { Long } from "../values/long.js";

/** Collects output, and hands it to `write` in chunks that end with a whole row. */
export interface OutputBuffer {
  bytes: Uint8Array;
  length: number;
  readonly write: (chunk: Uint8Array) => void;
}

const FLUSH_SIZE = 128 * 1024;

export function createOutput(write: (chunk: Uint8Array) => void): OutputBuffer {
  return { bytes: new Uint8Array(64), length: 0, write };
}

/** Makes room for `more` bytes, and gives the array to write them to. */
export function reserveOutput(output: OutputBuffer, more: number): Uint8Array {
  if (output.length + more > output.bytes.length) {
    const bytes = new Uint8Array(2 * (output.length + more));
    bytes.set(output.bytes);
    output.bytes = bytes;
  }
  return output.bytes;
}

export function flushOutput(output: OutputBuffer): void {
  const chunk = output.bytes.slice(0, output.length);
  output.length = 0;
  if (chunk.length > 0) output.write(chunk);
}

export function writeByte(output: OutputBuffer, byte: number): void {
  reserveOutput(output, 1)[output.length++] = byte;
}

export function endLine(output: OutputBuffer): void {
  writeByte(output, 0x0a);
  if (output.length >= FLUSH_SIZE) flushOutput(output);
}

export function writeText(output: OutputBuffer, text: string): void {
  const bytes = reserveOutput(output, 3 * text.length);
  let to = output.length;
  let i = 0;
  // TextEncoder costs more to call than a short ASCII value costs to copy.
  if (text.length < 48)
    for (; i < text.length && text.charCodeAt(i) < 0x80; i++) bytes[to++] = text.charCodeAt(i);
  if (i < text.length) to += UTF8_ENCODER.encodeInto(text.slice(i), bytes.subarray(to)).written;
  output.length = to;
}

export function writeInteger(output: OutputBuffer, value: Long): void {
  if (typeof value !== "number" || value < 0 || value > 0x7fffffff) return writeText(output, `${value}`);
  const bytes = reserveOutput(output, 10);
  let to = output.length + 1;
  for (let power = 10; power <= value; power *= 10) to++;
  output.length = to;
  let rest = value | 0;
  do bytes[--to] = 0x30 + (rest % 10);
  while ((rest = (rest / 10) | 0) > 0);
}

/** Copies a span if none of its bytes is in `special`, and tells whether it did. */
export function copyPlainSpan(
  output: OutputBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
  special: Uint8Array,
): boolean {
  const copy = reserveOutput(output, end - start);
  let to = output.length;
  let found = 0;
  for (let at = start; at < end; at++) found |= special[(copy[to++] = bytes[at]!)]!;
  if (found === 0) output.length = to;
  return found === 0;
}
