import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { listByte } from "../spans/searches.js";
import { createKeyScan, keyRules, readKeys, type KeyQuery, type KeyRules, type KeyScan } from "./key-scan.js";
import { KEY_SEARCH_BINARY } from "./key-search-binary.js";

/** Both do the work of `scanTexts`. */
interface SearchKernels {
  /** Searches each text for each key in turn, up to where it is. */
  search(table: number, texts: number, count: number, stride: number): void;
  /** Passes once over all the texts, for two or three keys. Gives 0, with nothing done, unless the texts lie close together. */
  sieve(table: number, texts: number, count: number, stride: number): number;
}

/** The start that every pair with a key has. */
function outlinesOf({ patterns, bareValue }: KeyRules): Uint8Array[] {
  return patterns.map(({ bytes, keyLength }) =>
    bytes.subarray(0, Math.min(bareValue === undefined ? bytes.length : keyLength, 32)),
  );
}

/** Lays out the table of key-search.wat: the rules, room for the sieve, an entry for each key, and their patterns. */
function layOutSearch(rules: KeyRules, delimiter: number): number | undefined {
  const { memory, patterns, bareValue } = rules;
  const at = claimTable(
    memory,
    patterns.reduce((size, { bytes }) => size + 16 + bytes.length, 64),
  );
  if (at === undefined) return undefined;
  const words = new Int32Array(memory.bytes.buffer, at, 16 + 4 * patterns.length);
  words.set([patterns.length, delimiter, Number(rules.rules === "KEYVALUE"), bareValue ?? -1]);
  const outlines = outlinesOf(rules);
  let text = at + words.byteLength;
  patterns.forEach(({ bytes, keyLength }, i) => {
    words.set(
      [text, bytes.length, bareValue === undefined ? 2 ** 30 : keyLength, outlines[i]!.length],
      16 + 4 * i,
    );
    memory.bytes.set(bytes, text);
    text += bytes.length;
  });
  return at;
}

/**
 * The sieve needs a place in the outlines at which the low half of the byte tells the keys apart, and it confirms the key by
 * the byte at a second place. Tells whether there are such places.
 */
function layOutSieve(rules: KeyRules, table: number): boolean {
  const { bytes, view } = rules.memory;
  const outlines = outlinesOf(rules);
  const shortest = Math.min(...outlines.map(({ length }) => length));
  if (outlines.length < 2 || outlines.length > 3 || shortest < 2) return false;
  for (let telling = 0; telling < shortest; telling++) {
    const halves = outlines.map((outline) => outline[telling]! & 15);
    if (new Set(halves).size < halves.length) continue;
    const confirming = telling === shortest - 1 ? 0 : shortest - 1;
    view.setInt32(table + 16, telling, true);
    view.setInt32(table + 20, confirming, true);
    halves.forEach((half, key) => {
      bytes[table + 32 + half] = outlines[key]![confirming]!;
      bytes[table + 48 + half] = key;
    });
    return true;
  }
  return false;
}

/** A scan that visits only the pairs with its keys, which is quickest for a few. It takes one separator, and no MULTI_KEYVALUE. */
export function keySearch(memory: Memory, query: KeyQuery, delimiter: number): KeyScan {
  const rules = keyRules(memory, query);
  const kernels = sharedKernels<SearchKernels>(KEY_SEARCH_BINARY, memory.wasm);
  const findable = rules.patterns.filter(({ bytes }) => !bytes.includes(delimiter));
  const table = kernels && findable.length === query.keys.length ? layOutSearch(rules, delimiter) : undefined;
  if (!kernels || table === undefined)
    return createKeyScan(
      rules,
      readKeys(rules, { gap: 1, list: (start, end) => listByte(memory, start, end, delimiter) }),
    );
  const hasSieve = layOutSieve(rules, table);
  return createKeyScan(rules, (texts, count, stride) => {
    if (count === 1 || !hasSieve || kernels.sieve(table, texts, count, stride) === 0)
      kernels.search(table, texts, count, stride);
  });
}
