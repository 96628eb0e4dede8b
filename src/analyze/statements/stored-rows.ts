// A table without a connector holds the rows that the script inserts. Whatever deletes or reshapes those is one more
// query, which `run` executes and which gives no module.
import { castTo } from "../../functions/cast/cast-to.js";
import { findFunction } from "../../functions/catalog.js";
import type { ScalarFunction } from "../../functions/definition.js";
import { conjunction } from "../../ir/conditions.js";
import { literal, type Expression } from "../../ir/expression.js";
import { joinOf } from "../../ir/joins.js";
import type { Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { connectorOf } from "../../ir/table-facts.js";
import type { Table } from "../../ir/table.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { findColumn, queryOver } from "../relation.js";
import { withoutRows } from "../tables/computed-columns.js";
import type { Sink, StatementContext } from "./catalog.js";

export function holdsRows(table: Table, { catalog }: StatementContext): boolean {
  return connectorOf(table) === undefined && catalog.written.has(table);
}

/** It is read under another name, since --input for its own doesn't mean these rows. */
function storedRows(table: Table, role: string, span: Span, analysis: Analysis): Query {
  const variant = { ...table, name: `${table.name} (${role})`, variantOf: table };
  const columns = table.columns.map(({ name, type }) => analysis.newColumn(name, type));
  const places = columns.map(({ type }) => literal(null, type, span));
  return queryOver({ kind: "table-scan", table: variant, columns, span }, columns, places);
}

function write(
  { plan, result }: Query,
  sink: Sink,
  context: StatementContext,
  sourceOf = (name: string): string | undefined => name,
): void {
  const values = sink.table.columns.flatMap(({ name, type, virtual }) => {
    const value = result.find((each) => each.name === sourceOf(name))?.expression;
    return virtual
      ? []
      : { name, expression: value ? castTo(value, type, context.analysis) : literal(null, type, sink.span) };
  });
  context.addQuery({ plan, result: values }, undefined, sink);
}

export function deleteRows(table: Table, condition: ast.Expression, context: StatementContext): void {
  const { span } = condition;
  const rows = storedRows(table, "as stored", span, context.analysis);
  write(withoutRows(rows, condition, context.analysis), { table, overwrite: true, span }, context);
}

/** `sourceOf` gives the name that a column of `to` has in `from`. */
export function copyRows(
  from: Table,
  to: Table,
  sourceOf: (name: string) => string | undefined,
  span: Span,
  context: StatementContext,
): void {
  write(
    storedRows(from, "as stored", span, context.analysis),
    { table: to, overwrite: true, span },
    context,
    sourceOf,
  );
}

/** Adds the rows of `from` to `to`, but for those that meet a condition, or that agree in some columns with a row there. */
export function keepOtherRows(
  from: Table,
  to: Table,
  replaced: ast.Expression | readonly ast.Identifier[],
  span: Span,
  context: StatementContext,
): void {
  const { analysis } = context;
  const { dialect } = analysis;
  const sink = { table: to, overwrite: false, span };
  const earlier = storedRows(from, "as stored", span, analysis);
  if ("kind" in replaced) return write(withoutRows(earlier, replaced, analysis), sink, context);
  const added = storedRows(to, "as inserted", span, analysis);
  const agrees = (column: ast.Identifier): Expression =>
    (findFunction(dialect.name, "IS NOT DISTINCT FROM") as ScalarFunction).resolve(
      [earlier, added].map(({ result }) => findColumn(result, column, dialect)!),
      siteAt(span, analysis),
    );
  const plan = joinOf(
    { type: "anti" },
    { left: earlier.plan, right: added.plan },
    conjunction(replaced.map(agrees)),
    span,
  );
  write({ ...earlier, plan }, sink, context);
}
