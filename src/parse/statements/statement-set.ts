// A script is cut at every semicolon, so the two ends of `EXECUTE STATEMENT SET BEGIN ... END`, or of the older
// `BEGIN STATEMENT SET; ... END`, come as marks on the statements that they stand in.
import type { Problem } from "../../ir/diagnostic.js";
import type { Statement } from "../ast.js";
import type { Cursor } from "../cursor.js";

export function takeSetMark(cursor: Cursor): Statement["setMark"] {
  if (cursor.take("EXECUTE", "STATEMENT", "SET", "BEGIN") || cursor.take("BEGIN", "STATEMENT", "SET"))
    return "opens";
  return !cursor.peek(1) && cursor.take("END") ? "closes" : undefined;
}

/** Gives the INSERTs of each set its number. With `isWhole`, no statement has been lost to an error. */
export function withSets(
  statements: readonly Statement[],
  isWhole: boolean,
  fail: (problem: Problem) => void,
): Statement[] {
  let opening: Statement | undefined;
  const problem = (message: string, { span }: Statement, hint: string): void =>
    void (isWhole && fail({ code: "syntax", message, span, hint }));
  const numbered = statements.map((statement): Statement => {
    const { setMark, kind } = statement;
    if (setMark === "opens" && opening)
      problem("a statement set can't hold another", statement, "put END before it");
    if (setMark === "closes" && !opening) problem("this END closes no statement set", statement, "remove it");
    if (setMark) opening = setMark === "opens" ? statement : undefined;
    if (!opening || (setMark && kind === "no-effect")) return statement;
    if (kind !== "insert") problem("a statement set holds only INSERTs", statement, "move it out of the set");
    return { ...statement, set: opening.span.start };
  });
  if (opening) problem("this statement set has no END", opening, "add `END;` after its last INSERT");
  return numbered;
}
