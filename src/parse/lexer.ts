import type { Dialect } from "../dialects/dialect.js";
import { reject } from "../ir/diagnostic.js";
import type { Span } from "../ir/source.js";
import { unescapeHive, unescapeUnicode } from "./escapes.js";

/** The symbol for the start of Flink's OPTIONS hint. Of the rest, only its list in brackets gives tokens. */
export const OPTIONS_HINT = "/*+ OPTIONS";

export interface Token {
  /** `quoted` is a name in backticks. `text` is double-quoted in Flink, where only options may be. */
  readonly kind: "word" | "quoted" | "string" | "text" | "number" | "parameter" | "symbol" | "comment";
  /** Without quotes, and with escapes resolved. */
  readonly value: string;
  readonly span: Span;
}

const SPACE = /\s+/y;
const LINE_COMMENT = /--[^\r\n]*/y;
// Other hints only steer an engine's planner, so they pass as comments.
const HINT_START = /\/\*\+(?:[^*]*,)?\s*OPTIONS\b/iy;
const WORD = /[\p{L}_$][\p{L}\p{M}\p{N}_$]*/uy;
/** A name in Spark, unless all of it is a number. */
const DIGITS_FIRST = /\d+[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;
const DOT_BEFORE_DIGITS = /\.\d+[\p{L}_]/uy;
const PARAMETER = /:[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:(?:bd|[lsydf])(?![\w$]))?/iy;
const STRING_START = /(?:u&|r)?['"]/iy;
// `>>` is left as two tokens, since it also closes nested types.
const SYMBOL = /<=>|<>|<=|>=|!=|==|=>|->|\|\||::|[^]/uy;

/** Cuts a text into tokens, from `start` on. Line comments are kept, since they may hold directives. */
export function tokenize(text: string, dialect: Dialect, start = 0): Token[] {
  const tokens: Token[] = [];
  let at = start;

  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(text)?.[0];
  };
  const push = (kind: Token["kind"], value: string, end = at + value.length): void => {
    tokens.push({ kind, value, span: { start: at, end } });
    at = end;
  };

  function pushString(opening: string): void {
    const quote = opening.at(-1)!;
    const prefix = opening.slice(0, -1).toLowerCase();
    const backslashes = dialect.hiveStrings && prefix === "";
    const end = quotedEnd(text, at + prefix.length, backslashes) ?? rejectOpen(at + prefix.length, quote);
    const body = text.slice(at + opening.length, end - 1);
    const plain = body.replaceAll(quote + quote, quote);
    const value = backslashes
      ? unescapeHive(body, quote)
      : prefix === "u&"
        ? unescapeUnicode(plain, { start: at, end })
        : plain;
    push(quote === '"' && !dialect.hiveStrings ? "text" : "string", value, end);
  }

  function pushOptionsHint(opening: string): void {
    const end = commentEnd(text, at, false) ?? rejectOpen(at, "*/");
    push("symbol", OPTIONS_HINT, at + opening.length);
    const inner = tokenize(text.slice(0, end - 2), dialect, at);
    const last = inner.findIndex(({ kind, value }) => kind === "symbol" && value === ")");
    if (last < 0) reject("syntax", "OPTIONS needs a list in brackets", tokens.at(-1)!.span);
    tokens.push(...inner.slice(0, last));
    at = inner[last]!.span.start;
    push("symbol", ")", end);
  }

  while (at < text.length) {
    let found: string | undefined;
    if ((found = match(SPACE))) at += found.length;
    else if ((found = match(LINE_COMMENT))) push("comment", found);
    else if (!dialect.hiveStrings && (found = match(HINT_START))) pushOptionsHint(found);
    else if (text.startsWith("/*", at))
      at = commentEnd(text, at, dialect.hiveStrings) ?? rejectOpen(at, "*/");
    else if ((found = match(STRING_START)) && !(dialect.hiveStrings ? /^u/i : /^r/i).test(found))
      pushString(found);
    else if (text[at] === "`") {
      const end = quotedEnd(text, at, false) ?? rejectOpen(at, "`");
      push("quoted", text.slice(at + 1, end - 1).replaceAll("``", "`"), end);
    } else if ((found = match(WORD))) push("word", found);
    else if ((found = match(PARAMETER)) && !endsInKey(tokens)) push("parameter", found);
    else if (dialect.hiveStrings && (found = match(DIGITS_FIRST)) && found.length > match(NUMBER)!.length)
      push("word", found);
    else if (
      dialect.hiveStrings &&
      match(DOT_BEFORE_DIGITS) &&
      /^(word|quoted)$/.test(tokens.at(-1)?.kind ?? "") &&
      tokens.at(-1)!.span.end === at
    )
      push("symbol", ".");
    else if ((found = match(NUMBER))) {
      const span = { start: at, end: at + found.length + 1 };
      push("number", found);
      if (match(WORD)) reject("syntax", "a name can't start with a digit", span, "put it in backticks");
    } else push("symbol", match(SYMBOL)!);
  }
  return tokens;
}

/** Whether a colon here would follow a key or a field, as in `JSON_OBJECT('a' :b)` and `STRUCT<a:INT>`. */
function endsInKey(tokens: readonly Token[]): boolean {
  const [last, before] = [tokens.at(-1), tokens.at(-2)];
  if (last?.kind !== "word") return last?.kind === "string" || last?.kind === "quoted";
  return before?.kind === "symbol" && /^[<,]$/.test(before.value) && !/^(?:NOT|CASE)$/i.test(last.value);
}

function rejectOpen(start: number, closer: string): never {
  const what = closer === "*/" ? "comment" : "quote";
  return reject(
    "syntax",
    `this ${what} is never closed`,
    { start, end: start + closer.length },
    `add the closing ${closer}`,
  );
}

export function quotedEnd(text: string, start: number, backslashes: boolean): number | undefined {
  const quote = text[start]!;
  for (let at = start + 1; at < text.length; at++) {
    if (backslashes && text[at] === "\\") at++;
    else if (text[at] === quote && text[++at] !== quote) return at;
  }
  return undefined;
}

export function commentEnd(text: string, start: number, nests: boolean): number | undefined {
  let depth = 1;
  for (let at = start + 2; at < text.length; at++) {
    if (text.startsWith("*/", at) && --depth === 0) return at + 2;
    if (nests && text.startsWith("/*", at)) depth++;
  }
  return undefined;
}
