import { reject } from "../../ir/diagnostic.js";
import { rewritePlan, type Query } from "../../ir/plan.js";
import type { Table } from "../../ir/table.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, NamedTable } from "../context.js";
import { declaredFormat, ignoredFormatOptions } from "./format.js";
import { defineTable } from "./table.js";

/** A table as one use of it sees it, with the options of Flink's hint over its own. */
export function withHint(
  named: NamedTable,
  hint: readonly ast.Option[],
  { dialect, warn }: Analysis,
): NamedTable {
  if (hint.length === 0) return named;
  const definition = { ...named.definition, options: [...named.definition.options, ...hint] };
  const table = { ...defineTable(definition, dialect), variantOf: named.table };
  declaredFormat(table);
  ignoredFormatOptions(table).forEach(warn);
  return { ...named, table, definition };
}

/** A query takes a table's rows once, by its name, so all its uses of one table must have the same options. */
export function withOneVariant(query: Query): Query {
  const first = new Map<string, Table>();
  const spelled = ({ options }: Table): string =>
    JSON.stringify([...options].map(([key, { value }]) => [key, value]).sort());
  const plan = rewritePlan(query.plan, (node) => {
    if (node.kind !== "table-scan") return node;
    const table = first.get(node.table.name) ?? node.table;
    first.set(table.name, table);
    if (!table.variantOf && !node.table.variantOf) return node;
    if (spelled(table) !== spelled(node.table))
      reject(
        "unsupported",
        `a query can't read \`${table.name}\` with two sets of options`,
        node.span,
        "declare a second table with CREATE TABLE ... WITH (...) LIKE",
      );
    return { ...node, table };
  });
  return { ...query, plan };
}
