import { reject } from "../ir/diagnostic.js";
import { spanOver, type Span } from "../ir/source.js";
import type {
  Expression,
  FromItem,
  NamedQuery,
  NamedWindow,
  Query,
  QueryBody,
  Relation,
  RowCount,
  SelectItem,
  SetOperation,
  Values,
} from "./ast.js";
import { holdsQuery, spelling, type Item } from "./brackets.js";
import type { Cursor } from "./cursor.js";
import { readCall, readExpression, readParameter } from "./expression.js";
import { readGroupBy } from "./group-by.js";
import { endOf, type Chain } from "./mask.js";
import { readOptionsHint } from "./options.js";
import { outlineQuery, type SelectOutline } from "./outline.js";
import { readWindowTable, seesWindowTable } from "./window-table.js";
import { readOrderItem, readWindow } from "./window.js";

/** Reads a query from all that is left under the cursor. */
export function readQuery(cursor: Cursor): Query {
  if (!["SELECT", "WITH", "VALUES", "("].some((word) => cursor.sees(word))) cursor.expected("a query");
  const start = cursor.span;
  cursor.readQuery = readQuery;
  const outline = outlineQuery(cursor.rest());
  const span = cursor.since(start);
  const named = outline.with.map((chain) => readChain(cursor, chain, readNamedQuery));
  const operands = outline.selects.map((select) => readOperand(cursor, select));
  const orderBy = outline.orderBy.map((chain) =>
    readChain(cursor, chain, (inner) => readOrderItem(inner, readExpression)),
  );
  const tail = outline.limit ? readChain(cursor, outline.limit, readLimit) : { limit: undefined, offset: 0 };
  return {
    kind: "query",
    with: named,
    body: combine(operands, outline.setOperators),
    orderBy,
    ...tail,
    span,
  };
}

function readChain<Result>(cursor: Cursor, { items }: Chain, read: (inner: Cursor) => Result): Result {
  return cursor.over(items, endOf(items), read);
}

function readNamedQuery(cursor: Cursor): NamedQuery {
  if (cursor.sees("RECURSIVE") && cursor.peek(2)?.kind !== "group")
    reject("unsupported", "WITH RECURSIVE is not supported", cursor.span);
  const name = cursor.name();
  const columns = cursor.names();
  cursor.expect("AS");
  return { name, columns, query: cursor.inside("(", readQuery) };
}

/** Joins operands from left to right, with INTERSECT binding tighter than the others. */
function combine(operands: readonly QueryBody[], operators: readonly (readonly Item[])[]): QueryBody {
  if (operators.length === 0) return operands[0]!;
  const words = operators.map((items) => `${spelling(items[0])} ${spelling(items[1]) === "ALL"}`);
  const loose = words.findLastIndex((word) => !word.startsWith("INTERSECT"));
  const last = loose < 0 ? words.length - 1 : loose;
  let first = last;
  while (words[first - 1] === words[last]) first--;
  const [keyword, quantifier] = operators[last]!;
  return {
    kind: "set",
    operator: spelling(keyword).replace("MINUS", "EXCEPT") as SetOperation["operator"],
    all: spelling(quantifier) === "ALL",
    operands: [
      combine(operands.slice(0, first + 1), operators.slice(0, first)),
      ...operands.slice(first + 1, last + 1),
      combine(operands.slice(last + 1), operators.slice(last + 1)),
    ],
    span: keyword!.span,
  };
}

function readOperand(cursor: Cursor, select: SelectOutline): QueryBody {
  const first = select.items[0]!;
  const expression = (chain: Chain): Expression => readChain(cursor, chain, readExpression);
  if (first.isOperand) {
    const body = readChain(cursor, first, (inner) =>
      inner.sees("VALUES") ? readValues(inner) : inner.inside("(", readQuery),
    );
    const stray = (
      select.from[0]?.relation ??
      select.where ??
      select.groupBy?.[0] ??
      select.having ??
      select.windows?.[0] ??
      select.qualify
    )?.opener[0];
    if (stray) reject("syntax", `unexpected \`${stray.value}\``, stray.span, "it belongs to a SELECT");
    return body;
  }
  return {
    kind: "select",
    distinct: select.distinct,
    items: select.items.map((chain) => readChain(cursor, chain, readSelectItem)),
    from: select.from.map(({ relation, on }) => ({
      ...readChain(cursor, relation, (inner) => readFromItem(inner, relation.opener.map(spelling))),
      condition: on && expression(on),
    })),
    where: select.where && expression(select.where),
    ...(select.groupBy
      ? readGroupBy((read) => select.groupBy!.forEach((chain) => readChain(cursor, chain, read)))
      : { groupBy: undefined }),
    having: select.having && expression(select.having),
    windows: (select.windows ?? []).map((chain) => readChain(cursor, chain, readNamedWindow)),
    qualify: select.qualify && expression(select.qualify),
    span: spanOver(first.opener[0]!.span, select.items.at(-1)!.items.at(-1)!.span),
  };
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

function readSelectItem(cursor: Cursor): SelectItem {
  const expression = readExpression(cursor);
  const aliased = cursor.take("AS") || cursor.seesName();
  return {
    expression,
    aliases: !aliased ? [] : cursor.sees("(") ? cursor.names() : [cursor.name("an alias")],
  };
}

function readNamedWindow(cursor: Cursor): NamedWindow {
  return {
    name: cursor.name("a window's name"),
    window: (cursor.expect("AS"), readWindow(cursor, readExpression)),
  };
}

function readLimit(cursor: Cursor): Pick<Query, "limit" | "offset"> {
  const readRows = (): RowCount =>
    cursor.peek()?.kind === "parameter" ? readParameter(cursor) : cursor.integer();
  const readCount = (): RowCount | undefined => (cursor.take("ALL") ? undefined : readRows());
  let limit = cursor.take("LIMIT") ? readCount() : undefined;
  const offset = cursor.take("OFFSET") ? readRows() : 0;
  cursor.takeAny("ROW", "ROWS");
  if (limit === undefined && cursor.take("LIMIT")) limit = readCount();
  else if (limit === undefined && (cursor.take("FETCH", "FIRST") || cursor.take("FETCH", "NEXT"))) {
    limit = cursor.sees("ROW") || cursor.sees("ROWS") ? 1 : readRows();
    if (!cursor.takeAny("ROW", "ROWS")) cursor.expected("ROWS");
    cursor.expect("ONLY");
  }
  return { limit, offset };
}

const JOIN_KINDS = ["semi", "anti", "left", "right", "full"] as const;

function readFromItem(cursor: Cursor, joinWords: readonly string[]): Omit<FromItem, "condition"> {
  const start = cursor.span;
  if (joinWords.includes("VIEW")) return readLateralView(cursor, start);
  const join = JOIN_KINDS.find((kind) => joinWords.includes(kind.toUpperCase())) ?? "inner";
  const isLateral = cursor.peek(1) !== undefined && cursor.take("LATERAL");
  const relation = readRelation(cursor);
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
    return {
      kind: "subquery",
      query: { kind: "query", with: [], body, orderBy: [], limit: undefined, offset: 0, span: body.span },
    };
  }
  if (holdsQuery(cursor.peek())) return { kind: "subquery", query: cursor.inside("(", readQuery) };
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
  const opening = ["SELECT", "all_columns", "FROM"].map((value): Item => ({ kind: "word", value, span }));
  const { body, orderBy, limit } = cursor.over([...opening, ...cursor.rest()], span, readQuery);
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
