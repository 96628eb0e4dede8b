import { reject } from "../ir/diagnostic.js";
import { spanOver, type Span } from "../ir/source.js";
import type { Token } from "./lexer.js";

/** A pair of brackets, with what is between them. */
export interface Group {
  readonly kind: "group";
  readonly value: "(" | "[";
  readonly items: readonly Item[];
  readonly span: Span;
}

export type Item = Token | Group;

/** Every later phase recurses on nesting, and so does the formatter. */
export const MAX_NESTING = 200;

const CLOSERS = { "(": ")", "[": "]" };

/** Folds the tokens of one statement into a tree of brackets. */
export function groupBrackets(tokens: readonly Token[]): Item[] {
  const open: { opener: Token; value: Group["value"]; outer: Item[] }[] = [];
  let items: Item[] = [];
  for (const token of tokens) {
    const symbol = token.kind === "symbol" ? token.value : undefined;
    if (symbol === "(" || symbol === "[") {
      if (open.length === MAX_NESTING) rejectNesting(token.span);
      open.push({ opener: token, value: symbol, outer: items });
      items = [];
    } else if (symbol === ")" || symbol === "]") {
      const last = open.pop();
      if (!last || CLOSERS[last.value] !== symbol) {
        reject(
          "syntax",
          `this \`${symbol}\` closes nothing`,
          token.span,
          last ? `expected \`${CLOSERS[last.value]}\`` : "remove it",
        );
      }
      last.outer.push({
        kind: "group",
        value: last.value,
        items,
        span: spanOver(last.opener.span, token.span),
      });
      items = last.outer;
    } else items.push(token);
  }
  const last = open.pop();
  if (last)
    reject(
      "syntax",
      `this \`${last.value}\` is never closed`,
      last.opener.span,
      `add a \`${CLOSERS[last.value]}\``,
    );
  return items;
}

export function rejectNesting(span: Span): never {
  return reject(
    "too-deep",
    `this is nested more than ${MAX_NESTING} deep`,
    span,
    "move part of it into a view",
  );
}

/** A word in upper case, a symbol or an opening bracket. Names in quotes and literals spell nothing. */
export function spelling(item: Item | undefined): string {
  if (item?.kind === "word") return item.value.toUpperCase();
  return item?.kind === "symbol" || item?.kind === "group" ? item.value : "";
}

export function holdsQuery(item: Item | undefined): item is Group {
  if (item?.kind !== "group" || item.value !== "(") return false;
  const [first, second] = item.items;
  if (spelling(first) === "SELECT" || spelling(first) === "WITH") return true;
  if (spelling(first) === "FROM") return second !== undefined;
  if (spelling(first) === "TABLE") return second?.kind === "word" || second?.kind === "quoted";
  if (spelling(first) === "VALUES") return second !== undefined && second.kind !== "symbol";
  return (
    holdsQuery(first) &&
    (second === undefined ||
      /^(UNION|EXCEPT|MINUS|INTERSECT|ORDER|LIMIT)$/.test(spelling(second)) ||
      spelling(second) + spelling(item.items[2]) === "|>")
  );
}
