import { toLong, type Long } from "./long.js";

export type Rounding = "half-up" | "half-even" | "down" | "floor" | "ceiling";

/** A finite number's text, rounded to `places` after the point, or before it if that is negative. */
export function roundDigits(text: string, places: number, rounding: Rounding): string {
  const [, sign, whole, fraction = "", exponent = "0"] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(text)!;
  const shift = Number(exponent) - fraction.length + places;
  const digits = BigInt(whole + fraction) * 10n ** BigInt(Math.max(shift, 0));
  const unit = 10n ** BigInt(Math.max(-shift, 0));
  const [kept, twice] = [digits / unit, 2n * (digits % unit)];
  const grows =
    rounding === "half-up"
      ? twice >= unit
      : rounding === "half-even"
        ? twice > unit || (twice === unit && kept % 2n === 1n)
        : twice > 0n && rounding === (sign ? "floor" : "ceiling");
  const size = (grows ? kept + 1n : kept) * 10n ** BigInt(Math.max(-places, 0));
  const padded = `${size}`.padStart(places + 1, "0");
  return (
    (size > 0n ? sign : "") + (places > 0 ? `${padded.slice(0, -places)}.${padded.slice(-places)}` : padded)
  );
}

/** Rounds the digits that the double prints with, as the engines do, so 2.675 becomes 2.68. */
export function roundDouble(value: number, places: number, rounding: Rounding): number {
  return Number.isFinite(value) ? Number(roundDigits(`${value}`, places, rounding)) : value;
}

export function roundLong(value: Long, places: number, rounding: Rounding): Long {
  return toLong(BigInt(roundDigits(`${value}`, places, rounding)));
}

export function absoluteLong(value: Long): Long {
  return value < 0 ? -value : value;
}
