// A snapshot opens only in a query with the same fingerprint, in any later release. So this rests on the SQL alone,
// never on a plan, and what goes into it must not change: docs/snapshots.md states it.
import { createHash } from "node:crypto";
import type { Span } from "../ir/source.js";
import { typeName } from "../ir/types.js";
import { tokenize } from "../parse/lexer.js";
import type { Home, Named } from "./context.js";

/** Identifies a query by its words, and by those of the views, columns, variables and SQL functions that it names. */
export function fingerprintOf(
  query: Span,
  { visible, dialect, routines, variables }: Home,
  text: string,
): string {
  const mentioned = new Set<string>();
  function wordsOf({ start, end }: Span): string[] {
    const words = tokenize(text.slice(start, end), dialect).flatMap(({ kind, value }) => {
      if (kind === "comment" || (kind === "word" && value.toUpperCase() === "AS")) return [];
      return kind === "string" || kind === "text" ? `'${value}` : value.toUpperCase();
    });
    for (const word of words) mentioned.add(word);
    return words;
  }

  const parts = [wordsOf(query)];
  const reached: Named[] = [];
  // The loop also meets the words of the definitions that it adds.
  for (const word of mentioned) {
    const inlined = routines.get(word)?.definition ?? variables.get(word)?.value;
    if (inlined) parts.push([word, ...wordsOf(inlined.span)]);
    for (const named of visible.filter(({ name }) => name.split(".").at(-1)!.toUpperCase() === word)) {
      reached.push(named);
      if (named.kind !== "view") continue;
      const { columns, query: definition } = named.view;
      parts.push([word, ...columns.map(({ name }) => name.toUpperCase()), ...wordsOf(definition.span)]);
    }
  }
  const columns = reached.flatMap((named) => (named.kind === "table" ? named.definition.columns : []));
  for (const word of mentioned) {
    for (const column of columns.filter(({ name }) => name.name.toUpperCase() === word))
      parts.push([word, ...("type" in column ? [typeName(column.type)] : wordsOf(column.expression.span))]);
  }
  return createHash("sha256")
    .update(JSON.stringify([dialect.name, ...parts]))
    .digest("hex")
    .slice(0, 16);
}
