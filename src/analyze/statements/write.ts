// INSERT and CREATE TABLE AS.
import { sameName } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type { Query } from "../../ir/plan.js";
import { connectorOf } from "../../ir/table-facts.js";
import { containsType, nullable } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis } from "../context.js";
import { withParameters } from "../query-parameters.js";
import { withHint } from "../tables/options-hint.js";
import { declare, findTable, replaceNamed, type StatementContext } from "./catalog.js";
import { newTable } from "./declarations.js";
import { analyzeInsert } from "./insert.js";
import { afterAdding, inPartitions } from "./partitions.js";
import { holdsRows, keepOtherRows } from "./stored-rows.js";

export function insert(statement: ast.StatementOf<"insert">, context: StatementContext): void {
  const { catalog, analysis } = context;
  const { dialect, session } = analysis;
  const {
    overwrite,
    partition,
    table: { span },
  } = statement;
  const target = findTable(statement.table, "written to", analysis);
  const { definition } = target;
  const query = withParameters(analysis, (inner) => analyzeInsert(statement, target.table, inner));

  const keys = definition.partitionedBy;
  const tests = partition
    .filter(({ name }) => keys.some((key) => sameName(dialect, key.name, name.name)))
    .map(({ name, expression }) => ({ column: name, operator: "=", value: expression }));
  const named = inPartitions([tests], target, span, analysis);
  const isConstant = (key: string): boolean =>
    tests.some(({ column }) => sameName(dialect, column.name, key));
  const isStatic = tests.length === keys.length;
  const followsRows =
    !isStatic && (dialect.name === "flink" || session.overwritesDynamically || definition.isHive);
  const isPartial = overwrite && (followsRows || tests.length > 0);
  const hasConnector = connectorOf(target.table) !== undefined;
  if (
    isPartial &&
    hasConnector &&
    connectorOf(target.table) !== "filesystem" &&
    catalog.written.has(target.table)
  )
    reject(
      "unsupported",
      "overwriting some partitions of a table that the script has written is not supported",
      span,
      "use INSERT INTO",
    );

  // The new rows go to a new store, which the rows of the other partitions then join.
  const keepsOthers = isPartial && holdsRows(target.table, context);
  const table = keepsOthers ? { ...target.table } : target.table;
  if (keepsOthers) catalog.tables.push(table);
  context.addQuery(query, statement.query, {
    table: withHint({ ...target, table }, statement.hint, analysis).table,
    overwrite,
    replaces: !isPartial ? undefined : followsRows ? "written" : table.partitionedBy!.filter(isConstant),
    span,
  });
  if (keepsOthers) keepOtherRows(target.table, table, followsRows ? keys : named, span, context);

  // Rows in memory went with their partitions. Files did not, and a partition that is written to shows them again.
  const isKnown = isStatic || (overwrite && !followsRows);
  const dropped = !hasConnector
    ? undefined
    : isKnown
      ? afterAdding(target, named)
      : target.dropped && "unknown";
  replaceNamed(catalog, target, { ...target, table, dropped });
}

/** The columns that the statement declares come first, unless the query has them too: those only get their type. */
function columnsOf(
  { columns }: ast.TableDefinition,
  { result }: Query,
  { dialect }: Analysis,
): ast.TableDefinition["columns"] {
  const given = result.map(({ name, expression: { type, span } }) => {
    const declared = columns.find((column) => sameName(dialect, column.name.name, name));
    if (!declared && containsType(type, ({ kind }) => kind === "null"))
      reject(
        "type-mismatch",
        `the column \`${name}\` has no type`,
        span,
        "write CAST(NULL AS STRING), or another type",
      );
    const stored = nullable(type, type.nullable || dialect.name === "spark");
    return declared ?? { name: { name, span }, type: stored, metadata: false, virtual: false };
  });
  return [...columns.filter((column) => !given.includes(column)), ...given];
}

export function createTableAs(
  statement: ast.StatementOf<"create-table-as">,
  context: StatementContext,
): void {
  const { analysis } = context;
  const { name, onConflict } = statement;
  const rows = withParameters(analysis, (inner) => inner.query(statement.query, inner));
  if (analysis.faults.count > 0) return;
  const named = newTable({ ...statement, columns: columnsOf(statement, rows, analysis) }, context);
  if (!declare(name, onConflict, named, context)) return;
  const columns = rows.result.map(({ name: column, expression: { span } }) => ({ name: column, span }));
  const filling = { table: name, partition: [], columns, query: statement.query };
  const query = withParameters(analysis, (inner) => analyzeInsert(filling, named.table, inner));
  context.addQuery(query, statement.query, {
    table: named.table,
    overwrite: onConflict === "replace",
    isNew: true,
    span: name.span,
  });
}
