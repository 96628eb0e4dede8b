// CREATE and DROP of tables, views and databases.
import { sameName } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, Named, NamedTable } from "../context.js";
import { analyzeView, findNamed } from "../from/from.js";
import { afterUse, fullName } from "../namespace.js";
import { withParameters } from "../query-parameters.js";
import { readTable } from "../tables/computed-columns.js";
import { declaredFormat, ignoredFormatOptions } from "../tables/format.js";
import { withInherited } from "../tables/table-like.js";
import { defineTable } from "../tables/table.js";
import { declare, without, type Catalog, type StatementContext } from "./catalog.js";

/** Spark moves a table's partition columns to its end. */
function inColumnOrder(definition: ast.TableDefinition, { dialect }: Analysis): ast.TableDefinition {
  if (dialect.name !== "spark") return definition;
  const place = ({ name }: ast.TableDefinition["columns"][number]): number =>
    definition.partitionedBy.findIndex((each) => sameName(dialect, each.name, name.name));
  return { ...definition, columns: definition.columns.toSorted((a, b) => place(a) - place(b)) };
}

/** Checks a definition, and adds its table to those of the script. */
export function newTable(written: ast.TableDefinition, { catalog, analysis }: StatementContext): NamedTable {
  const definition = inColumnOrder(withInherited(written, analysis), analysis);
  const table = defineTable(definition, analysis.dialect);
  const named = { kind: "table", name: fullName(table.name, catalog.namespace), table, definition } as const;
  readTable(named, table.span, analysis);
  declaredFormat(table);
  ignoredFormatOptions(table).forEach(analysis.warn);
  catalog.tables.push(table);
  return named;
}

/** A view reads whatever its names mean when it is used, so it follows a table that is made anew. */
export function namedView(view: Omit<Named & { kind: "view" }, "visible">, catalog: Catalog): Named {
  const named: Named = {
    ...view,
    get visible() {
      return catalog.visible.filter((each) => each !== named);
    },
  };
  return named;
}

export function createView(
  { view, temporary, onConflict }: ast.StatementOf<"create-view">,
  context: StatementContext,
): void {
  const { catalog, analysis } = context;
  const { namespace } = catalog;
  const columns = withParameters(analysis, (inner) => analyzeView(view, inner)).result.map(
    ({ name }) => name,
  );
  // Spark's temporary views belong to no database.
  const name =
    analysis.dialect.name === "spark" && temporary && /^(global_temp\.)?[^.]*$/.test(view.name.name)
      ? view.name.name
      : fullName(view.name.name, namespace);
  declare(
    view.name,
    onConflict,
    namedView({ kind: "view", name, view, columns, namespace, settings: analysis }, catalog),
    context,
  );
}

export function dropNamed(name: ast.Identifier, ifExists: boolean, context: StatementContext): void {
  if (!ifExists) findNamed(name, context.analysis);
  context.catalog.visible = without(name, context);
}

export function dropDatabase(
  { name, cascades }: ast.StatementOf<"drop-database">,
  { catalog, analysis: { dialect } }: StatementContext,
): void {
  const database = afterUse(catalog.namespace, "database", name, dialect).join(".");
  const others = catalog.visible.filter(
    (each) => !sameName(dialect, each.name.replace(/\.[^.]*$/, ""), database),
  );
  if (others.length < catalog.visible.length && !cascades)
    reject("unsupported", `the database \`${name.name}\` is not empty`, name.span, "add CASCADE");
  catalog.visible = others;
}
