import type { FrameEnd, OrderItem, Window } from "../ast.js";
import type { Cursor, ReadExpression } from "../cursor.js";
import { PRECEDENCE } from "./precedence.js";

export function readOrderItem(cursor: Cursor, read: ReadExpression): OrderItem {
  const expression = read(cursor);
  const descending = cursor.takeAny("ASC", "DESC") === "DESC";
  const nulls = cursor.take("NULLS")
    ? (cursor.takeAny("FIRST", "LAST") ?? cursor.expected("FIRST or LAST"))
    : undefined;
  return { expression, descending, nullsFirst: nulls && nulls === "FIRST" };
}

export function readOrderBy(cursor: Cursor, read: ReadExpression): OrderItem[] {
  const isOrdered = cursor.take("ORDER", "BY") || cursor.take("SORT", "BY");
  return isOrdered ? cursor.list(() => readOrderItem(cursor, read)) : [];
}

/** What follows OVER: the name of a window, or one in brackets, which may start with the name of another. */
export function readWindow(cursor: Cursor, read: ReadExpression): Window {
  const { span } = cursor;
  if (!cursor.sees("("))
    return { base: cursor.name("a window"), partitionBy: [], orderBy: [], frame: undefined, span };
  return cursor.inside("(", (inner) => {
    const isClause = ["PARTITION", "DISTRIBUTE", "CLUSTER", "ORDER", "SORT", "ROWS", "RANGE"].some((word) =>
      inner.sees(word),
    );
    const base = inner.done || isClause ? undefined : inner.name("PARTITION BY or ORDER BY");
    const isPartitioned = ["PARTITION", "DISTRIBUTE", "CLUSTER"].some((word) => inner.take(word, "BY"));
    const partitionBy = isPartitioned ? inner.list(() => read(inner)) : [];
    return { base, partitionBy, orderBy: readOrderBy(inner, read), frame: readFrame(inner, read), span };
  });
}

function readFrame(cursor: Cursor, read: ReadExpression): Window["frame"] {
  const { span } = cursor;
  const unit = cursor.takeAny("ROWS", "RANGE");
  if (!unit) return undefined;
  function readEnd(): FrameEnd {
    const start = cursor.span;
    if (cursor.take("CURRENT", "ROW"))
      return { side: "CURRENT ROW", distance: undefined, span: cursor.since(start) };
    const distance = cursor.take("UNBOUNDED") ? undefined : read(cursor, PRECEDENCE.predicate);
    const side = cursor.takeAny("PRECEDING", "FOLLOWING") ?? cursor.expected("PRECEDING or FOLLOWING");
    return { side, distance, span: cursor.since(start) };
  }
  if (!cursor.take("BETWEEN"))
    return { unit, start: readEnd(), end: { side: "CURRENT ROW", distance: undefined, span } };
  return { unit, start: readEnd(), end: (cursor.expect("AND"), readEnd()) };
}
