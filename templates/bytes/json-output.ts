import { formatDouble } from "../values/floating.js";
import { decodeText } from "./input.js";
import { copyPlainSpan, writeByte, writeText, type OutputBuffer } from "./output.js";
import type { PairList } from "./pair-list.js";

const JSON_SPECIALS = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte < 0x20 || byte === 0x22 || byte === 0x5c),
);

export function writeJsonSpan(output: OutputBuffer, bytes: Uint8Array, start: number, end: number): void {
  if (start < 0) return writeText(output, "null");
  writeByte(output, 0x22);
  if (!copyPlainSpan(output, bytes, start, end, JSON_SPECIALS)) {
    writeText(output, JSON.stringify(decodeText(bytes, start, end)).slice(1, -1));
  }
  writeByte(output, 0x22);
}

export function writeJsonPairs(output: OutputBuffer, bytes: Uint8Array, { count, spans }: PairList): void {
  writeByte(output, 0x7b);
  for (let at = 0; at < 4 * count; at += 4) {
    if (at > 0) writeByte(output, 0x2c);
    writeJsonSpan(output, bytes, spans[at]!, spans[at + 1]!);
    writeByte(output, 0x3a);
    writeJsonSpan(output, bytes, spans[at + 2]!, spans[at + 3]!);
  }
  writeByte(output, 0x7d);
}

export function doubleToJson(value: number): string {
  return Number.isFinite(value) ? formatDouble(value) : `"${value}"`;
}

/** `key` and `value` give JSON. A key that is no string becomes one. */
export function mapToJson<K, V>(
  map: Map<K, V>,
  key: (key: K) => string,
  value: (value: V) => string,
): string {
  const fields = Array.from(map, (entry) => {
    const name = key(entry[0]);
    return `${name.startsWith('"') ? name : JSON.stringify(name)}:${value(entry[1])}`;
  });
  return `{${fields.join()}}`;
}
