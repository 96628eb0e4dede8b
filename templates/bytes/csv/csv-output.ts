import { failRow, showValue } from "../../row-error.js";
import { UTF8_ENCODER } from "../../values/binary.js";
import { decodeText } from "../memory.js";
import { copyPlainText, writeText, type OutputBuffer } from "../output/output.js";
import { csvCopier } from "../output/text-copies.js";

function copyCsvCell(output: OutputBuffer, start: number, end: number, delimiter: number): void {
  output.at = (output.csvCell ??= csvCopier(output.memory))(start, end, output.at, delimiter);
}

/** An empty string is quoted too, which tells it from NULL. */
export function writeCsvText(output: OutputBuffer, text: string, delimiter: number): void {
  const to = copyPlainText(output, text, output.at, delimiter);
  if (to > output.at) return void (output.at = to);
  // The text is encoded beyond where its cell can reach, even if each of its bytes is a quote.
  const start = output.at + 6 * text.length + 64;
  if (start + 3 * text.length > output.limit) return writeLongCsvText(output, text, delimiter);
  const { written } = UTF8_ENCODER.encodeInto(text, output.memory.bytes.subarray(start));
  copyCsvCell(output, start, start + written, delimiter);
}

function writeLongCsvText(output: OutputBuffer, text: string, delimiter: number): void {
  const isPlain = text !== "" && !/["\n\r]/.test(text) && !text.includes(String.fromCharCode(delimiter));
  writeText(output, isPlain ? text : `"${text.replaceAll('"', '""')}"`);
}

export function writeCsvSpan(output: OutputBuffer, start: number, end: number, delimiter: number): void {
  if (output.at + 2 * (end - start) < output.limit) copyCsvCell(output, start, end, delimiter);
  else if (start >= 0) writeCsvText(output, decodeText(output.memory.bytes, start, end), delimiter);
}

/** Joins the parts of an array or a row, as Flink does in a CSV cell. */
export function joinElements(parts: readonly string[], delimiter: string, where: string): string {
  const clash = parts.find((part) => part.includes(delimiter));
  return clash === undefined
    ? parts.join(delimiter)
    : failRow(`${showValue(clash)} holds the element delimiter`, where);
}
