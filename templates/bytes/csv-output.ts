import { failRow, showValue } from "../row-error.js";
import { decodeText } from "./memory.js";
import { copyPlainText, writeText, type OutputBuffer } from "./output.js";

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

/** Joins the parts of an array or a row, as Flink does in a CSV cell. */
export function joinElements(parts: readonly string[], delimiter: string, where: string): string {
  const clash = parts.find((part) => part.includes(delimiter));
  return clash === undefined
    ? parts.join(delimiter)
    : failRow(`${showValue(clash)} holds the element delimiter`, where);
}
