import { sharedKernels } from "./kernels.js";
import { createKeyScan, keyRules, readKeys, type KeyQuery, type KeyRules, type KeyScan } from "./key-scan.js";
import { KEY_SEARCH_BINARY } from "./key-search-binary.js";
import { claimTable, type Memory } from "./memory.js";

interface SearchKernel {
  /** Does the work of `scanTexts`. */
  search(table: number, texts: number, count: number, stride: number): void;
}

/** Lays out the table of key-search.wat: the rules, an entry for each key, and their patterns. Undefined without room. */
function layOutSearch(
  { memory, rules, patterns, bareValue }: KeyRules,
  delimiter: number,
): number | undefined {
  const at = claimTable(
    memory,
    patterns.reduce((size, { bytes }) => size + 16 + bytes.length, 16),
  );
  if (at === undefined) return undefined;
  const words = new Int32Array(memory.bytes.buffer, at, 4 + 4 * patterns.length);
  words.set([patterns.length, delimiter, Number(rules === "KEYVALUE"), bareValue ?? -1]);
  let text = at + words.byteLength;
  patterns.forEach(({ bytes, keyLength }, i) => {
    // The outline is the start that every pair with the key has.
    const [bareLength, outline] = bareValue === undefined ? [2 ** 30, bytes.length] : [keyLength, keyLength];
    words.set([text, bytes.length, bareLength, Math.min(outline, 32)], 4 + 4 * i);
    memory.bytes.set(bytes, text);
    text += bytes.length;
  });
  return at;
}

/** A scan that searches for each key in turn, which is quickest for a few. It takes one separator, and no MULTI_KEYVALUE. */
export function keySearch(memory: Memory, query: KeyQuery, delimiter: number): KeyScan {
  const rules = keyRules(memory, query);
  const kernel = sharedKernels<SearchKernel>(KEY_SEARCH_BINARY, memory.wasm);
  const findable = rules.patterns.filter(({ bytes }) => !bytes.includes(delimiter));
  const table = kernel && findable.length === query.keys.length ? layOutSearch(rules, delimiter) : undefined;
  return createKeyScan(
    rules,
    kernel && table !== undefined
      ? (texts, count, stride) => kernel.search(table, texts, count, stride)
      : readKeys(rules, { gap: 1, list: (start, end) => memory.list(start, end, delimiter) }),
  );
}
