import { reference, type Expression } from "../../ir/expression.js";
import type { Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { DELETED_COLUMN } from "../../ir/table.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, NamedTable } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import { asUpserts, withWatermark } from "./watermark.js";

/** The rows of a table, with its computed columns in their places. */
export function readTable(named: NamedTable, span: Span, analysis: Analysis): Query {
  const { table, definition } = named;
  const columns = table.columns.map((column) => analysis.newColumn(column.name, column.type));
  const stored = columns.map((column) => ({
    name: column.name,
    expression: reference(column, span),
    qualifier: undefined,
  }));
  const valueOf = (column: ast.ColumnDefinition | ast.ComputedColumn): Expression =>
    "expression" in column
      ? analyzeExpression(column.expression, { analysis, clause: "a computed column", columns: stored })
      : stored.find(({ name }) => name === column.name.name)!.expression;
  const rows: Query = {
    plan: { kind: "table-scan", table, columns, span },
    result: definition.columns.map((column) => ({ name: column.name.name, expression: valueOf(column) })),
  };
  const timed = withWatermark(rows, named, analysis);
  const deletes = stored.find(({ name }) => name === DELETED_COLUMN);
  return deletes && table.primaryKey.length > 0
    ? asUpserts(timed, named, deletes.expression, analysis)
    : timed;
}
