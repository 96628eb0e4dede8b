import { sameName } from "../../dialects/dialect.js";
import { columnsIn, isColumnOf } from "../../ir/columns.js";
import { filtered } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { nameOr, someExpression, type Expression } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import type { AggregateCall, Query, ResultColumn } from "../../ir/plan.js";
import { ANY_FIELD } from "../../ir/table.js";
import { BOOLEAN, nullable } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { castOf } from "../../parse/synthetic.js";
import type { Analysis } from "../context.js";
import { namedAfterItems } from "../expressions/aggregate-call.js";
import { analyzeCondition, analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";
import { analyzeFrom } from "../from/from.js";
import { applyTableFunction } from "../from/table-function.js";
import { analyzeFilter, withSubqueries } from "../joins/subquery.js";
import { findColumn, ONE_ROW, type Relation } from "../relation.js";
import { withGroupWindow } from "../windows/group-windows.js";
import { collectWindows } from "../windows/over.js";
import { collectAggregates, group, type Grouped } from "./grouping.js";
import { analyzeSortKeys, itemAtOrdinal, sorted } from "./ordering.js";
import { analyzeSelectList } from "./select-list.js";
import { createSteps, type Steps } from "./steps.js";

/** ORDER BY is analysed with its SELECT, since it may use columns and aggregates that aren't selected. */
export function analyzeSelect(
  written: ast.Select,
  writtenOrder: readonly ast.OrderItem[],
  analysis: Analysis,
): Query {
  const read = analyzeFrom(written.from, analysis);
  const [beforeGrouping, afterGrouping] = [createSteps(), createSteps()];
  const rowsOf = ({ columns }: Relation): Place =>
    withSubqueries({ analysis, clause: "WHERE", columns }, beforeGrouping);
  const kept = { ...read, plan: analyzeFilter(read.plan, written.where, rowsOf(read)) };
  const { select, order, from } = withGroupWindow(
    { select: written, order: writtenOrder, from: kept },
    analysis,
  );
  const rows = rowsOf(from);
  const windows = collectWindows(select.windows);

  const { calls, aggregate } = collectAggregates(rows, select.groupBy !== undefined);
  const groups = withSubqueries({ ...rows, clause: "SELECT", aggregate, over: windows.over }, afterGrouping);
  const { items, generator } = analyzeSelectList(select, groups, rows.subquery);
  const aliases = analysis.dialect.aliasesInScope ? { items, first: false } : undefined;
  const keys = groupKeys(select, items, calls, { ...rows, clause: "GROUP BY", aliases });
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
    select.having &&
    analyzeCondition(asHaving(select.having, analysis), {
      ...groups,
      clause: "HAVING",
      aliases: havingAliases,
      over: undefined,
    });
  const qualify =
    select.qualify &&
    analyzeCondition(select.qualify, { ...groups, clause: "QUALIFY", aliases: { items, first: false } });
  // A generator's columns exist only further on, so then the order is read from the finished select list.
  let sortKeys = generator ? [] : analyzeSortKeys(order, items, groups);

  const input = beforeGrouping.over(from.plan);
  const overSteps = windows.steps(items);
  const keyExpressions = keys.map(({ expression }) => expression);
  rejectEarlyUse(keyExpressions, afterGrouping, "GROUP BY can't refer to a select item with a subquery");
  rejectEarlyUse(
    [...keyExpressions, ...(having ? [having] : []), ...calls.flatMap(({ args }) => args)],
    overSteps,
    "OVER comes after GROUP BY and HAVING, so they can't refer to it",
  );
  const isGrouped = select.groupBy !== undefined || having !== undefined || calls.length > 0;
  const grouped: Grouped = isGrouped
    ? group(
        input,
        {
          keys,
          sets: select.groupingSets,
          calls: namedAfterItems(calls, items),
          by: "GROUP BY",
          span: select.span,
        },
        analysis,
      )
    : { plan: input, lift: (expression) => expression };
  const met = (condition: Expression | undefined): Expression[] =>
    condition ? [grouped.lift(condition)] : [];
  const groupRows = filtered(afterGrouping.over(grouped.plan, grouped.lift), met(having));
  let query: Query = {
    plan: filtered(overSteps.over(groupRows, grouped.lift), met(qualify)),
    result: lifted(items, grouped),
  };
  sortKeys = lifted(sortKeys, grouped);

  if (generator) {
    const use = { ...generator.use, args: generator.use.args.map(grouped.lift) };
    const { plan, result } = applyTableFunction(query.plan, use, analysis);
    query = { plan, result: query.result.toSpliced(generator.at, 0, ...result) };
    sortKeys = analyzeSortKeys(order, query.result, {
      analysis,
      clause: "ORDER BY",
      columns: isGrouped ? [] : from.columns,
    });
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

/** Spark casts a HAVING to BOOLEAN. */
function asHaving(operand: ast.Expression, { dialect }: Analysis): ast.Expression {
  return dialect.name === "spark" ? castOf(operand, nullable(BOOLEAN)) : operand;
}

/** An alias can bring a column into a clause that runs before the step that makes it. */
function rejectEarlyUse(expressions: readonly Expression[], later: Steps, message: string): void {
  const isLater = isColumnOf(later.over(ONE_ROW.plan));
  const early = expressions.find((each) => columnsIn([each]).some(isLater));
  if (early) reject("misplaced-function", message, early.span, "compute it in a subquery");
}

function isSameColumn(a: Expression, b: Expression): boolean {
  return a.kind === "column" && b.kind === "column" && a.column.id === b.column.id;
}

function lifted<Item extends { readonly expression: Expression }>(
  items: readonly Item[],
  { lift }: Grouped,
): Item[] {
  return items.map((item) => ({ ...item, expression: lift(item.expression) }));
}

/** Spark's GROUP BY sees the select list, and Flink's does not. */
function refuseAlias(
  node: ast.Expression,
  items: readonly ResultColumn[],
  { columns, analysis }: Place,
): void {
  if (node.kind !== "name") return;
  const isColumn = [columns, ...(analysis.outer ?? [])]
    .flat()
    .some(({ name }) => name === node.name || name === ANY_FIELD);
  if (
    !isColumn &&
    !analysis.variables.has(node.name.toLowerCase()) &&
    items.some(({ name }) => name === node.name)
  )
    reject(
      "unknown-column",
      `\`${node.name}\` is an alias, which Flink's GROUP BY can't see`,
      node.span,
      "repeat its expression here, or compute it in a subquery; or pass --dialect spark",
    );
}

function groupKeys(
  { groupBy: nodes = [], groupingSets }: ast.Select,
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
  const isAll = nodes.length === 1 && only!.kind === "name" && only!.name.toUpperCase() === "ALL";
  if (aliasesInScope && isAll && !findColumn(place.columns, only!, place.analysis.dialect)) {
    return items.filter((item) => !isAggregated(item.expression));
  }
  const identify = createIdentify();
  // Flink reads `GROUP BY (a, b)` as a list.
  const listed = nodes.flatMap((node) =>
    !aliasesInScope && !groupingSets && node.kind === "call" && node.callee.name === "ROW"
      ? node.args
      : [node],
  );
  return listed.map((node) => {
    if (!aliasesInScope) refuseAlias(node, items, place);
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
    return { name: item?.name ?? nameOr(expression, "key"), expression };
  });
}
