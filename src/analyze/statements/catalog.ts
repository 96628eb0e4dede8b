import type { UserFunction } from "../../functions/imported.js";
import { reject } from "../../ir/diagnostic.js";
import type { Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import type { Table } from "../../ir/table.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, Named, NamedTable, Routine, Variable } from "../context.js";
import { findNamed } from "../from/from.js";
import { refersTo, type Namespace } from "../namespace.js";

/** What the statements so far have declared. */
export interface Catalog {
  visible: readonly Named[];
  namespace: Namespace;
  routines: ReadonlyMap<string, Routine>;
  variables: ReadonlyMap<string, Variable>;
  readonly functions: Map<string, UserFunction>;
  /** Every table that there has been. An altered table is a new one. */
  readonly tables: Table[];
  readonly written: Set<Table>;
}

export interface Sink {
  readonly table: Table;
  readonly overwrite: boolean;
  /** The statement also creates the table. */
  readonly isNew?: boolean;
  /** Set where it overwrites only the partitions that it writes to, or those with the constants in these columns. */
  readonly replaces?: "written" | readonly string[] | undefined;
  readonly span: Span;
}

/** What a statement works on. `analysis` shows the catalog as it was before the statement. */
export interface StatementContext {
  readonly catalog: Catalog;
  readonly analysis: Analysis;
  /** Adds a query to the script. `written` is its text, which the queries that only keep a table in memory have none of. */
  addQuery(query: Query, written: ast.Query | undefined, sink: Sink | undefined): void;
}

/** All that is visible but what goes by a name. */
export function without({ name }: ast.Identifier, { catalog, analysis }: StatementContext): Named[] {
  return catalog.visible.filter((each) => !refersTo(name, each.name, catalog.namespace, analysis.dialect));
}

export function isDeclared(name: ast.Identifier, context: StatementContext): boolean {
  return without(name, context).length < context.catalog.visible.length;
}

/** Whether a CREATE has an effect. */
export function takesName(
  { name, span }: ast.Identifier,
  isTaken: boolean,
  onConflict: ast.OnConflict,
): boolean {
  if (isTaken && onConflict === "fail")
    reject("duplicate-name", `\`${name}\` already exists`, span, "rename it, or add IF NOT EXISTS");
  return !isTaken || onConflict === "replace";
}

export function declare(
  name: ast.Identifier,
  onConflict: ast.OnConflict,
  named: Named,
  context: StatementContext,
): boolean {
  const takes = takesName(name, isDeclared(name, context), onConflict);
  if (takes) context.catalog.visible = [...without(name, context), named];
  return takes;
}

export function replaceNamed(catalog: Catalog, before: Named, after: Named): void {
  catalog.visible = catalog.visible.map((each) => (each === before ? after : each));
}

/** `action` completes "a view can't be ...". */
export function findTable(name: ast.Identifier, action: string, analysis: Analysis): NamedTable {
  const named = findNamed(name, analysis);
  return named.kind === "table"
    ? named
    : reject(
        "unknown-table",
        `\`${name.name}\` is a view, which can't be ${action}`,
        name.span,
        "name a table",
      );
}

export function withoutKey<Value>(map: ReadonlyMap<string, Value>, key: string): Map<string, Value> {
  return new Map([...map].filter(([each]) => each !== key));
}
