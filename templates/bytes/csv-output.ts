import { failRow, showValue } from "../row-error.js";
import { decodeText } from "./memory.js";
import { copyPlainSpan, writeText, type OutputBuffer } from "./output.js";

/** An empty string is quoted too, which tells it from NULL. */
export function writeCsvText(output: OutputBuffer, text: string, delimiter: number): void {
  let isPlain = text !== "";
  for (let i = 0; isPlain && i < text.length; i++) {
    const code = text.charCodeAt(i);
    isPlain = code !== delimiter && code !== 0x22 && code !== 0x0a && code !== 0x0d;
  }
  writeText(output, isPlain ? text : `"${text.replaceAll('"', '""')}"`);
}

export function writeCsvSpan(output: OutputBuffer, start: number, end: number, delimiter: number): void {
  if (start < 0 || (start < end && copyPlainSpan(output, start, end, delimiter))) return;
  writeCsvText(output, decodeText(output.memory.bytes, start, end), delimiter);
}

/** Joins the parts of an array or a row, as Flink does in a CSV cell. */
export function joinElements(parts: readonly string[], delimiter: string, where: string): string {
  const clash = parts.find((part) => part.includes(delimiter));
  return clash === undefined
    ? parts.join(delimiter)
    : failRow(`${showValue(clash)} holds the element delimiter`, where);
}
