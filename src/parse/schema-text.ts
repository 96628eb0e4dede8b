import { CompileError, reject } from "../ir/diagnostic.js";
import { rowOf } from "../ir/types.js";
import type { Expression } from "./ast.js";
import { groupBrackets } from "./brackets.js";
import type { Cursor } from "./cursor.js";
import { tokenize } from "./lexer.js";
import { readFields, readType } from "./type.js";

/** Reads a string that holds a type or a list of fields, as a NULL of that type. */
export function readSchemaText(cursor: Cursor): Expression {
  const { name: text, span } = cursor.string("a schema in quotes");
  try {
    const items = groupBrackets(tokenize(text, cursor.dialect));
    const type = cursor.over(items, span, (inner) =>
      inner.peek(1)?.value === "<" || !inner.peek(1) ? readType(inner) : rowOf(readFields(inner)),
    );
    return { kind: "cast", operand: { kind: "null", span }, type, lenient: false, span };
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
