import { failRow } from "../row-error.js";
import { fromUtf8, parseBase64, toUtf8 } from "../values/binary.js";
import { trimControls } from "../values/floating.js";

const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0").toUpperCase());

export function bytesAsHex(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at++) text += HEX_PAIRS[bytes[at]!]!;
  return text;
}

/** The first of an odd number of digits is a byte of its own, which Flink leaves at 0. */
export function parseHex(text: string, keepsOddDigit: boolean): Uint8Array | null {
  if (!/^[\da-f]*$/i.test(text)) return null;
  const even = text.length % 2 === 0 ? text : keepsOddDigit ? `0${text}` : `00${text.slice(1)}`;
  return Uint8Array.from(even.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

/** With `skipsOthers`, characters outside the alphabet are ignored, as in MIME. */
export function decodeBase64(text: string, skipsOthers: boolean, where: string): Uint8Array {
  const kept = skipsOthers ? text.replace(/[^A-Za-z\d+/=]/g, "") : text;
  return (/\s/.test(kept) ? null : parseBase64(kept)) ?? failRow("the text is not valid Base64", where);
}

/** Base64 with its padding whole or left out, and white space anywhere. */
export function parseWholeBase64(text: string): Uint8Array | null {
  return /=\s+=/.test(text) ? null : parseBase64(text);
}

export function fromValidUtf8(bytes: Uint8Array): string | null {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return null;
  }
}

type Charset = "UTF-8" | "US-ASCII" | "ISO-8859-1" | "UTF-16" | "UTF-16BE" | "UTF-16LE";

/** A character that the charset lacks becomes `?`, or fails the row if `where` is given. */
export function encodeCharset(text: string, charset: Charset, where?: string): Uint8Array {
  if (charset === "UTF-8") return toUtf8(text);
  if (!charset.startsWith("UTF-16")) {
    return Uint8Array.from(Array.from(text), (character) => {
      if (character.charCodeAt(0) < (charset === "US-ASCII" ? 128 : 256)) return character.charCodeAt(0);
      return where === undefined ? 63 : failRow(`${charset} has no ${character}`, where);
    });
  }
  const units = charset === "UTF-16" && text !== "" ? `\ufeff${text}` : text;
  const view = new DataView(new ArrayBuffer(2 * units.length));
  for (let i = 0; i < units.length; i++) view.setUint16(2 * i, units.charCodeAt(i), charset === "UTF-16LE");
  return new Uint8Array(view.buffer);
}

/** Bytes that are not of the charset become U+FFFD, or fail the row if `where` is given. */
export function decodeCharset(bytes: Uint8Array, charset: Charset, where?: string): string {
  const fail = (): string =>
    where === undefined ? "\ufffd" : failRow(`the bytes are not valid ${charset}`, where);
  if (!charset.startsWith("UTF"))
    return Array.from(bytes, (byte) =>
      byte > 127 && charset === "US-ASCII" ? fail() : String.fromCharCode(byte),
    ).join("");
  const label =
    charset !== "UTF-16" ? charset : bytes[0] === 0xff && bytes[1] === 0xfe ? "UTF-16LE" : "UTF-16BE";
  try {
    return new TextDecoder(label, { fatal: where !== undefined, ignoreBOM: charset !== "UTF-16" }).decode(
      bytes,
    );
  } catch {
    return fail();
  }
}

/** As HTML forms encode: a space is `+`. */
export function encodeForm(text: string): string {
  return text
    .replace(/[^\w.* -]+/g, (run) => bytesAsHex(toUtf8(run)).replace(/../g, "%$&"))
    .replaceAll(" ", "+");
}

export function decodeForm(text: string): string | null {
  if (!/[%+]/.test(text)) return text;
  if (/%(?![\da-f]{2})/i.test(text)) return null;
  return text
    .replaceAll("+", " ")
    .replace(/(?:%..)+/g, (run) => fromUtf8(parseHex(run.replaceAll("%", ""), true)!));
}

/** Hive's CONV. Numbers are unsigned 64-bit ones, unless `to` is negative. `where` makes overflow an error. */
export function convertRadix(text: string, from: number, to: number, where?: string): string | null {
  const trimmed = trimControls(text);
  if (trimmed === "" || from < 2 || from > 36 || Math.abs(to) < 2 || Math.abs(to) > 36) return null;
  const most = 2n ** 64n - 1n;
  const negative = trimmed.startsWith("-");
  let value = 0n;
  for (const character of trimmed.slice(Number(negative))) {
    const digit = parseInt(character, from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
    if (value > most) value = where === undefined ? most : failRow("the number overflows 64 bits", where);
  }
  const signed = BigInt.asIntN(64, value);
  if (to < 0)
    return `${negative || signed < 0n ? "-" : ""}${(signed < 0n ? -signed : signed).toString(-to).toUpperCase()}`;
  return (negative ? (signed < 0n ? most : BigInt.asUintN(64, -value)) : value).toString(to).toUpperCase();
}
