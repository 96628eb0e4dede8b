// Spark's session variables, which are typed values. `${name}` is another thing, which variables.ts fills in.
import type { Expression, Identifier, StatementBody } from "../ast.js";
import { spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readType } from "../expressions/type.js";
import { readQuery } from "../queries/query.js";
import { fromOf, selectOf } from "../synthetic.js";
import { readValue } from "./routine.js";

export function readVariableName(cursor: Cursor): Identifier {
  if (!cursor.take("SYSTEM", ".", "SESSION", ".")) cursor.take("SESSION", ".");
  return cursor.name("a variable's name");
}

/** Reads what follows DECLARE. */
export function readDeclare(cursor: Cursor): StatementBody {
  const onConflict = cursor.take("OR", "REPLACE") ? "replace" : "fail";
  if (cursor.peek(1) && spelling(cursor.peek(1)) !== "=") cursor.takeAny("VARIABLE", "VAR");
  const names = cursor.list(() => readVariableName(cursor));
  const type = cursor.sees("DEFAULT") || cursor.sees("=") ? undefined : readType(cursor);
  const value: Expression = cursor.takeAny("DEFAULT", "=")
    ? readValue(cursor)
    : { kind: "null", span: names[0]!.span };
  return { kind: "declare", onConflict, names, type, value };
}

/** Reads what follows SET VAR: `a = 1, b = DEFAULT`, or `(a, b) = (query)`. */
export function readSetVariables(cursor: Cursor): StatementBody {
  if (!cursor.sees("(")) {
    const assignments = cursor.list(() => ({
      name: readVariableName(cursor),
      value: (cursor.expect("="), cursor.take("DEFAULT") ? undefined : readValue(cursor)),
    }));
    return { kind: "set-variables", assignments };
  }
  const names = cursor.inside("(", (inner) => inner.list(() => readVariableName(inner)));
  cursor.expect("=");
  const { span } = cursor;
  const relation = { kind: "subquery", query: cursor.inside("(", readQuery) } as const;
  const from = fromOf(relation, span, names);
  const valueOf = (name: Identifier): Expression => ({
    kind: "subquery",
    query: selectOf({ kind: "name", ...name }, from),
    asks: "value",
    span,
  });
  return { kind: "set-variables", assignments: names.map((name) => ({ name, value: valueOf(name) })) };
}
