import { toUtf8 } from "../../values/binary.js";
import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { listByte } from "../spans/searches.js";
import { KEY_MATCH_BINARY } from "./key-match-binary.js";
import {
  createKeyScan,
  keyRules,
  readKeys,
  type KeyPattern,
  type KeyQuery,
  type KeyRules,
  type KeyScan,
  type PairLister,
} from "./key-scan.js";

interface MatchKernels {
  /** As a `BatchLister`'s, for a delimiter of one byte. */
  listTexts(texts: number, count: number, delimiter: number): void;
  /** Does the work of `scanTexts` for texts that have been listed, with the first values at `values` in `picks`. */
  match(table: number, texts: number, count: number, stride: number, values: number): void;
}

export interface BatchLister extends PairLister {
  /** Lists the pairs of all the texts of a `scanTexts` in a row, and replaces the end of each with their number. */
  readonly listTexts?: ((texts: number, count: number) => void) | undefined;
}

/** The longest pattern that the kernel compares at once. */
const QUICK_PATTERN = 16;

/** A factor that sends patterns to as many free buckets as it can, by their first `size` bytes. */
function spreadPatterns(
  patterns: readonly KeyPattern[],
  size: number,
  isFree: (bucket: number) => boolean,
): { factor: bigint; buckets: number[] } {
  const words = patterns.map(({ bytes }) =>
    bytes.subarray(0, size).reduceRight((word, byte) => (word << 8n) | BigInt(byte), 0n),
  );
  let best = { factor: 0n, buckets: [] as number[], spread: -1 };
  for (let tries = 0, odd = 1n; tries < 8 && best.spread < new Set(words).size; tries++) {
    odd = BigInt.asUintN(64, odd * 0x9e3779b97f4a7c15n);
    // The shift makes the product ignore the bytes after those.
    const factor = BigInt.asUintN(64, odd << BigInt(64 - 8 * size));
    const buckets = words.map((word) => Number(BigInt.asUintN(8, (word * factor) >> 56n)));
    const spread = new Set(buckets.filter(isFree)).size;
    if (spread > best.spread) best = { factor, buckets, spread };
  }
  return best;
}

/** One pattern for each key. For MULTI_KEYVALUE also each separator alone, which makes a pair that starts with it unusual. */
function entryPatterns({ rules, patterns, separators }: KeyRules): KeyPattern[] {
  const strays = rules === "MULTI_KEYVALUE" ? separators : [];
  return [
    ...patterns.filter((_, i) => i % separators.length === 0),
    ...strays.map((separator) => ({ bytes: toUtf8(separator), keyLength: 1, slot: -1 })),
  ];
}

/** Writes the part of the table that doesn't depend on the keys. */
function layOutRules(
  { memory, rules, width, separators, bareValue }: KeyRules,
  gap: number,
  at: number,
): void {
  const firstBytes = separators.map((separator) => toUtf8(separator)[0]!);
  for (const byte of firstBytes) {
    memory.bytes[at + 3072 + byte] = 0xff;
    memory.bytes[at + 3328 + (byte & 15)]! |= 1 << (byte >> 4);
  }
  const flags = [rules === "KEYVALUE", rules === "MULTI_KEYVALUE", separators.length > 1].map(Number);
  new Int32Array(memory.bytes.buffer, at + 3344).set([
    4 * width,
    gap,
    ...flags,
    firstBytes[0]!,
    bareValue ?? -1,
  ]);
}

/**
 * Lays out the table of key-match.wat: 256 buckets, a factor for each first byte, the separators, the rules, an entry that
 * matches nothing, an entry of 48 bytes for each pattern, and their texts. Undefined without room.
 */
function layOutMatch(rules: KeyRules, gap: number): number | undefined {
  const { memory, bareValue } = rules;
  const patterns = entryPatterns(rules);
  const at = claimTable(
    memory,
    patterns.reduce((size, { bytes }) => size + 48 + bytes.length, 3440),
  );
  if (at === undefined) return undefined;
  layOutRules(rules, gap, at);
  const [isSet, leastValue] = [rules.separators.length > 1, Number(rules.rules === "MULTI_KEYVALUE")];
  const empty = at + 3392;
  const heads = new Int32Array(memory.bytes.buffer, at, 256).fill(empty);
  // No comparison passes the `lengthBits` of the empty entry.
  memory.view.setInt32(empty + 16, -1, true);
  let entry = empty + 48;
  let text = entry + 48 * patterns.length;

  function addEntry({ bytes, keyLength, slot }: KeyPattern, bucket: number): void {
    const compared = isSet ? keyLength : bytes.length;
    const nextEntry = heads[bucket] === empty ? 0 : heads[bucket]!;
    const fields = {
      lengthBits: 2 ** Math.min(compared, QUICK_PATTERN) - 1,
      // A shorter pair in this bucket is unusual.
      quickPair:
        compared <= QUICK_PATTERN && nextEntry === 0 && slot >= 0 ? bytes.length + leastValue : 2 ** 30,
      length: bytes.length,
      slot: 8 * slot,
      keyLength,
      bareLength: bareValue === undefined ? -1 : keyLength,
      text,
      nextEntry,
    };
    memory.bytes.set(bytes.subarray(0, QUICK_PATTERN), entry);
    new Int32Array(memory.bytes.buffer, entry + 16).set(Object.values(fields));
    memory.bytes.set(bytes, text);
    heads[bucket] = entry;
    entry += 48;
    text += bytes.length;
  }

  for (const first of new Set(patterns.map(({ bytes }) => bytes[0]!))) {
    const alike = patterns.filter(({ bytes }) => bytes[0] === first);
    const certain = alike.map(({ bytes, keyLength }) =>
      isSet || bareValue !== undefined ? keyLength : bytes.length,
    );
    // A pair with any other first byte has the factor 0, and so the first bucket.
    const { factor, buckets } = spreadPatterns(
      alike,
      Math.min(8, ...certain),
      (bucket) => bucket > 0 && heads[bucket] === empty,
    );
    memory.view.setBigUint64(at + 1024 + 8 * first, factor, true);
    alike.forEach((pattern, i) => addEntry(pattern, buckets[i]!));
  }
  return at;
}

/** A scan that lists all pairs and looks each up among the keys, which is quickest for many. */
export function keyMatch(memory: Memory, query: KeyQuery, lister: BatchLister): KeyScan {
  const rules = keyRules(memory, query);
  const { gap, list, listTexts } = lister;
  const kernels = sharedKernels<MatchKernels>(KEY_MATCH_BINARY, memory.wasm);
  const table = kernels && layOutMatch(rules, gap);
  if (!kernels || table === undefined) return createKeyScan(rules, readKeys(rules, lister));
  return createKeyScan(rules, (texts, count, stride) => {
    if (listTexts) {
      listTexts(texts, count);
      return kernels.match(table, texts, count, stride, 0);
    }
    const { picks } = memory;
    for (let i = 0, text = texts; i < count; i++, text += 2) {
      picks[text + 1] = picks[text]! < 0 ? 0 : list(picks[text]!, picks[text + 1]!);
      kernels.match(table, text, 1, stride, i * stride);
    }
  });
}

export function pairsBetween(memory: Memory, delimiter: number): BatchLister {
  const kernels = sharedKernels<MatchKernels>(KEY_MATCH_BINARY, memory.wasm);
  return {
    gap: 1,
    list: (start, end) => listByte(memory, start, end, delimiter),
    listTexts: kernels && ((texts, count) => kernels.listTexts(texts, count, delimiter)),
  };
}
