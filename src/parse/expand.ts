import type { Dialect } from "../dialects/dialect.js";
import type { Problem } from "../ir/diagnostic.js";
import type { Piece, Source, Span } from "../ir/source.js";
import { cutStatements } from "./cut.js";
import { readSet } from "./set.js";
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

/** Joins files into one text under the name of the last, and fills its variables, statement by statement. */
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
      for (const { span, value } of variables.fillings(cut.code)) {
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
