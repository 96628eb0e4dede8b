import type { Dialect } from "../dialects/dialect.js";
import { commentEnd, quotedEnd } from "./lexer.js";

/** One statement of a script, with the comments before it and its `;`. */
export interface Cut {
  readonly start: number;
  /** Its text without the `;`, and with spaces in place of comments. */
  readonly code: string;
  /** False for what follows the last `;`, which may end inside a quote or a comment. */
  readonly isEnded: boolean;
}

const LANDMARK = /--[^\r\n]*|\/\*|(?<![\p{L}\p{N}_$])r['"]|[;'"`]/giu;

/** Cuts a script at its semicolons. It knows only quotes and comments, so no fault in one statement hides the next. */
export function cutStatements(text: string, { hiveStrings }: Dialect): Cut[] {
  const cuts: Cut[] = [];
  let [start, at, code] = [0, 0, ""];
  for (;;) {
    LANDMARK.lastIndex = at;
    const found = LANDMARK.exec(text);
    if (!found) break;
    const { 0: mark, index } = found;
    const after = index + mark.length;
    const isQuote = /^r?['"`]/i.test(mark);
    const end = isQuote
      ? quotedEnd(text, after - 1, hiveStrings && /^['"]/.test(mark))
      : mark === "/*"
        ? commentEnd(text, index, hiveStrings)
        : after;
    if (end === undefined) break;
    code += text.slice(at, index);
    at = end;
    if (mark !== ";") code += isQuote ? text.slice(index, end) : " ".repeat(end - index);
    else {
      cuts.push({ start, code, isEnded: true });
      [start, code] = [end, ""];
    }
  }
  return [...cuts, { start, code: code + text.slice(at), isEnded: false }];
}
