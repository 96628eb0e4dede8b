import { reject } from "../../ir/diagnostic.js";
import { spanOver } from "../../ir/source.js";
import type {
  Expression,
  NamedQuery,
  NamedWindow,
  Query,
  QueryBody,
  RowCount,
  SelectItem,
  SetOperation,
} from "../ast.js";
import { spelling, type Item } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression } from "../expressions/expression.js";
import { readOrderItem, readWindow } from "../expressions/window.js";
import { selectAll } from "../synthetic.js";
import { withSelectFirst } from "./from-first.js";
import { readFrom, readFromItem } from "./from.js";
import { readGroupBy } from "./group-by.js";
import type { Chain } from "./mask.js";
import { outlineQuery, readChain, type SelectOutline } from "./outline.js";
import { pipeSteps, readPipe } from "./pipe.js";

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
  const readRows = (): RowCount => {
    const isPlain =
      cursor.peek()?.kind === "number" &&
      cursor.peek(1)?.kind !== "symbol" &&
      spelling(cursor.peek(1)) !== "DIV";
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
