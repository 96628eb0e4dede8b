// Dropping a partition deletes no file. Queries leave its rows out, wherever the table's rows come from.
import { sameName } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type { Span } from "../../ir/source.js";
import { suggestAmong } from "../../ir/suggest.js";
import { connectorOf } from "../../ir/table-facts.js";
import type { Table } from "../../ir/table.js";
import type * as ast from "../../parse/ast.js";
import { castOf, operatorOf } from "../../parse/synthetic.js";
import type { Analysis, NamedTable } from "../context.js";
import { readTable } from "../tables/computed-columns.js";
import { findTable, isDeclared, replaceNamed, type StatementContext } from "./catalog.js";
import { deleteRows, holdsRows } from "./stored-rows.js";
import { noteChange } from "./variables.js";

/** The condition that the rows of some partitions meet. */
export function inPartitions(
  partitions: readonly (readonly ast.PartitionTest[])[],
  { table, definition }: NamedTable,
  span: Span,
  { dialect }: Analysis,
): ast.Expression {
  const names = definition.partitionedBy.map(({ name }) => name);
  const isNamed =
    ({ name }: ast.Identifier) =>
    (other: string) =>
      sameName(dialect, other, name);
  function conditionOf({ column, operator, value }: ast.PartitionTest): ast.Expression {
    if (!names.some(isNamed(column)))
      reject(
        "unknown-column",
        `\`${table.name}\` has no partition column \`${column.name}\``,
        column.span,
        suggestAmong(column.name, names),
      );
    const { type } = table.columns.find(({ name }) => isNamed(column)(name))!;

    return operatorOf(
      operator === "=" ? "IS NOT DISTINCT FROM" : operator,
      [{ kind: "name", ...column }, castOf(value, type)],
      value.span,
    );
  }
  const joined = (operator: string, operands: readonly ast.Expression[]): ast.Expression =>
    operands.length > 1
      ? operatorOf(operator, operands, span)
      : (operands[0] ?? { kind: "boolean", value: true, span });
  return joined(
    "OR",
    partitions.map((tests) => joined("AND", tests.map(conditionOf))),
  );
}

/** What is still dropped once the partitions that meet a condition are back. */
export function afterAdding({ dropped }: NamedTable, added: ast.Expression): NamedTable["dropped"] {
  if (added.kind === "boolean" || !dropped) return undefined;
  if (dropped === "unknown") return dropped;
  return operatorOf("AND", [dropped, operatorOf("IS NOT TRUE", [added], added.span)], added.span);
}

/** A table of files has only the partitions that lie in `key=value` folders under its path. */
function warnIfUnread({ name, span }: ast.Identifier, table: Table, { warn }: Analysis): void {
  const folderOf = (path: string): string => path.replace(/^file:(\/\/)?|\/*$/gi, "");
  const root = connectorOf(table) === "filesystem" ? table.options.get("path")?.value : undefined;
  if (root === undefined) return;
  const below = folderOf(name).replace(`${folderOf(root)}/`, "");
  if (!below.split("/").every((folder) => folder.includes("=")))
    warn({
      code: "ignored-setting",
      message: `this partition's files are not read, since they are not in key=value folders under ${root}`,
      span,
      hint: "move or link them there",
    });
}

export function changePartitions(
  {
    kind,
    name,
    ifExists,
    partitions,
    locations = [],
    span,
  }: ast.StatementOf<"add-partitions" | "drop-partitions" | "truncate">,
  context: StatementContext,
): void {
  if (ifExists && !isDeclared(name, context)) return;
  const { catalog, analysis } = context;
  const named = findTable(name, kind === "truncate" ? "truncated" : "altered", analysis);
  const { table, dropped } = named;
  const condition = inPartitions(partitions, named, span, analysis);
  readTable({ ...named, dropped: condition }, span, analysis);
  for (const location of locations) warnIfUnread(location, table, analysis);
  if (kind === "add-partitions")
    return replaceNamed(catalog, named, { ...named, dropped: afterAdding(named, condition) });

  if (kind === "truncate" && connectorOf(table))
    reject(
      "unsupported",
      `\`${name.name}\` has a connector, so it can't be truncated`,
      name.span,
      "use INSERT OVERWRITE",
    );
  if (holdsRows(table, context)) deleteRows(table, condition, context);
  noteChange(table, catalog);
  const all = !dropped
    ? condition
    : dropped === "unknown"
      ? dropped
      : operatorOf("OR", [dropped, condition], span);
  replaceNamed(catalog, named, { ...named, dropped: all });
}
