import { failRow } from "../row-error.js";
import { characterCount, sliceCharacters, sparkSubstring } from "./characters.js";

/** A longer string would exhaust memory rather than fail its row. */
const LONGEST_TEXT = 2 ** 28;

export function repeatText(text: string, count: number, where: string): string {
  if (text.length * count > LONGEST_TEXT) failRow("the result is too long", where);
  return text.repeat(Math.max(0, count));
}

export function lastCharacters(text: string, count: number): string {
  return count <= 0 ? "" : sliceCharacters(text, -count, Infinity);
}

/** Flink counts UTF-16 units here. */
export function flinkPad(
  text: string,
  length: number,
  pad: string,
  atStart: boolean,
  where: string,
): string | null {
  if (length < 0 || pad === "") return null;
  if (length > LONGEST_TEXT) failRow("the result is too long", where);
  const padded = atStart ? text.padStart(length, pad) : text.padEnd(length, pad);
  return padded.slice(0, length).replace(/\p{Cs}/gu, "?");
}

export function sparkPad(text: string, length: number, pad: string, atStart: boolean, where: string): string {
  const missing = length - characterCount(text);
  if (missing <= 0 || pad === "") return sliceCharacters(text, 0, Math.max(0, length));
  const padding = sliceCharacters(
    repeatText(pad, Math.ceil(missing / characterCount(pad)), where),
    0,
    missing,
  );
  return atStart ? padding + text : text + padding;
}

/** Where `search` first stands at or after `from`. Both count characters from 1, and 0 is nowhere. */
export function locateText(search: string, text: string, from: number): number {
  if (search === "") return 1;
  const at = text.indexOf(search, from > 1 ? sliceCharacters(text, 0, from - 1).length : 0);
  return at < 0 ? 0 : characterCount(text.slice(0, at)) + 1;
}

export function flinkInitcap(text: string): string {
  return text.replace(/[a-zA-Z0-9]+/g, (word) => word[0]!.toUpperCase() + word.slice(1).toLowerCase());
}

export function sparkInitcap(text: string): string {
  return text.toLowerCase().replace(/(?<![^ ])[^ ]/gu, titleCase);
}

function titleCase(character: string): string {
  if (/[\u10d0-\u10ff]/.test(character)) return character;
  const digraph = "\u01c6\u01c9\u01cc\u01f3".includes(character);
  if (digraph) return String.fromCharCode(character.charCodeAt(0) - 1);
  const [first = "", ...rest] = character.toUpperCase();
  return first + rest.join("").toLowerCase();
}

export function translateCharacters(text: string, from: string, to: string): string {
  const isPlain = characterCount(from) + characterCount(to) === from.length + to.length;
  const [sources, targets] = isPlain ? [from, to] : [Array.from(from), Array.from(to)];
  let translated = "";
  for (const character of text) {
    const at = sources.indexOf(character);
    translated += at < 0 ? character : (targets[at] ?? "");
  }
  return translated;
}

export function sparkOverlay(text: string, replacement: string, position: number, length: number): string {
  const removed = length < 0 ? characterCount(replacement) : length;
  return sparkSubstring(text, 1, position - 1) + replacement + sparkSubstring(text, position + removed);
}

/** Flink counts UTF-16 units, and drops the rest of the text unless `length` is positive and fits. */
export function flinkOverlay(
  text: string,
  replacement: string,
  position: number,
  length = replacement.length,
): string {
  if (position <= 0 || position > text.length) return text;
  const rest = length > 0 && position + length <= text.length ? text.slice(position - 1 + length) : "";
  return text.slice(0, position - 1) + replacement + rest;
}

export function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === "" || count === 0) return "";
  let at = count > 0 ? -1 : text.length;
  for (let left = Math.abs(count); left > 0; left--) {
    at = count > 0 ? text.indexOf(delimiter, at + 1) : at === 0 ? -1 : text.lastIndexOf(delimiter, at - 1);
    if (at < 0) return text;
  }
  return count > 0 ? text.slice(0, at) : text.slice(at + delimiter.length);
}

export function editDistance(a: string, b: string, most = Infinity): number {
  const target = Array.from(b);
  let previous = Array.from({ length: target.length + 1 }, (_, i) => i);
  for (const character of a) {
    const current = [previous[0]! + 1];
    target.forEach((other, i) =>
      current.push(
        Math.min(current[i]! + 1, previous[i + 1]! + 1, previous[i]! + Number(character !== other)),
      ),
    );
    previous = current;
  }
  return previous.at(-1)! > most ? -1 : previous.at(-1)!;
}

export function soundexOf(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  // A vowel or any other character parts equal digits. H and W, marked 7, don't.
  const digits = Array.from(text, (each) =>
    /[a-z]/i.test(each) ? "01230127022455012623017202"[parseInt(each, 36) - 10] : "0",
  ).join("");
  const kept = (digits[0] + digits.slice(1).replaceAll("7", "")).replace(/(.)\1+/g, "$1").slice(1);
  return (text[0]!.toUpperCase() + kept.replaceAll("0", "")).padEnd(4, "0").slice(0, 4);
}

/** The absolute value of Java's `String.hashCode`. */
export function flinkHashCode(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return Math.abs(hash) | 0;
}

export function joinReplacing(
  parts: readonly (string | null)[],
  separator: string,
  replacement: string,
): string {
  return parts.map((part) => part ?? replacement).join(separator);
}

/** Works on UTF-16 units, as Spark does. */
export function maskText(
  text: string,
  upper: string | null,
  lower: string | null,
  digit: string | null,
  other: string | null,
): string {
  return text.replace(
    /[^]/g,
    (unit) =>
      (/\p{Lu}/u.test(unit) ? upper : /\p{Ll}/u.test(unit) ? lower : /\p{Nd}/u.test(unit) ? digit : other) ??
      unit,
  );
}

export function passesLuhn(text: string): boolean {
  const worth = (digit: string, i: number): number =>
    Number((text.length - i) % 2 === 0 ? "0246813579"[Number(digit)] : digit);
  return /^\d+$/.test(text) && Array.from(text, worth).reduce((sum, each) => sum + each) % 10 === 0;
}
