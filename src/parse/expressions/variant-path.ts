import type { Expression } from "../ast.js";
import type { Cursor } from "../cursor.js";

/** The keys and indexes of `:a.b[0]['c d']`. The lexer may have taken its start for a parameter. */
export function readVariantPath(cursor: Cursor): Expression[] {
  const { kind, value, span } = cursor.next();
  // Spark hands a name on as part of a path, so a dot in backticks parts two keys.
  const readKeys = (): Expression[] => {
    const name = cursor.peek()?.kind === "word" ? cursor.next().value : cursor.name("a key").name;
    return name.split(".").map((key) => ({ kind: "string", value: key, span }));
  };
  const readSubscript = (inner: Cursor): Expression =>
    inner.peek()?.kind === "string"
      ? { kind: "string", value: inner.string().name, span }
      : { kind: "number", text: `${inner.integer()}`, span };
  const steps: Expression[] =
    kind === "parameter"
      ? [{ kind: "string", value: value.slice(1), span }]
      : cursor.sees("[")
        ? []
        : readKeys();
  for (;;) {
    if (cursor.take(".")) steps.push(...readKeys());
    else if (cursor.sees("[")) steps.push(cursor.inside("[", readSubscript));
    else return steps;
  }
}
