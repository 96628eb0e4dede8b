import { identityOf } from "../values/compare.js";
import { toLong } from "../values/long.js";
import { throughCodecs, type Codec } from "./codecs.js";

/** How a column of a key is packed: as it is, as a double, which may look like a BIGINT, or as its `identityOf`. */
type KeyColumn = "plain" | "double" | "identity";

/** Snapshots have some keys of several columns as the text that `identityOf` gives for their list. */
function keyToText(key: readonly unknown[], columns: readonly KeyColumn[]): string {
  return `[${key.map((value, i) => (columns[i] === "identity" ? value : identityOf(value))).join()}]`;
}

function keyFromText(text: string, columns: readonly KeyColumn[]): unknown[] {
  const items: string[] = [];
  let [start, depth] = [1, 0];
  for (const { 0: mark, index } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},]/g)) {
    depth += mark === "[" || mark === "{" ? 1 : mark === "]" || mark === "}" ? -1 : 0;
    if (depth > 0 && (depth > 1 || mark !== ",")) continue;
    items.push(text.slice(start, index));
    start = index + 1;
  }
  return items.map((item, i) => {
    if (columns[i] === "identity") return item;
    if (!/^[-\dNI]/.test(item)) return JSON.parse(item) as unknown;
    return columns[i] === "double" ? Number(item) : toLong(BigInt(item));
  });
}

/** Snapshots have a key of several columns as one text. */
export function compositeKeyCodec(columns: KeyColumn[], codecs: (Codec | null)[] = []): Codec {
  return {
    save: (key: unknown[]) => keyToText(throughCodecs(codecs, "save", key), columns),
    load: (text: string) => throughCodecs(codecs, "load", keyFromText(text, columns)),
  };
}
