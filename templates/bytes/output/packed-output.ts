import { isPackedNull, packedTextStart, skipPacked, unpackText, type Packed } from "../../state/packing.js";
import { writeCsvText } from "../csv/csv-output.js";
import { writeText, type OutputBuffer } from "./output.js";

/** Copies a packed text `margin` after the output's end, if it fits and has no control character, quote or `special`. Tells whether it did. */
function copyPacked(
  output: OutputBuffer,
  packed: Packed,
  place: number,
  special: number,
  margin: number,
): boolean {
  const { view } = packed;
  const start = packedTextStart(packed, place);
  const end = skipPacked(packed, place);
  const shift = output.at + margin - start;
  if (start === end || end + shift > output.limit || packed.hasSurrogates) return false;
  const target = output.memory.view;
  const specials = Math.imul(special, 0x01010101);
  for (let at = start; at < end; at += 4) {
    const word = view.getInt32(at, true);
    const quotes = word ^ 0x22222222;
    const others = word ^ specials;
    // A byte's top bit is set here only if that byte, or one before it, is below 0x20 or one of the two.
    const found =
      ((word - 0x20202020) & ~word) | ((quotes - 0x01010101) & ~quotes) | ((others - 0x01010101) & ~others);
    if (found & (end - at < 4 ? 0x80808080 >>> (8 * (4 - end + at)) : 0x80808080)) return false;
    target.setInt32(at + shift, word, true);
  }
  output.at = end + shift + margin;
  return true;
}

export function writeJsonPacked(output: OutputBuffer, packed: Packed, place: number): void {
  const { at, memory } = output;
  if (isPackedNull(packed, place)) writeText(output, "null");
  else if (copyPacked(output, packed, place, 0x5c, 1)) memory.bytes[at] = memory.bytes[output.at - 1] = 0x22;
  else writeText(output, JSON.stringify(unpackText(packed, place)));
}

export function writeCsvPacked(output: OutputBuffer, packed: Packed, place: number, delimiter: number): void {
  if (isPackedNull(packed, place) || copyPacked(output, packed, place, delimiter, 0)) return;
  const { at, memory } = output;
  // With only the delimiter in it, a text needs quotes around it and nothing else.
  if (copyPacked(output, packed, place, 0x22, 1)) memory.bytes[at] = memory.bytes[output.at - 1] = 0x22;
  else writeCsvText(output, unpackText(packed, place), delimiter);
}
