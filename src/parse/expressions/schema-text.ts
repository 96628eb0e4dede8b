import type { Dialect } from "../../dialects/dialect.js";
import { CompileError, reject } from "../../ir/diagnostic.js";
import type { Span } from "../../ir/source.js";
import { rowOf, type SqlType } from "../../ir/types.js";
import { groupBrackets } from "../brackets.js";
import { Cursor } from "../cursor.js";
import { tokenize } from "../lexer.js";
import { readFields, readType } from "./type.js";

/** Reads the text of a type, or of a list of fields. */
export function parseSchema(text: string, span: Span, dialect: Dialect): SqlType {
  try {
    return new Cursor([], dialect, span).over(groupBrackets(tokenize(text, dialect)), span, (inner) =>
      /^[<(]$/.test(inner.peek(1)?.value ?? "<") ? readType(inner) : rowOf(readFields(inner)),
    );
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return reject(
      error.problem.code,
      `in this schema, ${error.message}`,
      span,
      "write it like 'a INT, b ARRAY<STRING>'",
    );
  }
}
