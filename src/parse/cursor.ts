import type { Dialect } from "../dialects/dialect.js";
import { reject } from "../ir/diagnostic.js";
import { spanOver, type Span } from "../ir/source.js";
import { didYouMean } from "../ir/suggest.js";
import type { Expression, Identifier, Query } from "./ast.js";
import { MAX_NESTING, rejectNesting, spelling, type Group, type Item } from "./brackets.js";

/** Words that are never a name unless quoted. The engines reserve more, but accepting those changes no meaning. */
const RESERVED = new Set(
  "AND AS BETWEEN CASE DISTINCT ELSE FROM HAVING IN IS JOIN NOT ON OR SELECT THEN UNION WHEN WHERE".split(
    " ",
  ),
);

const KEYWORDS =
  "SELECT FROM WHERE GROUP HAVING ORDER LIMIT UNION LATERAL CREATE TABLE INSERT VALUES WITH".split(" ");

/** Reads a run of tokens and brackets from left to right. */
export class Cursor {
  private at = 0;
  /** Set inside a query. It is passed along because queries and expressions contain each other. */
  readQuery: ((cursor: Cursor) => Query) | undefined;

  constructor(
    private readonly items: readonly Item[],
    readonly dialect: Dialect,
    /** What a message points at once the items are used up. */
    private readonly endSpan: Span,
    private depth = 0,
  ) {}

  get done(): boolean {
    return this.at >= this.items.length;
  }

  get span(): Span {
    return this.peek()?.span ?? this.endSpan;
  }

  peek(ahead = 0): Item | undefined {
    return this.items[this.at + ahead];
  }

  next(): Item {
    return this.items[this.at++] ?? this.expected("more");
  }

  /** From `start` to the last item read. */
  since(start: Span): Span {
    return spanOver(start, this.items[this.at - 1]?.span ?? start);
  }

  sees(...words: string[]): boolean {
    return words.every((word, i) => spelling(this.peek(i)) === word);
  }

  take(...words: string[]): boolean {
    const seen = this.sees(...words);
    if (seen) this.at += words.length;
    return seen;
  }

  takeAny<Word extends string>(...words: Word[]): Word | undefined {
    return words.find((word) => this.take(word));
  }

  expect(...words: string[]): void {
    for (const word of words) if (!this.take(word)) this.expected(`\`${word}\``);
  }

  seesName(): boolean {
    const item = this.peek();
    return item?.kind === "quoted" || (item?.kind === "word" && !RESERVED.has(spelling(item)));
  }

  name(what = "a name"): Identifier {
    if (!this.seesName()) this.expected(what);
    if (this.dialect.name === "spark" && this.sees("IDENTIFIER", "("))
      reject(
        "unsupported",
        "IDENTIFIER(...) is not supported",
        this.span,
        "write the name itself, or use a ${variable}",
      );
    const { value, span } = this.next();
    return { name: value, span };
  }

  /** `(a, b)`, if that comes next. */
  names(): Identifier[] {
    return this.sees("(") ? this.inside("(", (inner) => inner.list(() => inner.name())) : [];
  }

  string(what = "a string in quotes"): Identifier {
    const item = this.peek();
    if (item?.kind !== "string" && item?.kind !== "text") this.expected(what);
    this.next();
    return { name: item.value, span: item.span };
  }

  integer(): number {
    const item = this.peek();
    if (item?.kind !== "number" || !/^\d{1,15}$/.test(item.value)) this.expected("a whole number");
    return Number(this.next().value);
  }

  list<Element>(read: () => Element): Element[] {
    const elements = [read()];
    while (this.take(",")) elements.push(read());
    return elements;
  }

  /** Reads the whole of the brackets that come next. */
  inside<Result>(bracket: Group["value"], read: (inner: Cursor) => Result): Result {
    const group = this.peek();
    if (group?.kind !== "group" || group.value !== bracket) this.expected(`\`${bracket}\``);
    this.next();
    return this.over(group.items, { start: group.span.end - 1, end: group.span.end }, read);
  }

  /** Reads the whole of some other items. */
  over<Result>(items: readonly Item[], endSpan: Span, read: (inner: Cursor) => Result): Result {
    const inner = new Cursor(items, this.dialect, endSpan, this.depth);
    inner.readQuery = this.readQuery;
    const result = read(inner);
    if (!inner.done) inner.unexpected();
    return result;
  }

  /** Takes all that is left. */
  rest(): readonly Item[] {
    const rest = this.items.slice(this.at);
    this.at = this.items.length;
    return rest;
  }

  /** Bounds recursion that no bracket shows, as in `NOT NOT ...` or `CASE WHEN CASE ...`. */
  nested<Result>(read: () => Result): Result {
    if (++this.depth > 2 * MAX_NESTING) rejectNesting(this.span);
    const result = read();
    this.depth--;
    return result;
  }

  expected(what: string): never {
    const item = this.peek();
    return reject(
      "syntax",
      `expected ${what}${item ? `, found ${describe(item)}` : " here"}`,
      this.span,
      hintFor(item),
    );
  }

  unexpected(): never {
    const item = this.peek()!;
    // A misspelt keyword passes for an alias, and it is the next token that doesn't fit.
    const previous = this.peek(-1);
    const misspelt = keywordNear(previous);
    if (previous && misspelt) reject("syntax", `unexpected ${describe(previous)}`, previous.span, misspelt);
    return reject(
      "syntax",
      `unexpected ${describe(item).replace(/^a /, "")}`,
      item.span,
      hintFor(item) ?? "is a comma, an operator or a `;` missing before it?",
    );
  }
}

export function describe(item: Item): string {
  return item.kind === "string" || item.kind === "text" ? "a string" : `\`${item.value}\``;
}

function keywordNear(item: Item | undefined): string | undefined {
  const isCandidate = item?.kind === "word" && item.value.length > 3 && !KEYWORDS.includes(spelling(item));
  const alike = KEYWORDS.filter((keyword) => keyword[0] === spelling(item)[0]);
  return isCandidate ? didYouMean(item.value, alike) : undefined;
}

function hintFor(item: Item | undefined): string | undefined {
  if (item?.kind === "text") return "Flink quotes strings with ' and names with `";
  if (RESERVED.has(spelling(item))) return "if it is meant as a name, put it in backticks";
  return keywordNear(item);
}

/** `readExpression`, for the files that it imports. */
export type ReadExpression = (cursor: Cursor, floor?: number) => Expression;
