import { toLong, type Long } from "./long.js";

// A DECIMAL is text with exactly as many digits after the point as its scale, so equal values are equal strings.

export function unscaledOf(decimal: string): bigint {
  return BigInt(decimal.replace(".", ""));
}

export function scaleOf(decimal: string): number {
  const point = decimal.indexOf(".");
  return point < 0 ? 0 : decimal.length - point - 1;
}

function powerOfTen(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

/** `numerator / denominator` rounded half up, or null if that needs more than `precision` digits. */
export function roundDecimal(
  numerator: bigint,
  denominator: bigint,
  precision: number,
  scale: number,
): string | null {
  const dividend = (numerator < 0n ? -numerator : numerator) * powerOfTen(scale);
  const divisor = denominator < 0n ? -denominator : denominator;
  const rounded = (2n * dividend + divisor) / (2n * divisor);
  if (rounded >= powerOfTen(precision)) return null;
  const digits = `${rounded}`.padStart(scale + 1, "0");
  const sign = rounded > 0n && numerator < 0n !== denominator < 0n ? "-" : "";
  return sign + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}

export function parseDecimal(text: string, precision: number, scale: number): string | null {
  const found = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i.exec(text.trim());
  if (!found) return null;
  const [, sign, whole, fraction = "", exponent = "0"] = found;
  const shift = Number(exponent) - fraction.length;
  const digits = BigInt(`${sign}${whole}${fraction}`);
  return roundDecimal(
    digits * powerOfTen(Math.max(shift, 0)),
    powerOfTen(Math.max(-shift, 0)),
    precision,
    scale,
  );
}

/** Two decimals as integers over one denominator. */
function alignDecimals(a: string, b: string): [bigint, bigint, bigint] {
  const scale = Math.max(scaleOf(a), scaleOf(b));
  return [
    unscaledOf(a) * powerOfTen(scale - scaleOf(a)),
    unscaledOf(b) * powerOfTen(scale - scaleOf(b)),
    powerOfTen(scale),
  ];
}

export function addDecimals(a: string, b: string, precision: number, scale: number): string | null {
  const [x, y, unit] = alignDecimals(a, b);
  return roundDecimal(x + y, unit, precision, scale);
}

export function subtractDecimals(a: string, b: string, precision: number, scale: number): string | null {
  const [x, y, unit] = alignDecimals(a, b);
  return roundDecimal(x - y, unit, precision, scale);
}

export function multiplyDecimals(a: string, b: string, precision: number, scale: number): string | null {
  const [x, y, unit] = alignDecimals(a, b);
  return roundDecimal(x * y, unit * unit, precision, scale);
}

export function divideDecimals(a: string, b: string, precision: number, scale: number): string | null {
  const [x, y] = alignDecimals(a, b);
  return roundDecimal(x, y, precision, scale);
}

export function remainderOfDecimals(a: string, b: string, precision: number, scale: number): string | null {
  const [x, y, unit] = alignDecimals(a, b);
  return roundDecimal(x % y, unit, precision, scale);
}

/** The whole part of `a / b`. */
export function decimalQuotient(a: string, b: string): Long {
  const [x, y] = alignDecimals(a, b);
  return toLong(x / y);
}

export function compareDecimals(a: string, b: string): number {
  const [x, y] = alignDecimals(a, b);
  return x < y ? -1 : x > y ? 1 : 0;
}
