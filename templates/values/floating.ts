/** A double as Java prints it: `2.0`, `0.001`, `1.0E-4`, `1.0E7`. */
export function formatDouble(value: number): string {
  if (!Number.isFinite(value)) return `${value}`;
  if (value === 0) return 1 / value < 0 ? "-0.0" : "0.0";
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : `${value}`;
  const [digits = "", exponent] = value.toExponential().split("e");
  return `${digits.includes(".") ? digits : `${digits}.0`}E${Number(exponent)}`;
}

/** Exactly what rounding takes from `a * b`. The halves of two doubles multiply without loss (Dekker). */
export function productError(a: number, b: number): number {
  const spreadA = a * (2 ** 27 + 1);
  const spreadB = b * (2 ** 27 + 1);
  const highA = spreadA - (spreadA - a);
  const highB = spreadB - (spreadB - b);
  return highA * highB - a * b + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
}

/** The double with the fewest digits that rounds to this float: 0.1 rather than 0.10000000149. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10 && value !== 0; digits++) {
    const shortened = Number(value.toPrecision(digits));
    if (Math.fround(shortened) === value) return shortened;
  }
  return value;
}

/** Java's `Double.parseDouble`, with null for what it refuses. */
export function parseDouble(text: string): number | null {
  const trimmed = trimControls(text);
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?[fd]?$/i.test(trimmed)) return parseFloat(trimmed);
  if (/^[+-]?(?:NaN|Infinity)$/.test(trimmed)) return Number(trimmed);
  const hexadecimal = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[fd]?$/i.exec(trimmed);
  if (!hexadecimal) return null;
  const [, sign, whole, fraction = "", exponent] = hexadecimal;
  return (
    (sign === "-" ? -1 : 1) * parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length)
  );
}

/** The spellings that Spark takes beyond Java's. */
export function parseSpecialDouble(text: string): number | null {
  const word = trimControls(text).toLowerCase();
  if (/^[+-]?inf(?:inity)?$/.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
  return word === "nan" ? NaN : null;
}

export function toFloat(value: number | null): number | null {
  return value === null ? null : Math.fround(value);
}

/** Java's `trim`, which removes spaces and control characters. */
export function trimControls(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (end > start && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}

/** JSON has no NaN or infinity, so those are strings. */
export function doubleToJson(value: number): string {
  return Number.isFinite(value) ? formatDouble(value) : `"${value}"`;
}
