import { multiplyLongs, toLong, type Long } from "./long.js";

export type Rounding = "half-up" | "half-even" | "down" | "floor" | "ceiling";

/** All that a double holds exactly. */
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

const BIG_POWERS_OF_TEN: bigint[] = [];

export function powerOfTen(exponent: number): Long {
  if (exponent <= 15) return POWERS_OF_TEN[exponent]!;
  return exponent > 76 ? 10n ** BigInt(exponent) : (BIG_POWERS_OF_TEN[exponent] ??= 10n ** BigInt(exponent));
}

/** Whether a number that was cut short, and lost something, grows by one. `excess` has the sign of that loss less a half. */
export function roundsAway(rounding: Rounding, excess: number, isOdd: boolean, isNegative: boolean): boolean {
  if (rounding === "half-up") return excess >= 0;
  if (rounding === "half-even") return excess > 0 || (excess === 0 && isOdd);
  return rounding === (isNegative ? "floor" : "ceiling");
}

export function divideRounded(a: Long, b: Long, rounding: Rounding = "half-up"): Long {
  if (typeof a !== "number" || typeof b !== "number") return divideBigints(BigInt(a), BigInt(b), rounding);
  const kept = Math.trunc(a / b);
  const rest = Math.abs(a - kept * b);
  const isNegative = a < 0 !== b < 0;
  const grows = rest > 0 && roundsAway(rounding, 2 * rest - Math.abs(b), (kept & 1) === 1, isNegative);
  return kept + (grows ? (isNegative ? -1 : 1) : 0);
}

function divideBigints(a: bigint, b: bigint, rounding: Rounding): Long {
  const kept = a / b;
  const rest = a - kept * b;
  const isNegative = a < 0n !== b < 0n;
  const twice = (rest < 0n ? -2n : 2n) * rest;
  const size = b < 0n ? -b : b;
  const excess = twice < size ? -1 : twice > size ? 1 : 0;
  const grows = rest !== 0n && roundsAway(rounding, excess, (kept & 1n) === 1n, isNegative);
  return toLong(grows ? kept + (isNegative ? -1n : 1n) : kept);
}

/** `value` times ten to the power `shift`, as a whole number. */
export function shiftDigits(value: Long, shift: number, rounding: Rounding): Long {
  return shift < 0
    ? divideRounded(value, powerOfTen(-shift), rounding)
    : multiplyLongs(value, powerOfTen(shift));
}
