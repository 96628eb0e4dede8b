import { trimControls } from "./floating.js";
import { toLong, type Long } from "./long.js";

/** Optionally signed digits, with spaces and control characters allowed around them. */
export function parseInteger(text: string): Long | null {
  const digits = trimControls(text);
  if (!/^[+-]?\d+$/.test(digits)) return null;
  return digits.length < 16 ? Number(digits) + 0 : toLong(BigInt(digits));
}

/** Also takes a fraction, and drops it. Flink allows only spaces around the number. */
export function parseTruncating(text: string, trimsControls: boolean): Long | null {
  const found = /^ *([+-]?)(?=[\d.])(\d*)(?:\.\d*)? *$/.exec(trimsControls ? trimControls(text) : text);
  return found && parseInteger(`${found[1]}${found[2] || "0"}`);
}

export function parseBoolean(text: string): boolean | null {
  return /^(?:t|true|y|yes|1)$/i.test(text) ? true : /^(?:f|false|n|no|0)$/i.test(text) ? false : null;
}
