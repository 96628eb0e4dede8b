import { reject } from "../../ir/diagnostic.js";
import type { Span } from "../../ir/source.js";
import type { FromItem, NamedQuery, Relation, Values } from "../ast.js";
import { holdsQuery, spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readCall, readExpression } from "../expressions/expression.js";
import { readOptionsHint } from "../statements/options.js";
import { queryOf } from "../synthetic.js";
import { wordsAt } from "./mask.js";
import { withMatchRecognize } from "./match-recognize.js";
import { readChain, type SelectOutline } from "./outline.js";
import { readPivot, readUnpivot } from "./pivot.js";
import { readWindowTable, seesWindowTable } from "./window-table.js";

/** A PIVOT or an UNPIVOT takes in all that is joined before it, back to the last comma. */
export function readFrom(cursor: Cursor, chains: SelectOutline["from"]): FromItem[] {
  const items: FromItem[] = [];
  let afterComma = 0;
  for (const { relation, on } of chains) {
    const words = relation.opener.map(spelling);
    if (words[0] === ",") afterComma = items.length;
    const readOn = words[0] === "PIVOT" ? readPivot : words[0] === "UNPIVOT" ? readUnpivot : undefined;
    const input = readOn ? items.splice(afterComma) : [];
    const item = readChain(cursor, relation, (inner) =>
      readFromItem(inner, words, readOn ? () => readOn(inner, input) : readRelation),
    );
    items.push({ ...item, condition: on && readChain(cursor, on, readExpression) });
  }
  return items;
}

function readValues(cursor: Cursor): Values {
  const start = cursor.span;
  cursor.expect("VALUES");
  const rows = cursor.list(() => {
    const row = readExpression(cursor);
    return {
      cells: row.kind === "call" && row.callee.name.toUpperCase() === "ROW" ? row.args : [row],
      span: row.span,
    };
  });
  return { kind: "values", rows, span: cursor.since(start) };
}

const JOIN_KINDS = ["semi", "anti", "left", "right", "full"] as const;

export function readFromItem(
  cursor: Cursor,
  joinWords: readonly string[],
  readSource = readRelation,
): Omit<FromItem, "condition"> {
  const start = cursor.span;
  if (joinWords.includes("VIEW")) return readLateralView(cursor, start);
  const join = JOIN_KINDS.find((kind) => joinWords.includes(kind.toUpperCase())) ?? "inner";
  const isLateral = cursor.peek(1) !== undefined && cursor.take("LATERAL");
  const relation = withMatchRecognize(readSource(cursor), cursor);
  const asOf = cursor.take("FOR", "SYSTEM_TIME")
    ? (cursor.expect("AS", "OF"), readExpression(cursor))
    : undefined;
  const alias =
    cursor.take("AS") || (cursor.seesName() && !cursor.sees("USING")) ? cursor.name("an alias") : undefined;
  const columnAliases = alias ? cursor.names() : [];
  const using = joinWords.includes("NATURAL")
    ? "natural"
    : cursor.take("USING")
      ? cursor.inside("(", (inner) => inner.list(() => inner.name("a column")))
      : undefined;
  return { join, relation, alias, columnAliases, using, isLateral, asOf, span: cursor.since(start) };
}

function readLateralView(cursor: Cursor, start: Span): Omit<FromItem, "condition"> {
  const join = cursor.take("OUTER") ? "left" : "inner";
  const call = readCall(cursor, cursor.name("a table function"));
  const alias = cursor.seesName() ? cursor.name() : undefined;
  const columnAliases =
    cursor.take("AS") || cursor.seesName() ? cursor.list(() => cursor.name("a column alias")) : [];
  return {
    join,
    relation: { kind: "function", call, ordinality: false },
    alias,
    columnAliases,
    span: cursor.since(start),
  };
}

function readRelation(cursor: Cursor): Relation {
  if (cursor.sees("VALUES") && cursor.peek(1)) {
    const body = readValues(cursor);
    return { kind: "subquery", query: queryOf(body, body.span) };
  }
  if (holdsQuery(cursor.peek())) return { kind: "subquery", query: cursor.inside("(", cursor.readQuery!) };
  if (cursor.sees("(")) return cursor.inside("(", readJoined);
  if (seesWindowTable(cursor)) return readWindowTable(cursor, readRelation);
  if (cursor.sees("TABLE", "(") && cursor.take("TABLE")) {
    return cursor.inside("(", (inner) =>
      seesWindowTable(inner)
        ? readWindowTable(inner, readRelation)
        : { kind: "function", call: readCall(inner, inner.name("a table function")), ordinality: false },
    );
  }
  if (cursor.peek()?.kind === "string") return { kind: "table", name: cursor.string(), isFile: true };
  const name = readTableName(cursor);
  if (!cursor.sees("(")) return { kind: "table", name, hint: readOptionsHint(cursor) };
  return { kind: "function", call: readCall(cursor, name), ordinality: cursor.take("WITH", "ORDINALITY") };
}

/** Joins in brackets are read as the FROM of a query. */
function readJoined(cursor: Cursor): Relation {
  const { span } = cursor;
  if (cursor.done) cursor.expected("a query");
  const opening = wordsAt("SELECT * FROM", span);
  const { body, orderBy, limit } = cursor.over([...opening, ...cursor.rest()], span, cursor.readQuery!);
  if (
    body.kind !== "select" ||
    body.where ||
    body.groupBy ||
    body.having ||
    body.qualify ||
    orderBy.length > 0 ||
    limit !== undefined
  )
    reject("syntax", "only a query or joins can stand in these brackets", span, "start with SELECT * FROM");
  return { kind: "joined", items: body.from };
}

/** A name, with its catalog and database if it has them. */
export function readTableName(cursor: Cursor): NamedQuery["name"] {
  const start = cursor.span;
  const parts = [cursor.name("a table name").name];
  while (cursor.take(".")) parts.push(cursor.name("a table name").name);
  return { name: parts.join("."), span: cursor.since(start) };
}
