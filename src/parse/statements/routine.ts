import { reject } from "../../ir/diagnostic.js";
import type { Expression, Identifier, RoutineDefinition } from "../ast.js";
import type { Cursor } from "../cursor.js";
import { readExpression } from "../expressions/expression.js";
import { readType } from "../expressions/type.js";
import { readQuery } from "../queries/query.js";

/** What a function may say of itself. None of it changes what a call gives. */
const CHARACTERISTICS = [
  "LANGUAGE SQL",
  "DETERMINISTIC",
  "NOT DETERMINISTIC",
  "CONTAINS SQL",
  "READS SQL DATA",
  "CALLED ON NULL INPUT",
  "SQL SECURITY INVOKER",
  "SQL SECURITY DEFINER",
].map((words) => words.split(" "));

/** Reads an expression that may hold subqueries, or a query without its brackets. */
export function readValue(cursor: Cursor): Expression {
  cursor.readQuery = readQuery;
  if (!cursor.sees("SELECT") && !cursor.sees("WITH")) return readExpression(cursor);
  const query = readQuery(cursor);
  return { kind: "subquery", query, asks: "value", span: query.span };
}

function readParameters(cursor: Cursor): RoutineDefinition["parameters"] {
  const readParameter = (inner: Cursor): RoutineDefinition["parameters"][number] => {
    const name = inner.name("a parameter");
    const type = readType(inner);
    const otherwise = inner.take("DEFAULT") ? readExpression(inner) : undefined;
    if (inner.take("COMMENT")) inner.string();
    return { name, type, otherwise };
  };
  return cursor.inside("(", (inner) => (inner.done ? [] : inner.list(() => readParameter(inner))));
}

/** Reads `(parameters) [RETURNS type | RETURNS TABLE [(columns)]] RETURN body`. */
export function readRoutine(cursor: Cursor, name: Identifier): RoutineDefinition {
  const parameters = readParameters(cursor);
  const givesRows = cursor.take("RETURNS", "TABLE");
  const columns = givesRows && cursor.sees("(") ? readParameters(cursor) : [];
  const type = !givesRows && cursor.take("RETURNS") ? readType(cursor) : undefined;
  while (!cursor.take("RETURN")) {
    if (cursor.take("COMMENT")) cursor.string();
    else if (cursor.sees("LANGUAGE") && !cursor.sees("LANGUAGE", "SQL"))
      reject(
        "unsupported",
        "a function with parameters must be in SQL",
        cursor.span,
        "write RETURN and an expression",
      );
    else if (!CHARACTERISTICS.some((words) => cursor.take(...words))) cursor.expected("`RETURN`");
  }
  const body = givesRows ? { query: readQuery(cursor), columns } : { value: readValue(cursor), type };
  return { name, parameters, body, span: cursor.since(name.span) };
}
