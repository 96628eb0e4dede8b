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
import { readCall, readExpression } from "./expression.js";
import { withSelectFirst } from "./from-first.js";
import { readGroupBy } from "./group-by.js";
import { endOf, wordsAt, type Chain } from "./mask.js";
import { withMatchRecognize } from "./match-recognize.js";
import { readOptionsHint } from "./options.js";
import { outlineQuery, type SelectOutline } from "./outline.js";
import { pipeSteps, readPipe, selectAll } from "./pipe.js";
import { readPivot, readUnpivot } from "./pivot.js";
import { readWindowTable, seesWindowTable } from "./window-table.js";
import { readOrderItem, readWindow } from "./window.js";

export function seesQuery(cursor: Cursor): boolean {
  return ["SELECT", "WITH", "VALUES", "TABLE", "FROM", "("].some((word) => cursor.sees(word));
}

/** Reads a query from all that is left under the cursor. */
export function readQuery(cursor: Cursor): Query {
  if (!seesQuery(cursor)) cursor.expected("a query");
  cursor.readQuery = readQuery;
  const steps = pipeSteps(cursor.rest());
  const read = (items: readonly Item[]): Query => readClauses(cursor, items);
  return steps.length > 1 ? readPipe(cursor, steps, read) : read(steps[0]!);
}

function readClauses(cursor: Cursor, items: readonly Item[]): Query {
  const outline = outlineQuery(withSelectFirst(items));
  const span = spanOver(items[0]!.span, items.at(-1)!.span);
  const [first, second] = outline.with[0]?.items ?? [];
  const isRecursive = spelling(first) === "RECURSIVE" && !/^(AS|\()$/.test(spelling(second));
  if (isRecursive && cursor.dialect.name === "flink")
    reject("unsupported", "WITH RECURSIVE is not supported in Flink SQL", first!.span);
  const named = outline.with.map((chain, i) =>
    readChain(cursor, chain, (inner) => {
      if (isRecursive && i === 0) inner.next();
      return readNamedQuery(inner, isRecursive);
    }),
  );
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

function readNamedQuery(cursor: Cursor, isRecursive: boolean): NamedQuery {
  const name = cursor.name();
  const columns = cursor.names();
  const levels = isRecursive && cursor.take("MAX", "RECURSION", "LEVEL") ? cursor.integer() : undefined;
  cursor.expect("AS");
  return {
    name,
    columns,
    query: cursor.inside("(", readQuery),
    recursion: isRecursive ? { levels } : undefined,
  };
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
    const body = readChain(cursor, first, readWholeOperand);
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
    from: readFrom(cursor, select.from),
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

/** A query in brackets, `TABLE name`, or VALUES. */
function readWholeOperand(cursor: Cursor): QueryBody {
  if (cursor.sees("(")) return cursor.inside("(", readQuery);
  if (!cursor.sees("VALUES") && !cursor.take("TABLE")) cursor.expected("a query");
  const item = { ...readFromItem(cursor, []), condition: undefined };
  const { relation, alias, span } = item;
  return relation.kind === "subquery" && !alias ? relation.query.body : selectAll([item], span).body;
}

/** A PIVOT or an UNPIVOT takes in all that is joined before it, back to the last comma. */
function readFrom(cursor: Cursor, chains: SelectOutline["from"]): FromItem[] {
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

function readSelectItem(cursor: Cursor): SelectItem {
  const expression = readExpression(cursor);
  if (
    expression.kind === "call" &&
    /^TRANSFORM$/i.test(expression.callee.name) &&
    /^(USING|ROW)$/.test(spelling(cursor.peek()))
  )
    reject(
      "unsupported",
      "TRANSFORM with a script is not supported",
      expression.span,
      "write a function in TypeScript",
    );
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
  const readRows = (): RowCount => {
    const isPlain = cursor.peek()?.kind === "number" && cursor.peek(1)?.kind !== "symbol";
    return isPlain || cursor.done || cursor.sees("-") ? cursor.integer() : readExpression(cursor);
  };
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

function readFromItem(
  cursor: Cursor,
  joinWords: readonly string[],
  readSource = readRelation,
): Omit<FromItem, "condition"> {
  const start = cursor.span;
  if (joinWords.includes("VIEW")) return readLateralView(cursor, start);
  const join = JOIN_KINDS.find((kind) => joinWords.includes(kind.toUpperCase())) ?? "inner";
  const isLateral = cursor.peek(1) !== undefined && cursor.take("LATERAL");
  const relation = withMatchRecognize(readSource(cursor), cursor);
  rejectLackedClause(cursor);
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

/** These would pass for an alias, or follow one. */
function rejectLackedClause(cursor: Cursor): void {
  const [first, second, third] = [0, 1, 2].map((ahead) => cursor.peek(ahead));
  const sample = [first, second, third].find((item) => spelling(item) === "TABLESAMPLE");
  if (sample)
    reject("unsupported", "TABLESAMPLE is not supported", sample.span, "use LIMIT, or WHERE RAND() < ...");
  const version = ["VERSION", "SYSTEM_VERSION", "TIMESTAMP"].find(
    (word) => cursor.sees(word, "AS", "OF") || cursor.sees("FOR", word, "AS", "OF"),
  );
  if (version)
    reject(
      "unsupported",
      `${version} AS OF is not supported`,
      cursor.span,
      "a table has only its present rows",
    );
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
  const opening = wordsAt("SELECT * FROM", span);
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
