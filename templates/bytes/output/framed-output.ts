// Writes the records of framed-format.ts.
import {
  FRAME_HEAD,
  FRAMED_LIST,
  FRAMED_NULL,
  FRAMED_SCALAR,
  writeFrameNumber,
  type FramedValue,
} from "../input/framed-format.js";
import { spillOutput, writeText, type OutputBuffer } from "./output.js";

/** How many bytes the output holds, with those that a long row has spilled. */
function outputLength({ at, memory, spilled }: OutputBuffer): number {
  let length = at - memory.outputAt;
  for (let i = 0; i < spilled.length; i++) length += spilled[i]!.length;
  return length;
}

/** Starts a record or a cell, and gives what `closeFrame` takes once its bytes are written. */
export function openFrame(output: OutputBuffer, tag: number): number {
  if (output.at + FRAME_HEAD > output.limit) spillOutput(output);
  writeFrameNumber(output.memory.view, output.at, tag);
  output.at += FRAME_HEAD;
  return outputLength(output);
}

export function closeFrame(output: OutputBuffer, opened: number): void {
  const size = outputLength(output) - opened;
  let back = size - (output.at - output.memory.outputAt);
  if (back < 0) return writeFrameNumber(output.memory.view, output.at - size - 4, size);
  for (let i = output.spilled.length - 1; ; i--) {
    const { buffer, byteOffset, length } = output.spilled[i]!;
    if (back < length) return writeFrameNumber(new DataView(buffer, byteOffset), length - back - 4, size);
    back -= length;
  }
}

/** Writes nothing for NULL. */
export function writeFramedSpan(output: OutputBuffer, column: number, start: number, end: number): void {
  if (start < 0) return;
  const opened = openFrame(output, 4 * column + FRAMED_SCALAR);
  const { bytes } = output.memory;
  if (output.at + end - start > output.limit) {
    spillOutput(output);
    output.spilled.push(bytes.slice(start, end));
  } else {
    bytes.copyWithin(output.at, start, end);
    output.at += end - start;
  }
  closeFrame(output, opened);
}

export function writeFramedValue(output: OutputBuffer, column: number, value: FramedValue): void {
  const kind = value === null ? FRAMED_NULL : typeof value === "string" ? FRAMED_SCALAR : FRAMED_LIST;
  const opened = openFrame(output, 4 * column + kind);
  if (typeof value === "string") writeText(output, value);
  else for (const item of value ?? []) writeFramedValue(output, 0, item);
  closeFrame(output, opened);
}
