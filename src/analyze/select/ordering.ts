import { castTo } from "../../functions/cast/cast-to.js";
import { requireOrder } from "../../functions/ordering.js";
import { isVolatile } from "../../functions/volatility.js";
import { inNewColumns } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import type { Query, ResultColumn, RowCount, SortKey } from "../../ir/plan.js";
import { INT, isInteger } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";
import { findColumn } from "../relation.js";

/** The select item that a whole number in ORDER BY or GROUP BY stands for. */
export function itemAtOrdinal(node: ast.Expression, items: readonly ResultColumn[]): Expression | undefined {
  if (node.kind !== "number" || !/^-?\d+$/.test(node.text)) return undefined;
  const item = items[Number(node.text) - 1];
  return (
    item?.expression ??
    reject(
      "unknown-column",
      `there is no select item number ${node.text}`,
      node.span,
      `use 1 to ${items.length}`,
    )
  );
}

/** Both engines count NULL as the least value. */
export function sortKey({ descending, nullsFirst }: ast.OrderItem, expression: Expression): SortKey {
  return {
    expression: requireOrder(expression, "ORDER BY"),
    descending,
    nullsFirst: nullsFirst ?? !descending,
  };
}

export function analyzeSortKeys(
  order: readonly ast.OrderItem[],
  items: readonly ResultColumn[],
  place: Place,
): SortKey[] {
  const inOrderBy = { ...place, clause: "ORDER BY", aliases: { items, first: true } };
  const { dialect } = place.analysis;
  return order.flatMap((item) => {
    const node = item.expression;
    const isAll =
      dialect.aliasesInScope &&
      order.length === 1 &&
      node.kind === "name" &&
      node.name.toUpperCase() === "ALL" &&
      !findColumn([...items, ...place.columns], node, dialect);
    const keys = isAll
      ? items.map(({ expression }) => expression)
      : [itemAtOrdinal(node, items) ?? analyzeExpression(node, inOrderBy)];
    return keys.map((key) => sortKey(item, key));
  });
}

export function sorted({ plan, result }: Query, keys: readonly SortKey[], analysis: Analysis): Query {
  if (keys.length === 0) return { plan, result };
  const { definitions: carried, items } = inNewColumns(result, analysis.newColumn);
  return {
    plan: { kind: "sort", input: plan, keys, carried, span: keys[0]!.expression.span },
    result: items,
  };
}

/** Applies a query's LIMIT and OFFSET. */
export function limited({ plan, result }: Query, query: ast.Query, analysis: Analysis): Query {
  const [count, offset] = [query.limit && rowCount(query.limit, analysis), rowCount(query.offset, analysis)];
  return {
    plan: count === undefined && offset === 0 ? plan : { kind: "limit", input: plan, count, offset },
    result,
  };
}

function rowCount(count: ast.RowCount, analysis: Analysis): RowCount {
  if (typeof count === "number") return count;
  const value = analyzeExpression(count, {
    analysis: { ...analysis, outer: [] },
    clause: "LIMIT",
    columns: [],
  });
  const isCount = isInteger(value.type) && !isVolatile(value, analysis.dialect);
  if (!isCount && count.kind !== "parameter")
    reject("type-mismatch", "a number of rows must be a constant whole number", count.span);
  return castTo(value, INT, analysis);
}
