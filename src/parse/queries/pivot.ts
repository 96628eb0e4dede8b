import type { Expression, FromItem, Identifier, Pivot, SelectItem, Unpivot } from "../ast.js";
import { spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression, readExpressions } from "../expressions/expression.js";

/** The rest of `PIVOT (aggregate, ... FOR column IN (value, ...))`. */
export function readPivot(cursor: Cursor, input: readonly FromItem[]): Pivot {
  const readItem = (inner: Cursor): SelectItem => {
    const expression = readExpression(inner);
    const alias = readAlias(inner);
    return { expression, aliases: alias ? [alias] : [] };
  };
  return cursor.inside("(", (inner) => {
    const aggregates = inner.list(() => readItem(inner));
    inner.expect("FOR");
    const columns = readColumns(inner);
    inner.expect("IN");
    const values = inner.inside("(", (list) => list.list(() => readItem(list)));
    return { kind: "pivot", input, aggregates, columns, values };
  });
}

/** The rest of `UNPIVOT [INCLUDE NULLS] (value FOR name IN (column, ...))`. */
export function readUnpivot(cursor: Cursor, input: readonly FromItem[]): Unpivot {
  const keepsNulls = cursor.take("INCLUDE", "NULLS");
  if (!keepsNulls) cursor.take("EXCLUDE", "NULLS");
  return cursor.inside("(", (inner) => {
    const values = inner.sees("(") ? inner.names() : [inner.name("a column")];
    inner.expect("FOR");
    const name = inner.name("a column");
    inner.expect("IN");
    const sets = inner.inside("(", (list) =>
      list.list(() => ({ columns: readColumns(list), alias: readAlias(list) })),
    );
    return { kind: "unpivot", input, keepsNulls, values, name, sets };
  });
}

function readAlias(cursor: Cursor): Identifier | undefined {
  const isThere = cursor.take("AS") || (cursor.seesName() && spelling(cursor.peek()) !== "FOR");
  return isThere ? cursor.name("an alias") : undefined;
}

/** A column, or a list of them in brackets. No operator is read, since IN may follow. */
function readColumns(cursor: Cursor): Expression[] {
  return cursor.sees("(") ? cursor.inside("(", readExpressions) : [readExpression(cursor, Infinity)];
}
