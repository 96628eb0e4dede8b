import { toUtf8 } from "../values/binary.js";
import type { Memory } from "./memory.js";
import { prefixBit } from "./scanner.js";

/** Tells by their first bytes most of the pairs that a scan need not look at. */
export interface KeyFilter {
  readonly mask: number;
  readonly low: number;
  readonly high: number;
  readonly also: number;
}

/** Passes every pair that starts with one of `prefixes`, or with the byte `also`. */
export function keyFilter(prefixes: readonly string[], also = -1): KeyFilter {
  const encoded = prefixes.map(toUtf8);
  const length = Math.min(4, ...encoded.map((prefix) => prefix.length));
  const bits = encoded.map((prefix) =>
    prefixBit(prefix.subarray(0, length).reduceRight((word, byte) => (word << 8) | byte, 0)),
  );
  const half = (upper: boolean): number =>
    bits.reduce((set, bit) => (bit >= 32 === upper ? set | (1 << bit) : set), 0);
  return { mask: length === 4 ? -1 : (1 << (8 * length)) - 1, low: half(false), high: half(true), also };
}

/** Lists in `picks` the start and end of each listed pair that the filter passes, and gives the length of that list. */
export function pickPairs(
  memory: Memory,
  start: number,
  pieces: number,
  gap: number,
  filter: KeyFilter,
): number {
  return memory.pick(start, pieces, gap, filter.mask, filter.low, filter.high, filter.also);
}
