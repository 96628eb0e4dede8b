import { sharedKernels } from "./kernels.js";
import { KEYS_BINARY } from "./keys-binary.js";
import { claimTable, type Memory } from "./memory.js";

/** One way in which a pair that fills a slot can start. */
export interface KeyPattern {
  /** A key and a separator. */
  readonly bytes: Uint8Array;
  readonly keyLength: number;
  readonly slot: number;
}

export interface MatchRules {
  readonly slots: number;
  /** Otherwise the last of a repeated key is. */
  readonly isFirstKept: boolean;
  /** The start and end that a key without a separator gives, if it counts. */
  readonly bareValue: number | undefined;
  /** MULTI_KEYVALUE's separator, or -1. A value must then be there, and not hold it. */
  readonly soleSeparator: number;
}

/** Both functions leave the start and end of each slot's value in `picks`, which are -1 where there is none. */
export interface KeyTable {
  readonly at: number;
  /** Hashes the start of each listed pair. Gives 0 if a pair starts with `soleSeparator`, or a value holds it. */
  match(at: number, start: number, pairs: number, gap: number): number;
  /** Searches for each key in turn, and visits no other pair. It needs one pattern a slot, and no `soleSeparator`. */
  search(at: number, start: number, end: number, delimiter: number): void;
}

/** A factor that sends the patterns to as many of 256 buckets as it can, by the bytes that all of them have. */
function spreadPatterns(
  patterns: readonly KeyPattern[],
  size: number,
): { factor: bigint; buckets: number[] } {
  const words = patterns.map(({ bytes }) =>
    bytes.subarray(0, size).reduceRight((word, byte) => (word << 8n) | BigInt(byte), 0n),
  );
  let best = { factor: 0n, buckets: [] as number[] };
  for (let tries = 0, odd = 1n; tries < 8 && new Set(best.buckets).size < new Set(words).size; tries++) {
    odd = BigInt.asUintN(64, odd * 0x9e3779b97f4a7c15n);
    // The shift makes the product ignore the bytes after those.
    const factor = odd << BigInt(64 - 8 * size);
    const buckets = words.map((word) => Number(BigInt.asUintN(8, (word * factor) >> 56n)));
    if (new Set(buckets).size > new Set(best.buckets).size) best = { factor, buckets };
  }
  return best;
}

/**
 * Lays out the table of keys.wat: 256 buckets, the rules, an entry that matches nothing, an entry of 64 bytes for each
 * pattern, and their texts. Undefined without WebAssembly or room.
 */
export function createKeyTable(
  memory: Memory,
  patterns: readonly KeyPattern[],
  rules: MatchRules,
): KeyTable | undefined {
  const kernels = sharedKernels<Omit<KeyTable, "at">>(KEYS_BINARY, memory.wasm);
  const size = patterns.reduce((sum, { bytes }) => sum + 64 + bytes.length, 1152);
  const at = kernels && patterns.length > 0 ? claimTable(memory, size) : undefined;
  if (!kernels || at === undefined) return undefined;

  const { isFirstKept, bareValue, soleSeparator } = rules;
  const words = new Int32Array(memory.bytes.buffer, at, size >> 2);
  const certain = ({ bytes, keyLength }: KeyPattern): number =>
    bareValue === undefined ? bytes.length : keyLength;
  const { factor, buckets } = spreadPatterns(patterns, Math.min(8, ...patterns.map(certain)));
  const empty = at + 1088;
  words.fill(empty, 0, 256).set([rules.slots, Number(isFirstKept), soleSeparator], 258);
  // No comparison passes the `lengthBits` of the empty entry.
  memory.view.setInt32(empty + 32, -1);
  memory.view.setBigUint64(at + 1024, factor, true);
  let text = at + 1152 + 64 * patterns.length;
  patterns.forEach((pattern, i) => {
    const { bytes, keyLength, slot } = pattern;
    const [entry, bucket] = [1152 + 64 * i, buckets[i]!];
    const leastPair = bytes.length + (soleSeparator < 0 ? 0 : 1);
    const nextEntry = words[bucket] === empty ? 0 : words[bucket]!;
    const fields = {
      text,
      length: bytes.length,
      leastPair,
      // From this length on, a pair that has passed the first comparison needs no other.
      quickPair: bytes.length <= 16 && bareValue === undefined && nextEntry === 0 ? leastPair : 2 ** 31 - 1,
      // That compares so many of the entry's first 16 bytes.
      lengthBits: nextEntry === 0 ? 2 ** Math.min(certain(pattern), 16) - 1 : 0,
      barePair: bareValue === undefined ? -1 : keyLength,
      bareValue: bareValue ?? -1,
      slot: 8 * slot,
      nextEntry,
      outline: Math.min(certain(pattern), 16),
    };
    memory.bytes.set(bytes.subarray(0, 16), at + entry);
    words.set(Object.values(fields), entry / 4 + 4);
    memory.bytes.set(bytes, text);
    words[bucket] = at + entry;
    text += bytes.length;
  });
  return { at, match: kernels.match, search: kernels.search };
}
