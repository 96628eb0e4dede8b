import { failRow } from "../row-error.js";
import { toLong, type Long } from "./long.js";

export function factorialOf(n: number): Long | null {
  if (n < 0 || n > 20) return null;
  let product = 1n;
  for (let factor = 2n; factor <= n; factor++) product *= factor;
  return toLong(product);
}

export function bitAt(number: Long, position: number, bits: number, where: string): number {
  if (position < 0 || position >= bits) failRow(`there is no bit ${position}`, where);
  return Number((BigInt(number) >> BigInt(position)) & 1n);
}

export function bucketOf(x: number, low: number, high: number, count: number): number | null {
  if (count <= 0 || low === high || Number.isNaN(x) || !Number.isFinite(low) || !Number.isFinite(high))
    return null;
  if (low < high ? x < low : x > low) return 0;
  if (low < high ? x >= high : x <= high) return count + 1;
  return Math.trunc((count * Math.abs(x - low)) / Math.abs(high - low)) + 1;
}
