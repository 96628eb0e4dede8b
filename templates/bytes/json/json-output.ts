import { failRow } from "../../row-error.js";
import { sharedKernels } from "../kernels.js";
import type { PairList } from "../key-value/pair-list.js";
import { decodeText, type Memory } from "../memory.js";
import { copyPlainText, writeByte, writeText, type OutputBuffer } from "../output/output.js";
import { jsonCopier } from "../output/text-copies.js";
import { JSON_OBJECT_BINARY } from "./json-object-binary.js";

export function writeJsonText(output: OutputBuffer, text: string | null): void {
  if (text === null) return writeText(output, "null");
  const to = copyPlainText(output, text, output.at + 1, 0x5c);
  if (to < 0) return writeText(output, JSON.stringify(text));
  const { bytes } = output.memory;
  bytes[output.at] = bytes[to] = 0x22;
  output.at = to + 1;
}

export function writeJsonSpan(output: OutputBuffer, start: number, end: number): void {
  const to =
    output.at + 2 * (end - start) < output.limit
      ? (output.jsonText ??= jsonCopier(output.memory))(start, end, output.at)
      : -1;
  if (to >= 0) output.at = to;
  else writeText(output, start < 0 ? "null" : JSON.stringify(decodeText(output.memory.bytes, start, end)));
}

/** Its function writes one or more pairs as an object, and gives where that ends, or -1 for a control character or past `limit`. */
function pairsCopier(memory: Memory): NonNullable<OutputBuffer["jsonPairs"]> {
  const kernel = sharedKernels<{ copyPairs: OutputBuffer["jsonPairs"] }>(JSON_OBJECT_BINARY, memory.wasm, {
    copyAsJson: jsonCopier(memory),
  });
  return kernel?.copyPairs ?? (() => -1);
}

export function writeJsonPairs(output: OutputBuffer, { count, spans, table }: PairList): void {
  const to =
    count > 0 && spans === table?.spans
      ? (output.jsonPairs ??= pairsCopier(output.memory))(table.at, count, output.at, output.limit)
      : -1;
  if (to >= 0) return void (output.at = to);
  if (count === 0) writeByte(output, 0x7b);
  for (let at = 0; at < 4 * count; at += 4) {
    writeByte(output, at === 0 ? 0x7b : 0x2c);
    writeJsonSpan(output, spans[at]!, spans[at + 1]!);
    writeByte(output, 0x3a);
    writeJsonSpan(output, spans[at + 2]!, spans[at + 3]!);
  }
  writeByte(output, 0x7d);
}

/** JSON.stringify, which costs more to call than a short text costs to check. */
export function textToJson(text: string): string {
  if (text.length > 32) return JSON.stringify(text);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x20 || code === 0x22 || code === 0x5c || code >= 0xd800) return JSON.stringify(text);
  }
  return `"${text}"`;
}

/** `key` and `value` give JSON. A key that is no string becomes one. */
export function mapToJson<K, V>(
  map: Map<K, V>,
  key: (key: K) => string,
  value: (value: V) => string,
): string {
  let fields = "";
  map.forEach((item, each) => {
    const name = key(each);
    fields += `${fields && ","}${name.startsWith('"') ? name : JSON.stringify(name)}:${value(item)}`;
  });
  return `{${fields}}`;
}

/** JSON can't tell a NULL key from the text "null". */
export function rejectNullKeys(value: unknown, where: string): void {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return;
  if (value instanceof Map && value.has(null)) failRow("a map with a NULL key can't be written", where);
  for (const inner of value instanceof Map ? value.values() : Object.values(value))
    rejectNullKeys(inner, where);
}
