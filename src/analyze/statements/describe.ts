// DESCRIBE and SHOW TABLES, as queries of constant rows with the columns that each engine gives.
import { sameName } from "../../dialects/dialect.js";
import { typeOf } from "../../functions/metadata/schemas.js";
import { constantText, literal } from "../../ir/expression.js";
import type { Span } from "../../ir/source.js";
import { BOOLEAN, nullable, STRING, typeName, type SqlType } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { fromOf } from "../../parse/synthetic.js";
import { siteAt } from "../context.js";
import { analyzeFrom, findNamed } from "../from/from.js";
import { afterUse } from "../namespace.js";
import { withParameters } from "../query-parameters.js";
import { queryOver } from "../relation.js";
import type { StatementContext } from "./catalog.js";

const TEXT = nullable(STRING);

function addRows(
  types: Readonly<Record<string, SqlType>>,
  values: readonly (readonly (string | boolean | null)[])[],
  span: Span,
  { analysis, addQuery }: StatementContext,
): void {
  const columns = Object.entries(types).map(([name, type]) => analysis.newColumn(name, type));
  const rows = values.map((row) => row.map((value, i) => literal(value, columns[i]!.type, span)));
  const places = columns.map(({ type }) => literal(null, type, span));
  addQuery(queryOver({ kind: "values", columns, rows }, columns, places), undefined, undefined);
}

export function describe(
  { relation, span }: ast.StatementOf<"describe">,
  context: StatementContext,
  source: string,
): void {
  const { analysis } = context;
  const { result } = withParameters(analysis, (inner) => {
    const { plan, columns } = analyzeFrom(fromOf(relation, span), inner);
    return { plan, result: columns };
  });
  if (analysis.dialect.name === "spark") {
    const rows = result.map(({ name, expression }) => [
      name,
      constantText(typeOf.resolve([expression], siteAt(span, analysis)))!,
      null,
    ]);
    return addRows({ col_name: STRING, data_type: STRING, comment: TEXT }, rows, span, context);
  }
  const named = relation.kind === "table" ? findNamed(relation.name, analysis) : undefined;
  const { columns = [], primaryKey = [], watermark } = named?.kind === "table" ? named.definition : {};
  const textOf = ({ span: { start, end } }: ast.Expression): string => source.slice(start, end);
  const key = `PRI(${primaryKey.map(({ name }) => name).join(", ")})`;
  function extrasOf(column: ast.TableDefinition["columns"][number] | undefined): string | null {
    if (column && "expression" in column) return `AS ${textOf(column.expression)}`;
    if (!column?.metadata) return null;
    return `METADATA${column.metadataKey ? ` FROM '${column.metadataKey}'` : ""}${column.virtual ? " VIRTUAL" : ""}`;
  }
  const rows = result.map(({ name, expression: { type } }) => [
    name,
    typeName(nullable(type), true),
    type.nullable,
    primaryKey.some((each) => each.name === name) ? key : null,
    extrasOf(columns.find((each) => each.name.name === name)),
    watermark?.name === name ? textOf(watermark.strategy) : null,
  ]);
  addRows(
    { name: STRING, type: STRING, null: BOOLEAN, key: TEXT, extras: TEXT, watermark: TEXT },
    rows,
    span,
    context,
  );
}

/** Flink's pattern is LIKE's. Spark's has `*` and `|`, and ignores case. */
function patternOf(pattern: string, isSpark: boolean): RegExp {
  const wildcards: Readonly<Record<string, string>> = isSpark
    ? { "*": ".*", "|": "|" }
    : { "%": ".*", _: "." };
  const source = pattern.replace(
    /[$()*+.?[\\\]^{|}%_]/g,
    (each) => wildcards[each] ?? (/[%_]/.test(each) ? each : `\\${each}`),
  );
  return new RegExp(`^(?:${source})$`, isSpark ? "is" : "s");
}

export function showTables(
  { database, pattern, span }: ast.StatementOf<"show-tables">,
  context: StatementContext,
): void {
  const { dialect, namespace, visible } = context.analysis;
  const isSpark = dialect.name === "spark";
  const place = database ? afterUse(namespace, "database", database, dialect) : namespace;
  const prefix = `${place.join(".")}.`;
  // Spark's temporary views belong to no database, and are listed in each.
  const rows = visible
    .filter(({ name }) => !name.includes(".") || sameName(dialect, name.slice(0, prefix.length), prefix))
    .map(({ name }) =>
      name.includes(".")
        ? ([place[1], name.slice(prefix.length), false] as const)
        : (["", name, true] as const),
    )
    .filter(([, name]) => pattern === undefined || patternOf(pattern, isSpark).test(name))
    .sort((a, b) => Number(a[2]) - Number(b[2]) || (a[1] < b[1] ? -1 : 1));
  if (isSpark) addRows({ namespace: STRING, tableName: STRING, isTemporary: BOOLEAN }, rows, span, context);
  else
    addRows(
      { "table name": STRING },
      rows.map(([, name]) => [name]),
      span,
      context,
    );
}
