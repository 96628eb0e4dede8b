import type { Long } from "./long.js";

/** By code point, as the engines compare UTF-8. JavaScript's `<` would put an emoji before U+FFFD. */
export function compareText(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return a.codePointAt(i)! - b.codePointAt(i)!;
  }
  return a.length - b.length;
}

/** NaN equals itself, and is greater than every number. */
export function compareNumbers(a: Long, b: Long): number {
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** The first of two that are equal. NULL loses. */
export function greaterOf<T extends Long>(a: T | null, b: T | null): T | null {
  return a === null || (b !== null && compareNumbers(b, a) > 0) ? b : a;
}

export function lesserOf<T extends Long>(a: T | null, b: T | null): T | null {
  return a === null || (b !== null && compareNumbers(b, a) < 0) ? b : a;
}

/** `nullOrder` is -1 to put NULL first, and 1 to put it last. */
export function compareNullable<T>(
  a: T | null,
  b: T | null,
  nullOrder: number,
  compare: (a: T, b: T) => number,
): number {
  if (a === null) return b === null ? 0 : nullOrder;
  return b === null ? -nullOrder : compare(a, b);
}

export function compareLists<T>(a: ArrayLike<T>, b: ArrayLike<T>, compare: (a: T, b: T) => number): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compare(a[i]!, b[i]!);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Text that is the same for equal values of one type, so that nested values can be Map keys. */
export function identityOf(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Map) return `{${Array.from(value, identityOf).sort().join()}}`;
  if (Array.isArray(value) || value instanceof Uint8Array) return `[${Array.from(value, identityOf).join()}]`;
  return identityOf(new Map(Object.entries(value)));
}
