import { sameName, type Dialect } from "../../dialects/dialect.js";
import { hasLength } from "../../functions/strings/declared-length.js";
import { reject } from "../../ir/diagnostic.js";
import { suggestAmong } from "../../ir/suggest.js";
import { DELETED_COLUMN, type Table } from "../../ir/table.js";
import { BOOLEAN, containsType, isVariant, nullable, withoutLengths } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { withLocation } from "./location.js";

export function defineTable(definition: ast.TableDefinition, dialect: Dialect): Table {
  const { name, columns, primaryKey, partitionedBy, watermark, options } = definition;
  if (columns.length === 0)
    reject(
      "syntax",
      `\`${name.name}\` needs a list of columns`,
      name.span,
      "only `run` takes them from a file; `rowkiln schema FILE` prints them",
    );
  const names = columns.map((column) => column.name);
  const seen = new Set<string>();
  for (const column of names) {
    const folded = dialect.caseSensitive ? column.name : column.name.toLowerCase();
    if (seen.has(folded))
      reject(
        "duplicate-name",
        `the column \`${column.name}\` is declared twice`,
        column.span,
        "rename one of them",
      );
    seen.add(folded);
  }
  for (const used of [...primaryKey, ...partitionedBy, ...(watermark ? [watermark] : [])]) {
    if (names.some((column) => sameName(dialect, column.name, used.name))) continue;
    reject(
      "unknown-column",
      `\`${name.name}\` has no column \`${used.name}\``,
      used.span,
      suggestAmong(
        used.name,
        names.map((column) => column.name),
      ),
    );
  }
  const isUpserts =
    primaryKey.length > 0 &&
    options.some(({ key, value }) => key.name === "connector" && value.name === "upsert-kafka");
  const deleted = {
    name: { name: DELETED_COLUMN, span: name.span },
    type: nullable(BOOLEAN),
    metadata: true,
    virtual: true,
  };
  const spelt = (key: ast.Identifier): string =>
    names.find((each) => sameName(dialect, each.name, key.name))!.name;
  const table = {
    name: name.name,
    columns: [...columns, ...(isUpserts ? [deleted] : [])].flatMap((column) => {
      if ("expression" in column) return [];
      if (containsType(column.type, isVariant))
        reject(
          "unsupported",
          "a column of a table can't be a VARIANT",
          column.name.span,
          "declare it as STRING, and read it with parse_json",
        );
      const isKey = primaryKey.some((key) => sameName(dialect, key.name, column.name.name));
      return {
        ...column,
        name: column.name.name,
        type: nullable(withoutLengths(column.type), column.type.nullable && !isKey),
        ...(dialect.name === "spark" &&
          containsType(column.type, hasLength) && { declaredType: column.type }),
      };
    }),
    primaryKey: primaryKey.map(spelt),
    partitionedBy: partitionedBy.map(spelt),
    options: new Map(options.map(({ key, value }) => [key.name, { value: value.name, span: value.span }])),
    span: name.span,
  };
  return withLocation(table, definition.location);
}
