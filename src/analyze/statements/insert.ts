import { sameName } from "../../dialects/dialect.js";
import { castTo } from "../../functions/cast/cast-to.js";
import { commonType } from "../../functions/coercion.js";
import { requirePresent } from "../../functions/operators/logic.js";
import { fitLengths } from "../../functions/strings/declared-length.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import type { Query } from "../../ir/plan.js";
import { suggestAmong } from "../../ir/suggest.js";
import type { Table, TableColumn } from "../../ir/table.js";
import { innerTypes, isNested, isNumeric, STRING, typeName, type SqlType } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";

/** The rows of an INSERT, with the names, order and types of the table's columns. */
export function analyzeInsert(
  statement: Pick<ast.StatementOf<"insert">, "table" | "partition" | "columns" | "query">,
  table: Table,
  analysis: Analysis,
): Query {
  const stored = table.columns.filter((column) => !column.virtual);
  const { partition } = statement;
  const { plan, result } = analysis.query(statement.query, analysis);
  const columns =
    statement.columns === "by name"
      ? result.map(({ name, expression }) => ({ name, span: expression.span }))
      : statement.columns;
  const names = [...partition.map(({ name }) => name), ...columns];
  const listed = names.map(
    ({ name, span }) =>
      stored.find((column) => sameName(analysis.dialect, column.name, name)) ??
      reject(
        "unknown-column",
        `\`${table.name}\` has no column \`${name}\``,
        span,
        suggestAmong(
          name,
          stored.map((column) => column.name),
        ),
      ),
  );
  const twice = listed.findIndex((column, i) => listed.indexOf(column) < i);
  if (twice >= 0)
    reject(
      "duplicate-name",
      `the column \`${listed[twice]!.name}\` is listed twice`,
      names[twice]!.span,
      "remove one",
    );
  const fixed = listed.slice(0, partition.length);
  const targets = (columns.length > 0 ? listed : stored).filter((column) => !fixed.includes(column));

  const { span } = statement.table;
  if (result.length !== targets.length) {
    const hint = `expected ${targets.map((column) => column.name).join(", ")}`;
    reject(
      "column-count",
      `the query gives ${result.length} columns, but \`${table.name}\` takes ${targets.length}`,
      span,
      hint,
    );
  }
  function valueFor(column: TableColumn): Expression {
    const constant = partition[fixed.indexOf(column)]?.expression;
    if (constant)
      return castTo(
        analyzeExpression(constant, { analysis, clause: "PARTITION", columns: [] }),
        column.type,
        analysis,
      );
    const value = result[targets.indexOf(column)]?.expression;
    if (
      value &&
      statement.columns === "by name" &&
      fieldNames(value.type) !== fieldNames(column.type) &&
      value.type.kind !== "null"
    )
      reject(
        "unsupported",
        "BY NAME is not supported for fields that differ from the table's in name or order",
        value.span,
        `give them as ${typeName(column.type)} has them`,
      );
    return value ?? literal(null, column.type, span);
  }
  return {
    plan,
    result: stored.map((column) => ({
      name: column.name,
      expression: assigned(valueFor(column), column, analysis),
    })),
  };
}

function fieldNames(type: SqlType): string {
  const own = type.kind === "row" ? type.fields.map(({ name }) => name.toUpperCase()).join() : "";
  return own + innerTypes(type).map(fieldNames).join("");
}

function assigned(
  value: Expression,
  { name, type, declaredType }: TableColumn,
  analysis: Analysis,
): Expression {
  const { dialect, session } = analysis;
  const from = value.type;
  const becomesText = type.kind === "string" && !isNested(from) && dialect.stringCoercion !== "strict";
  const isParsed = from.kind === "string" && (isNumeric(type) || type.kind === "boolean");
  if (!becomesText && (isParsed || !commonType(from, type, dialect))) {
    reject(
      "type-mismatch",
      `the column \`${name}\` is ${typeName(type)}, not ${typeName(from)}`,
      value.span,
      `write CAST(... AS ${typeName(type)})`,
    );
  }
  const cast = castTo(value, type, { dialect, session });
  const converted = declaredType
    ? fitLengths.resolve([cast, literal(null, declaredType, value.span)], siteAt(value.span, analysis))
    : cast;
  if (type.nullable || !converted.type.nullable) return converted;
  return requirePresent.resolve([converted, literal(name, STRING, value.span)], siteAt(value.span, analysis));
}
