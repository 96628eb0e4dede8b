import { roundDigits } from "../values/decimal.js";
import type { Long } from "../values/long.js";

/** Cuts to `most` characters, then pads: on the left, or on the right if `width` is negative. */
export function fitField(text: string, width: number, most = Infinity): string {
  return width < 0 ? text.slice(0, most).padEnd(-width) : text.slice(0, most).padStart(width);
}

function withCommas(digits: string, groupSize: number): string {
  let [end, groups] = [digits.length, ""];
  for (; end > groupSize; end -= groupSize) groups = `,${digits.slice(end - groupSize, end)}${groups}`;
  return digits.slice(0, end) + groups;
}

/** Applies the flags of a Java format to a number's digits. */
export function decorateNumber(number: string, flags: string, width: number): string {
  const sign = number.startsWith("-") ? "-" : (/[+ ]/.exec(flags)?.[0] ?? "");
  let digits = number.replace("-", "");
  if (flags.includes(",")) digits = digits.replace(/^\d+/, (whole) => withCommas(whole, 3));
  return sign + (flags.includes("0") ? digits.padStart(width - sign.length, "0") : digits);
}

export function formatFixed(value: number, places: number, flags: string, width: number): string {
  if (!Number.isFinite(value))
    return Number.isNaN(value) ? "NaN" : decorateNumber(`${value}`, flags.replace("0", ""), 0);
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  return decorateNumber(sign + roundDigits(`${Math.abs(value)}`, places, "half-up"), flags, width);
}

/** Java's `DecimalFormat`, which settles a tie in a double's shortest digits by its exact value. */
export function formatGrouped(value: Long | string, places: number): string | null {
  if (places < 0) return null;
  if (typeof value === "number" && !Number.isFinite(value)) return `${value}`.replace("Infinity", "\u221e");
  const kept = Math.min(places, 340);
  const shortest = `${value}`.replace(/^-/, "");
  const isTie =
    typeof value === "number" &&
    Math.abs(value) < 1e21 &&
    roundDigits(shortest, kept, "down") !== roundDigits(shortest, kept, "ceiling");
  const digits = roundDigits(isTie ? Math.abs(value).toFixed(100) : shortest, kept, "half-even");
  return decorateNumber((Number(value) < 0 || Object.is(value, -0) ? "-" : "") + digits, ",", 0);
}

/** A `DecimalFormat` pattern such as `$#,##0.0#`. A `groupSize` of 0 means no commas. */
export interface DigitPattern {
  readonly prefix: string;
  readonly suffix: string;
  readonly groupSize: number;
  readonly leastWhole: number;
  readonly leastPlaces: number;
  readonly mostPlaces: number;
  readonly endsInPoint: boolean;
}

export function formatByPattern(value: Long | string, pattern: DigitPattern): string {
  const { prefix, suffix, groupSize, leastWhole, leastPlaces, mostPlaces, endsInPoint } = pattern;
  const plain = formatGrouped(value, mostPlaces)!.replaceAll(",", "");
  if (plain === "NaN") return plain;
  const [, sign, digits = "", places = ""] = /^(-?)0*([^.]*)\.?(.*)$/.exec(plain)!;
  if (digits === "\u221e") return sign + prefix + digits + suffix;
  const fraction = places.replace(/0+$/, "").padEnd(leastPlaces, "0");
  const whole = digits.padStart(fraction === "" ? Math.max(leastWhole, 1) : leastWhole, "0");
  const grouped = groupSize === 0 ? whole : withCommas(whole, groupSize);
  return `${sign}${prefix}${grouped}${fraction !== "" || endsInPoint ? "." : ""}${fraction}${suffix}`;
}

/** The digits of an integer's two's complement. */
export function unsignedDigits(value: Long, radix: number, bits: number): string {
  return BigInt.asUintN(bits, BigInt(value)).toString(radix);
}
