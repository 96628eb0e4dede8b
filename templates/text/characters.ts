import { failRow } from "../row-error.js";

const SURROGATE = /[\ud800-\udfff]/;

/** SQL counts code points, where JavaScript counts UTF-16 units. */
export function characterCount(text: string): number {
  return SURROGATE.test(text) ? Array.from(text).length : text.length;
}

export function sliceCharacters(text: string, start: number, end: number): string {
  return SURROGATE.test(text) ? Array.from(text).slice(start, end).join("") : text.slice(start, end);
}

export function padCharacters(text: string, length: number): string {
  return text + " ".repeat(Math.max(0, length - characterCount(text)));
}

/** A text for a column of at most `length` characters, of which only spaces may be cut off. */
export function fitCharacters(text: string, length: number, where: string): string {
  const excess = text.length > length ? characterCount(text) - length : 0;
  if (excess <= 0) return text;
  return /^ *$/.test(text.slice(-excess))
    ? text.slice(0, -excess)
    : failRow(`the text has over ${length} characters`, where);
}

function substringStart(text: string, position: number): number {
  return position > 0 ? position - 1 : position < 0 ? characterCount(text) + position : 0;
}

export function flinkSubstring(text: string, position: number, length = Infinity): string | null {
  const start = substringStart(text, position);
  return length < 0 ? null : start < 0 ? "" : sliceCharacters(text, start, start + length);
}

export function sparkSubstring(text: string, position: number, length = Infinity): string {
  const start = substringStart(text, position);
  return sliceCharacters(text, Math.max(0, start), Math.max(0, start + length));
}

export function trimLeading(text: string, characters: string): string {
  let start = 0;
  for (const character of text) {
    if (!characters.includes(character)) break;
    start += character.length;
  }
  return text.slice(start);
}

export function trimTrailing(text: string, characters: string): string {
  let end = text.length;
  while (end > 0) {
    const start = (text.codePointAt(end - 2) ?? 0) > 0xffff ? end - 2 : end - 1;
    if (!characters.includes(text.slice(start, end))) break;
    end = start;
  }
  return text.slice(0, end);
}

/** An empty `search` matches between all characters in Flink, and nowhere in Spark. */
export function replaceText(
  text: string,
  search: string,
  replacement: string,
  matchesEmpty: boolean,
): string {
  if (search === "") return matchesEmpty ? ["", ...text, ""].join(replacement) : text;
  let replaced = "";
  let start = 0;
  for (let at; (at = text.indexOf(search, start)) >= 0; start = at + search.length)
    replaced += text.slice(start, at) + replacement;
  return replaced + text.slice(start);
}

export function characterOfCode(code: number | bigint): string {
  return code < 0 ? "" : String.fromCharCode(Number(BigInt(code) % 256n));
}

export function joinPresent(parts: (string | null)[], separator: string): string {
  return parts.filter((part) => part !== null).join(separator);
}
