import { decodeText } from "./input.js";
import { copyPlainSpan, writeText, type OutputBuffer } from "./output.js";
import { byteSet } from "./spans.js";

/** The characters that put a cell in quotes. */
export function csvSpecials(delimiter: string): Uint8Array {
  return byteSet(`${delimiter}"\r\n`);
}

/** An empty string is quoted too, which tells it from NULL. */
export function writeCsvText(output: OutputBuffer, text: string, special: Uint8Array): void {
  let plain = text !== "";
  for (let i = 0; plain && i < text.length; i++)
    plain = text.charCodeAt(i) > 0x7f || special[text.charCodeAt(i)] === 0;
  writeText(output, plain ? text : `"${text.replaceAll('"', '""')}"`);
}

export function writeCsvSpan(
  output: OutputBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
  special: Uint8Array,
): void {
  if (start < 0 || (start < end && copyPlainSpan(output, bytes, start, end, special))) return;
  writeCsvText(output, decodeText(bytes, start, end), special);
}
