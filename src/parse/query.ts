import { reject } from "../ir/diagnostic.js";
import { spanOver, type Span } from "../ir/source.js";
import type {
  Expression,
  FromItem,
  NamedQuery,
  OrderItem,
  Query,
  QueryBody,
  Relation,
  SelectItem,
  SetOperation,
  Values,
} from "./ast.js";
import { holdsQuery, spelling, type Item } from "./brackets.js";
import type { Cursor } from "./cursor.js";
import { readCall, readExpression } from "./expression.js";
import { endOf, type Chain } from "./mask.js";
import { outlineQuery, type SelectOutline } from "./outline.js";

/** Reads a query from all that is left under the cursor. */
export function readQuery(cursor: Cursor): Query {
  if (!["SELECT", "WITH", "VALUES", "("].some((word) => cursor.sees(word))) cursor.expected("a query");
  const start = cursor.span;
  const outline = outlineQuery(cursor.rest());
  const span = cursor.since(start);
  const named = outline.with.map((chain) => readChain(cursor, chain, readNamedQuery));
  const operands = outline.selects.map((select) => readOperand(cursor, select));
  const orderBy = outline.orderBy.map((chain) => readChain(cursor, chain, readOrderItem));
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
    operator: spelling(keyword) as SetOperation["operator"],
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
    const stray = (select.from[0]?.relation ?? select.where ?? select.groupBy?.[0] ?? select.having)
      ?.opener[0];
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
    groupBy: select.groupBy?.map(expression),
    having: select.having && expression(select.having),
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

function readOrderItem(cursor: Cursor): OrderItem {
  const expression = readExpression(cursor);
  const descending = cursor.takeAny("ASC", "DESC") === "DESC";
  const nulls = cursor.take("NULLS")
    ? (cursor.takeAny("FIRST", "LAST") ?? cursor.expected("FIRST or LAST"))
    : undefined;
  return { expression, descending, nullsFirst: nulls && nulls === "FIRST" };
}

function readLimit(cursor: Cursor): Pick<Query, "limit" | "offset"> {
  const readCount = (): number | undefined => (cursor.take("ALL") ? undefined : cursor.integer());
  let limit = cursor.take("LIMIT") ? readCount() : undefined;
  const offset = cursor.take("OFFSET") ? cursor.integer() : 0;
  cursor.takeAny("ROW", "ROWS");
  if (limit === undefined && cursor.take("LIMIT")) limit = readCount();
  else if (limit === undefined && (cursor.take("FETCH", "FIRST") || cursor.take("FETCH", "NEXT"))) {
    limit = cursor.peek()?.kind === "number" ? cursor.integer() : 1;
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
  const relation = readRelation(cursor);
  const alias =
    cursor.take("AS") || (cursor.seesName() && !cursor.sees("USING")) ? cursor.name("an alias") : undefined;
  const columnAliases = alias ? cursor.names() : [];
  if (joinWords.includes("NATURAL") || cursor.sees("USING"))
    reject("unsupported", "joins between tables are not supported", start);
  return { join, relation, alias, columnAliases, span: cursor.since(start) };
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
  if (cursor.peek(1)) cursor.take("LATERAL");
  if (cursor.sees("VALUES") && cursor.peek(1)) {
    const body = readValues(cursor);
    return {
      kind: "subquery",
      query: { kind: "query", with: [], body, orderBy: [], limit: undefined, offset: 0, span: body.span },
    };
  }
  if (holdsQuery(cursor.peek()) || cursor.sees("("))
    return { kind: "subquery", query: cursor.inside("(", readQuery) };
  if (cursor.sees("TABLE", "(") && cursor.take("TABLE")) {
    return {
      kind: "function",
      call: cursor.inside("(", (inner) => readCall(inner, inner.name("a table function"))),
      ordinality: false,
    };
  }
  const name = readTableName(cursor);
  if (!cursor.sees("(")) return { kind: "table", name };
  return { kind: "function", call: readCall(cursor, name), ordinality: cursor.take("WITH", "ORDINALITY") };
}

/** A name, with its catalog and database if it has them. */
export function readTableName(cursor: Cursor): NamedQuery["name"] {
  const start = cursor.span;
  const parts = [cursor.name("a table name").name];
  while (cursor.take(".")) parts.push(cursor.name("a table name").name);
  return { name: parts.join("."), span: cursor.since(start) };
}
