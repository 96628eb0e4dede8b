import { trimControls } from "./floating.js";
import type { Long } from "./long.js";

/** Optionally signed digits, with spaces and control characters allowed around them. */
export function parseInteger(text: string): Long | null {
  const trimmed = trimControls(text);
  const sign = trimmed.charCodeAt(0);
  const first = sign === 0x2d || sign === 0x2b ? 1 : 0;
  let value = 0;
  for (let at = first; at < trimmed.length; at++) {
    const digit = trimmed.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return null;
    value = value * 10 + digit;
  }
  if (first === trimmed.length) return null;
  return value > Number.MAX_SAFE_INTEGER ? BigInt(trimmed) : sign === 0x2d ? 0 - value : value;
}

/** Also takes a fraction, and drops it. Flink allows only spaces around the number. */
export function parseTruncating(text: string, trimsControls: boolean): Long | null {
  const whole =
    trimsControls || (text.charCodeAt(0) > 32 && text.charCodeAt(text.length - 1) > 32)
      ? parseInteger(text)
      : null;
  if (whole !== null) return whole;
  const found = /^ *([+-]?)(?=[\d.])(\d*)(?:\.\d*)? *$/.exec(trimsControls ? trimControls(text) : text);
  return found && parseInteger(`${found[1]}${found[2] || "0"}`);
}

export function parseBoolean(text: string): boolean | null {
  return /^(?:t|true|y|yes|1)$/i.test(text) ? true : /^(?:f|false|n|no|0)$/i.test(text) ? false : null;
}
