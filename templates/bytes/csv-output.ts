import { failRow, showValue } from "../row-error.js";
import { decodeText } from "./memory.js";
import { copyPlainText, writeByte, writeInteger, writeText, type OutputBuffer } from "./output.js";

/** An empty string is quoted too, which tells it from NULL. */
export function writeCsvText(output: OutputBuffer, text: string, delimiter: number): void {
  const to = copyPlainText(output, text, output.at, delimiter);
  if (to > output.at) return void (output.at = to);
  const isPlain = text !== "" && !/["\n\r]/.test(text) && !text.includes(String.fromCharCode(delimiter));
  writeText(output, isPlain ? text : `"${text.replaceAll('"', '""')}"`);
}

export function writeCsvSpan(output: OutputBuffer, start: number, end: number, delimiter: number): void {
  if (output.at + 2 * (end - start) < output.limit)
    output.at = output.memory.copyAsCsv(start, end, output.at, delimiter);
  else if (start >= 0) writeCsvText(output, decodeText(output.memory.bytes, start, end), delimiter);
}

/** Sets a cell for `writeCsvCells`. Each takes two numbers, so `at` is even. */
export function setSpanCell(picks: Int32Array, at: number, start: number, end: number): void {
  picks[at] = start;
  picks[at + 1] = end;
}

export function setIntegerCell(picks: Int32Array, at: number, value: number | null): void {
  picks[at] = value ?? -1;
  picks[at + 1] = value === null ? -1 : -2;
}

function writeEachCell(output: OutputBuffer, count: number, delimiter: number): void {
  const { picks } = output.memory;
  for (let at = 0; at < 2 * count; at += 2) {
    if (at > 0) writeByte(output, delimiter);
    if (picks[at + 1] === -2) writeInteger(output, picks[at]!);
    else writeCsvSpan(output, picks[at]!, picks[at + 1]!, delimiter);
  }
}

/** Writes the cells that have been set, in one call of the scanner. */
export function writeCsvCells(output: OutputBuffer, count: number, delimiter: number): void {
  const to = output.memory.copyCsvCells(count, output.at, output.limit, delimiter);
  if (to < 0) writeEachCell(output, count, delimiter);
  else output.at = to;
}

/** Joins the parts of an array or a row, as Flink does in a CSV cell. */
export function joinElements(parts: readonly string[], delimiter: string, where: string): string {
  const clash = parts.find((part) => part.includes(delimiter));
  return clash === undefined
    ? parts.join(delimiter)
    : failRow(`${showValue(clash)} holds the element delimiter`, where);
}
