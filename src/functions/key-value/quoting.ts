import { join, runtime, ts, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import type { InputNames } from "../../code/value.js";
import { isEncodable, utf8Length } from "../spans/span-match.js";
import { byteLiteral } from "./text-access.js";

/** PARSE_KV's delimiters, as constants. */
export type QuotedSyntax = readonly [pairs: string, separator: string, quote: string];

/** Whether the delimiters can be told from each other, and from an escape, wherever they stand. */
export function isDistinct(syntax: QuotedSyntax): boolean {
  const characters = [...syntax, "\\"].flatMap((delimiter) => [...new Set(delimiter)]);
  return (
    syntax.every((delimiter) => delimiter !== "" && isEncodable(delimiter)) &&
    new Set(characters).size === characters.length
  );
}

export function isQuotedInBytes(syntax: QuotedSyntax): boolean {
  return isDistinct(syntax) && syntax.every((delimiter) => utf8Length(delimiter) === 1);
}

/** Declares a `Quoting`. Each scan needs its own, since two could unquote the same bytes differently. */
export function declareQuoting(scope: Scope, input: InputNames, syntax: QuotedSyntax): Name {
  return scope.root.constant(
    "quoting",
    ts`${runtime.createQuoting}(${input.buffer}, ${join(syntax.map(byteLiteral))})`,
  );
}
