import { fromUtf8, toUtf8 } from "../values/binary.js";
import { pieceEnd } from "./split.js";

// An empty delimiter or quote is never found.

/** The next quote from `start` that no backslash escapes, or the end of the text. */
function closingQuote(text: string, quote: string, start: number): number {
  for (;;) {
    const found = pieceEnd(text, quote, start);
    let run = found;
    while (run > start && text.charCodeAt(run - 1) === 0x5c) run--;
    if (found === text.length || (found - run) % 2 === 0) return found;
    start = found + quote.length;
  }
}

/** The first separator from `start`, or `end`. Unlike `indexOf`, it doesn't run on to the end of the text. */
function separatorBefore(text: string, separator: string, start: number, end: number): number {
  const first = separator.charCodeAt(0);
  for (; start < end; start++) {
    if (text.charCodeAt(start) === first && (separator.length === 1 || text.startsWith(separator, start)))
      break;
  }
  return start;
}

/** Where the pair at `start` ends. A delimiter inside a quoted value doesn't end it. */
export function quotedPairEnd(
  text: string,
  pairs: string,
  separator: string,
  quote: string,
  start: number,
): number {
  const end = pieceEnd(text, pairs, start);
  const cut = separatorBefore(text, separator, start, end);
  if (cut === end) return end;
  let at = cut + separator.length;
  if (text.charCodeAt(at) === quote.charCodeAt(0) && text.startsWith(quote, at))
    at = closingQuote(text, quote, at + quote.length) + quote.length;
  return at <= end ? end : pieceEnd(text, pairs, at);
}

/** What Go's and JSON's string writers produce. A character may take several escapes of bytes or UTF-16 units. */
const STRING_ESCAPE =
  /\\[abfnrtv\\/]|(?:\\x[\da-fA-F]{2})+|(?:\\u[\da-fA-F]{4})+|\\U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}/y;

function escapedText(escape: string): string {
  if (escape.length === 2) return "\x07\b\f\n\r\t\v\\/".charAt("abfnrtv\\/".indexOf(escape[1]!));
  const codes = escape
    .split(/\\./)
    .slice(1)
    .map((digits) => parseInt(digits, 16));
  // By way of UTF-8, half a surrogate pair becomes U+FFFD.
  return fromUtf8(
    escape[1] === "x"
      ? Uint8Array.from(codes)
      : toUtf8(codes.map((code) => String.fromCodePoint(code)).join("")),
  );
}

/** A value without its quotes and escapes. What follows the closing quote is dropped. */
export function unquoteValue(value: string, quote: string): string {
  if (quote === "" || !value.startsWith(quote)) return value;
  const inside = value.slice(quote.length, closingQuote(value, quote, quote.length));
  let unescaped = "";
  let run = 0;
  for (let at = inside.indexOf("\\"); at >= 0; at = inside.indexOf("\\", Math.max(run, at + 1))) {
    STRING_ESCAPE.lastIndex = at;
    const isQuote = inside.startsWith(quote, at + 1);
    const escape = isQuote ? `\\${quote}` : STRING_ESCAPE.exec(inside)?.[0];
    if (escape === undefined) continue;
    unescaped += inside.slice(run, at) + (isQuote ? quote : escapedText(escape));
    run = at + escape.length;
  }
  return unescaped + inside.slice(run);
}

/** The pairs of a text whose values may be quoted. */
export function parseQuotedPairs(
  text: string,
  pairs: string,
  separator: string,
  quote: string,
): Map<string, string> {
  const map = new Map<string, string>();
  for (let start = 0, end = 0; start < text.length; start = end + pairs.length) {
    end = quotedPairEnd(text, pairs, separator, quote, start);
    const cut = separatorBefore(text, separator, start, end);
    if (cut > start && cut < end)
      map.set(text.slice(start, cut), unquoteValue(text.slice(cut + separator.length, end), quote));
  }
  return map;
}
