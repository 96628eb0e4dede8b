import { sameName } from "../dialects/dialect.js";
import { reject } from "../ir/diagnostic.js";
import { someExpression, type Expression } from "../ir/expression.js";
import { createIdentify } from "../ir/identity.js";
import type { AggregateCall, Plan, Query, ResultColumn } from "../ir/plan.js";
import type * as ast from "../parse/ast.js";
import type { Analysis } from "./context.js";
import { analyzeCondition, analyzeExpression, type Place } from "./expression.js";
import { analyzeFrom } from "./from.js";
import { collectAggregates, group, type Grouped } from "./grouping.js";
import { analyzeSortKeys, itemAtOrdinal, sorted } from "./ordering.js";
import { analyzeSelectList } from "./select-list.js";
import { applyTableFunction } from "./table-function.js";

/** ORDER BY is analysed with its SELECT, since it may use columns and aggregates that aren't selected. */
export function analyzeSelect(
  select: ast.Select,
  order: readonly ast.OrderItem[],
  analysis: Analysis,
): Query {
  const from = analyzeFrom(select.from, analysis);
  const rows: Place = { analysis, clause: "WHERE", columns: from.columns };
  const input = filtered(from.plan, select.where && analyzeCondition(select.where, rows));

  const { calls, aggregate } = collectAggregates(rows, select.groupBy !== undefined);
  const groups: Place = { ...rows, clause: "SELECT", aggregate };
  const { items, generator } = analyzeSelectList(select.items, groups);
  const aliases = analysis.dialect.aliasesInScope ? { items, first: false } : undefined;
  const keys = groupKeys(select.groupBy ?? [], items, calls, { ...rows, clause: "GROUP BY", aliases });
  // In HAVING an alias hides a column of its name, unless the rows are grouped by that column.
  const isKey = (name: string): boolean =>
    keys.some(({ expression }) =>
      from.columns.some(
        (column) =>
          sameName(analysis.dialect, column.name, name) && isSameColumn(column.expression, expression),
      ),
    );
  const havingAliases = aliases && { items: items.filter(({ name }) => !isKey(name)), first: true };
  const having =
    select.having && analyzeCondition(select.having, { ...groups, clause: "HAVING", aliases: havingAliases });
  // A generator's columns exist only further on, so then the order is read from the finished select list.
  let sortKeys = generator ? [] : analyzeSortKeys(order, items, groups);

  const isGrouped = select.groupBy !== undefined || having !== undefined || calls.length > 0;
  const grouped: Grouped = isGrouped
    ? group(
        input,
        { keys, calls: namedAfterItems(calls, items), by: "GROUP BY", span: select.span },
        analysis,
      )
    : { plan: input, lift: (expression) => expression };
  let query: Query = {
    plan: filtered(grouped.plan, having && grouped.lift(having)),
    result: lifted(items, grouped),
  };
  sortKeys = lifted(sortKeys, grouped);

  if (generator) {
    const use = { ...generator.use, args: generator.use.args.map(grouped.lift) };
    const { plan, result } = applyTableFunction(query.plan, use, analysis);
    query = { plan, result: query.result.toSpliced(generator.at, 0, ...result) };
    sortKeys = analyzeSortKeys(order, query.result, isGrouped ? { ...rows, columns: [] } : rows);
  }
  if (select.distinct) {
    const distinct = group(
      query.plan,
      { keys: query.result, calls: [], by: "DISTINCT", span: select.span },
      analysis,
    );
    query = { plan: distinct.plan, result: lifted(query.result, distinct) };
    sortKeys = lifted(sortKeys, distinct);
  }
  return sorted(query, sortKeys, analysis);
}

function isSameColumn(a: Expression, b: Expression): boolean {
  return a.kind === "column" && b.kind === "column" && a.column.id === b.column.id;
}

function filtered(input: Plan, condition: Expression | undefined): Plan {
  return condition ? { kind: "filter", input, condition } : input;
}

function lifted<Item extends { readonly expression: Expression }>(
  items: readonly Item[],
  { lift }: Grouped,
): Item[] {
  return items.map((item) => ({ ...item, expression: lift(item.expression) }));
}

/** Gives an aggregate that is a whole select item that item's name, for the generated code to use. */
function namedAfterItems(calls: readonly AggregateCall[], items: readonly ResultColumn[]): AggregateCall[] {
  return calls.map((call) => {
    const item = items.find(
      ({ expression }) => expression.kind === "column" && expression.column.id === call.column.id,
    );
    return item && /^\w+$/.test(item.name) ? { ...call, column: { ...call.column, name: item.name } } : call;
  });
}

function groupKeys(
  nodes: readonly ast.Expression[],
  items: readonly ResultColumn[],
  calls: readonly AggregateCall[],
  place: Place,
): ResultColumn[] {
  const { aliasesInScope } = place.analysis.dialect;
  const isAggregated = (expression: Expression): boolean =>
    someExpression(
      [expression],
      (node) => node.kind === "column" && calls.some((call) => call.column === node.column),
    );
  const [only] = nodes;
  if (aliasesInScope && nodes.length === 1 && only!.kind === "name" && only!.name.toUpperCase() === "ALL") {
    return items.filter((item) => !isAggregated(item.expression));
  }
  const identify = createIdentify();
  // Flink reads `GROUP BY (a, b)` as a list.
  const listed = nodes.flatMap((node) =>
    !aliasesInScope && node.kind === "call" && node.callee.name === "ROW" ? node.args : [node],
  );
  return listed.map((node) => {
    const expression =
      (aliasesInScope ? itemAtOrdinal(node, items) : undefined) ?? analyzeExpression(node, place);
    if (isAggregated(expression))
      reject(
        "misplaced-function",
        "GROUP BY can't refer to an aggregate",
        node.span,
        "group by the other items",
      );
    const item = items.find((each) => identify(each.expression) === identify(expression));
    return {
      name: item?.name ?? (expression.kind === "column" ? expression.column.name : "key"),
      expression,
    };
  });
}
