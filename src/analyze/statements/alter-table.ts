import { sameName, type Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { suggestAmong } from "../../ir/suggest.js";
import { connectorOf } from "../../ir/table-facts.js";
import type * as ast from "../../parse/ast.js";
import type { Named, NamedTable } from "../context.js";
import { findNamed } from "../from/from.js";
import { fullName } from "../namespace.js";
import { declare, findTable, isDeclared, replaceNamed, without, type StatementContext } from "./catalog.js";
import { namedView, newTable } from "./declarations.js";
import { copyRows, holdsRows } from "./stored-rows.js";

/** A column with the name that its stored values have, if it has any. */
type Column = ast.TableDefinition["columns"][number] & { readonly source?: string | undefined };

interface Altered extends ast.TableDefinition {
  readonly columns: readonly Column[];
}

function applyChange(table: Altered, change: ast.TableChange, dialect: Dialect): Altered {
  const { columns } = table;
  const isNamed = (a: ast.Identifier, b: ast.Identifier): boolean => sameName(dialect, a.name, b.name);
  const find = (column: ast.Identifier, among = columns): Column =>
    among.find(({ name }) => isNamed(name, column)) ??
    reject(
      "unknown-column",
      `\`${table.name.name}\` has no column \`${column.name}\``,
      column.span,
      suggestAmong(
        column.name,
        among.map(({ name }) => name.name),
      ),
    );

  switch (change.kind) {
    case "add-column":
    case "replace-column": {
      const { column, position } = change;
      const old = change.kind === "replace-column" ? find(column.name) : undefined;
      const others = columns.filter((each) => each !== old);
      const ownPlace = old ? columns.indexOf(old) : columns.length;
      const place = !position
        ? ownPlace
        : position === "first"
          ? 0
          : others.indexOf(find(position.after, others)) + 1;
      return { ...table, columns: others.toSpliced(place, 0, { ...column, source: old?.source }) };
    }
    case "rename-column": {
      const old = find(change.column);
      const primaryKey = table.primaryKey.map((key) => (isNamed(key, old.name) ? change.to : key));
      return {
        ...table,
        primaryKey,
        columns: columns.map((each) => (each === old ? { ...each, name: change.to } : each)),
      };
    }
    case "drop-column":
      if (!change.ifExists) find(change.column);
      return { ...table, columns: columns.filter(({ name }) => !isNamed(name, change.column)) };
    case "watermark":
      return { ...table, watermark: change.watermark };
    case "primary-key":
      return { ...table, primaryKey: change.columns };
    case "options": {
      const kept = table.options.filter(({ key }) => !change.reset.some(({ name }) => name === key.name));
      return { ...table, options: [...kept, ...change.set] };
    }
  }
}

function withSources({ definition }: NamedTable): Altered {
  return {
    ...definition,
    columns: definition.columns.map((column) => ({ ...column, source: column.name.name })),
  };
}

/** The statements before keep the table as it was, so this is a new one, with the old one's rows. */
function redefined(
  old: NamedTable,
  definition: Altered,
  { span }: ast.Statement,
  context: StatementContext,
): NamedTable {
  const named = newTable(definition, context);
  const sourceOf = (name: string): string | undefined =>
    definition.columns.find((each) => each.name.name === name)?.source;
  if (holdsRows(old.table, context) && !connectorOf(named.table))
    copyRows(old.table, named.table, sourceOf, span, context);
  return { ...named, dropped: old.dropped };
}

export function alterTable(statement: ast.StatementOf<"alter-table">, context: StatementContext): void {
  const { name, ifExists, changes } = statement;
  if (ifExists && !isDeclared(name, context)) return;
  const { catalog, analysis } = context;
  const old = findTable(name, "altered", analysis);
  if (changes.length === 0) return;
  const definition = changes.reduce(
    (table, change) => applyChange(table, change, analysis.dialect),
    withSources(old),
  );
  replaceNamed(catalog, old, { ...redefined(old, definition, statement, context), name: old.name });
}

export function rename(statement: ast.StatementOf<"rename">, context: StatementContext): void {
  const { ifExists, to } = statement;
  if (ifExists && !isDeclared(statement.name, context)) return;
  const { catalog, analysis } = context;
  const old = findNamed(statement.name, analysis);
  // Spark keeps it in its database.
  const staysThere = analysis.dialect.name === "spark" && !to.name.includes(".");
  const name = staysThere ? old.name.replace(/[^.]*$/, () => to.name) : fullName(to.name, catalog.namespace);
  const named: Named =
    old.kind === "view"
      ? namedView({ ...old, name }, catalog)
      : { ...redefined(old, { ...withSources(old), name: to }, statement, context), name };
  catalog.visible = without(statement.name, context);
  declare({ ...to, name }, "fail", named, context);
}
