import { toLong, type Long } from "./long.js";

/** Java has one NaN, and Spark hashes -0 as 0. */
export function floatingBytes(value: number, size: 4 | 8): Uint8Array {
  const view = new DataView(new ArrayBuffer(size));
  if (Number.isNaN(value)) view.setUint16(size - 2, size === 4 ? 0x7fc0 : 0x7ff8, true);
  else if (size === 4) view.setFloat32(0, value + 0, true);
  else view.setFloat64(0, value + 0, true);
  return new Uint8Array(view.buffer);
}

/** A DECIMAL's digits as Java's BigInteger holds them: as few signed bytes as will do, the highest first. */
export function unscaledBytes(decimal: Long): Uint8Array {
  const digits = BigInt(decimal);
  let length = 1;
  while (BigInt.asIntN(8 * length, digits) !== digits) length++;
  return Uint8Array.from({ length }, (_, i) =>
    Number(BigInt.asUintN(8, digits >> BigInt(8 * (length - 1 - i)))),
  );
}

const XX_PRIMES = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
] as const;

function xxHash64(bytes: Uint8Array, seed: bigint): bigint {
  const [p1, p2, p3, p4, p5] = XX_PRIMES;
  const cut = (value: bigint): bigint => BigInt.asUintN(64, value);
  const rotate = (value: bigint, by: bigint): bigint => cut((value << by) | (cut(value) >> (64n - by)));
  const round = (lane: bigint, word: bigint): bigint => cut(rotate(lane + word * p2, 31n) * p1);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let hash = seed + p5;
  let at = 0;
  if (bytes.length >= 32) {
    let lanes = [seed + p1 + p2, seed + p2, seed, seed - p1];
    for (; at + 32 <= bytes.length; at += 32)
      lanes = lanes.map((lane, i) => round(lane, view.getBigUint64(at + 8 * i, true)));
    hash = lanes.reduce((sum, lane, i) => sum + rotate(lane, [1n, 7n, 12n, 18n][i]!), 0n);
    for (const lane of lanes) hash = cut((hash ^ round(0n, lane)) * p1 + p4);
  }
  hash += BigInt(bytes.length);
  for (; at + 8 <= bytes.length; at += 8)
    hash = rotate(hash ^ round(0n, view.getBigUint64(at, true)), 27n) * p1 + p4;
  for (; at + 4 <= bytes.length; at += 4)
    hash = rotate(hash ^ (BigInt(view.getUint32(at, true)) * p1), 23n) * p2 + p3;
  for (; at < bytes.length; at++) hash = rotate(hash ^ (BigInt(bytes[at]!) * p5), 11n) * p1;
  hash = cut(hash);
  hash = cut((hash ^ (hash >> 33n)) * p2);
  hash = cut((hash ^ (hash >> 29n)) * p3);
  return hash ^ (hash >> 32n);
}

/** Each value seeds the next. */
export function xxHashOf(values: readonly (Uint8Array | null)[]): Long {
  return toLong(
    BigInt.asIntN(
      64,
      values.reduce((hash, bytes) => (bytes ? xxHash64(bytes, hash) : hash), 42n),
    ),
  );
}
