import type { Dialect } from "../dialects/dialect.js";
import type { Problem } from "../ir/diagnostic.js";
import type { Piece, Source, Span } from "../ir/source.js";
import { cutStatements } from "./cut.js";
import { readSet } from "./statements/set.js";
import type { Variables } from "./variables.js";

/** A statement, with its variables filled. */
export interface Expanded {
  readonly span: Span;
  /** The text of `span`, with spaces in place of comments. */
  readonly code: string;
  readonly file: Source;
  /** Those of the variables that could not be filled. */
  readonly problems: readonly Problem[];
}

/**
 * Joins files into one text under the name of the last, and fills its variables, statement by statement. The other
 * files lose their comments, so that the SQL which a module quotes from them does not change with those.
 */
export function expand(
  files: readonly Source[],
  dialect: Dialect,
  variables: Variables,
): { source: Source; statements: Expanded[] } {
  const pieces: Piece[] = [];
  const statements: Expanded[] = [];
  let text = "";

  for (const file of files) {
    let copied = 0;
    /** Goes on to `end` in the file, and appends what stands there or else `value`. */
    const advance = (end: number, value?: string): void => {
      const span = { start: copied, end };
      pieces.push({ start: text.length, file, span, isCopy: value === undefined });
      text += value ?? file.text.slice(copied, end);
      copied = end;
    };
    if (text !== "") text += "\n";

    for (const cut of cutStatements(file.text, dialect)) {
      advance(cut.start);
      const start = text.length;
      const problems: Problem[] = [];
      let code = "";
      const copy = (end: number): void => {
        code += cut.code.slice(copied - cut.start, end);
        advance(cut.start + end);
      };
      const omitted = file === files.at(-1) ? [] : commentGaps(cut.code, file.text.slice(cut.start));
      const fillings = [...variables.fillings(cut.code), ...omitted].sort(
        (a, b) => a.span.start - b.span.start,
      );
      for (const { span, value } of fillings) {
        copy(span.start);
        const filled = typeof value === "string" ? value : cut.code.slice(span.start, span.end);
        if (typeof value !== "string")
          problems.push({ ...value, span: { start: text.length, end: text.length + filled.length } });
        code += filled;
        advance(cut.start + span.end, filled);
      }
      copy(cut.code.length);
      const set = readSet(code, start);
      // Spark keeps the quotes of a value, but not its backticks.
      if (set)
        variables.set(
          set.key.name,
          problems.length > 0 ? undefined : set.written.replace(/^`([^]*)`$/, "$1"),
        );
      statements.push({ span: { start, end: text.length }, code, file, problems });
    }
  }
  return { source: { name: files.at(-1)!.name, text, pieces }, statements };
}

/** Each run of space in `code` that has a comment in `written`, and the space that would stand there without it. */
function commentGaps(code: string, written: string): { span: Span; value: string }[] {
  return [...code.matchAll(/\s+/g)].flatMap(({ 0: space, index: start }) => {
    const end = start + space.length;
    const gap = written.slice(start, end);
    if (gap === space || gap.includes("/*+")) return [];
    const lastLine = space.search(/[\r\n][^\r\n]*$/);
    const hugs = code[start - 1] === "(" || /[,)]/.test(code[end] ?? "");
    const value = lastLine >= 0 ? /^.[ \t]*/s.exec(gap.slice(lastLine))![0] : hugs ? "" : " ";
    return { span: { start, end }, value };
  });
}
