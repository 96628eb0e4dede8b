import type { Expression, Identifier } from "../ast.js";
import { spelling } from "../brackets.js";
import type { Cursor, ReadExpression } from "../cursor.js";
import { readJsonArguments } from "./json-clauses.js";
import { PRECEDENCE } from "./precedence.js";

/** Spark's other names for TIMESTAMPADD and TIMESTAMPDIFF, which hold where a unit comes first. */
const WITH_UNIT: Readonly<Record<string, string>> = {
  TIMESTAMPADD: "TIMESTAMPADD",
  DATEADD: "TIMESTAMPADD",
  DATE_ADD: "TIMESTAMPADD",
  TIMESTAMPDIFF: "TIMESTAMPDIFF",
  DATEDIFF: "TIMESTAMPDIFF",
  DATE_DIFF: "TIMESTAMPDIFF",
  TIMEDIFF: "TIMESTAMPDIFF",
};

/** A bare word such as HOUR, as a string. */
export function readUnit(cursor: Cursor): Expression {
  const { name, span } = cursor.name("a unit of time");
  return { kind: "string", value: name.toUpperCase().replace(/^SQL_TSI_/, ""), span };
}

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
  const word = callee.name.toUpperCase();
  const after = (keyword: string): Expression => (cursor.expect(keyword), read(cursor));
  const json = cursor.dialect.name === "flink" && readJsonArguments(cursor, word, read);
  if (json) return { callee, args: json };
  if (WITH_UNIT[word] && count(cursor, ",") === 2)
    return { callee: { ...callee, name: WITH_UNIT[word] }, args: [readUnit(cursor), after(","), after(",")] };
  if (word === "POSITION" && count(cursor, "IN") > 0) {
    const search = read(cursor, PRECEDENCE.predicate);
    return { callee, args: [search, after("IN"), ...(cursor.sees("FROM") ? [after("FROM")] : [])] };
  }
  if (count(cursor, "FROM") === 0) return undefined;
  switch (word) {
    case "EXTRACT":
      return { callee, args: [readUnit(cursor), after("FROM")] };
    case "OVERLAY":
      return {
        callee,
        args: [read(cursor), after("PLACING"), after("FROM"), ...(cursor.sees("FOR") ? [after("FOR")] : [])],
      };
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

function count(cursor: Cursor, word: string): number {
  let found = 0;
  for (let i = 0; cursor.peek(i); i++) if (spelling(cursor.peek(i)) === word) found++;
  return found;
}
