import type { Expression, Identifier } from "./ast.js";
import { spelling } from "./brackets.js";
import type { Cursor } from "./cursor.js";

type ReadExpression = (cursor: Cursor) => Expression;

interface PlainCall {
  readonly callee: Identifier;
  readonly args: readonly Expression[];
}

/**
 * Reads the calls whose arguments are parted by keywords, such as `SUBSTRING(s FROM 2)`, as the plain calls
 * that they stand for. Reads nothing if the call is plain already.
 */
export function readKeywordArguments(
  cursor: Cursor,
  callee: Identifier,
  read: ReadExpression,
): PlainCall | undefined {
  if (!hasKeyword(cursor)) return undefined;
  switch (callee.name.toUpperCase()) {
    case "SUBSTRING":
    case "SUBSTR": {
      const text = read(cursor);
      cursor.expect("FROM");
      return { callee, args: [text, read(cursor), ...(cursor.take("FOR") ? [read(cursor)] : [])] };
    }
    case "TRIM": {
      const side = cursor.takeAny("BOTH", "LEADING", "TRAILING") ?? "BOTH";
      const characters = cursor.sees("FROM") ? [] : [read(cursor)];
      cursor.expect("FROM");
      const name = { BOTH: "BTRIM", LEADING: "LTRIM", TRAILING: "RTRIM" }[side];
      const text = read(cursor);
      // LTRIM and RTRIM take their characters first in Spark, and last in Flink.
      const args =
        side !== "BOTH" && cursor.dialect.name === "spark" ? [...characters, text] : [text, ...characters];
      return { callee: { name, span: callee.span }, args };
    }
    default:
      return undefined;
  }
}

function hasKeyword(cursor: Cursor): boolean {
  for (let i = 0; cursor.peek(i); i++) if (spelling(cursor.peek(i)) === "FROM") return true;
  return false;
}
