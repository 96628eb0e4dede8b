/** A BIGINT: a number wherever that is exact and a bigint otherwise, so that `===` and Map keys work. */
export type Long = number | bigint;

export function toLong(value: bigint): Long {
  return value > 0x1fffffffffffffn || value < -0x1fffffffffffffn ? value : Number(value);
}

// These are exact, and may leave the range of a BIGINT. `wrapLong` and `fitLong` bring them back.
export function addLongs(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return toLong(BigInt(a) + BigInt(b));
}

export function subtractLongs(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a - b)) return a - b;
  return toLong(BigInt(a) - BigInt(b));
}

export function multiplyLongs(a: Long, b: Long): Long {
  // Adding 0 turns -0 into 0.
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a * b)) return a * b + 0;
  return toLong(BigInt(a) * BigInt(b));
}

export function divideLongs(a: Long, b: Long): Long {
  // The error of dividing safe integers is too small to reach the next whole number.
  if (typeof a === "number" && typeof b === "number") return Math.trunc(a / b) + 0;
  return toLong(BigInt(a) / BigInt(b));
}

export function remainderOfLongs(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number") return a - Math.trunc(a / b) * b;
  return toLong(BigInt(a) % BigInt(b));
}

export function absoluteLong(value: Long): Long {
  return value < 0 ? -value : value;
}

export function wrapLong(value: Long): Long {
  return typeof value === "number" ? value : toLong(BigInt.asIntN(64, value));
}

export function fitLong(value: Long | null): Long | null {
  return typeof value !== "bigint" || BigInt.asIntN(64, value) === value ? value : null;
}

/** The low bits of an integer, as Java's narrowing casts keep them. */
export function wrapInteger(value: Long, bits: number): number {
  return typeof value === "number"
    ? (value << (32 - bits)) >> (32 - bits)
    : Number(BigInt.asIntN(bits, value));
}

export function fitInteger(value: Long | null, bits: number): number | null {
  return typeof value === "number" && (value << (32 - bits)) >> (32 - bits) === value ? value | 0 : null;
}

/** The whole part of a double, or null if it has none. */
export function wholePart(value: number): Long | null {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return Math.trunc(value) + 0;
  return Number.isFinite(value) ? BigInt(value) : null;
}

/** Java's `(int)` of a double: the nearest INT toward zero, and 0 for NaN. */
export function clampToInt(value: number): number {
  return Math.max(-0x80000000, Math.min(0x7fffffff, value)) | 0;
}

/** Java's `(long)` of a double. */
export function clampToLong(value: number): Long {
  return value >= 2 ** 63 ? 2n ** 63n - 1n : value <= -(2 ** 63) ? -(2n ** 63n) : (wholePart(value) ?? 0);
}
