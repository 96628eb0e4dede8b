import { reject } from "../ir/diagnostic.js";
import type { Span } from "../ir/source.js";

// `\%` and `\_` keep their backslash, for LIKE.
const HIVE_ESCAPES: Readonly<Record<string, string>> = {
  "0": "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  "%": "\\%",
  _: "\\_",
};

/** Resolves Spark's backslash escapes, and a doubled quote. */
export function unescapeHive(body: string, quote: string): string {
  const escape = /\\(?:u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|([01][0-7]{2})|([^]))|''|""/g;
  return body.replace(escape, (whole, short?: string, long?: string, octal?: string, single?: string) => {
    if (single !== undefined) return HIVE_ESCAPES[single] ?? single;
    if (octal !== undefined) return String.fromCharCode(parseInt(octal, 8));
    const digits = short ?? long;
    if (digits !== undefined) return String.fromCodePoint(parseInt(digits, 16));
    return whole[0] === quote ? quote : whole;
  });
}

/** Resolves the escapes of a standard `U&'...'` string. */
export function unescapeUnicode(body: string, span: Span): string {
  return body.replace(/\\(\\|[\da-f]{4}|\+(?:0[\da-f]|10)[\da-f]{4})?/gi, (_, code?: string) => {
    if (code === undefined)
      reject(
        "invalid-literal",
        "this string has a broken escape",
        span,
        "write four hex digits, as in \\0009",
      );
    return code === "\\" ? code : String.fromCodePoint(parseInt(code, 16));
  });
}
