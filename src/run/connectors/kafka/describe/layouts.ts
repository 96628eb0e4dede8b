import { csvFormat, jsonFormat } from "../../../../analyze/tables/format.js";
import { reject } from "../../../../ir/diagnostic.js";
import { suggestAmong } from "../../../../ir/suggest.js";
import { splitList, tableOptions, type Options } from "../../../../ir/table-options.js";
import { DELETED_COLUMN, type Table, type TableColumn } from "../../../../ir/table.js";
import {
  containsType,
  innerTypes,
  isNested,
  isTemporal,
  typeName,
  type SqlType,
} from "../../../../ir/types.js";
import {
  METADATA_KEYS,
  type KafkaTable,
  type Layout,
  type MessageField,
  type MessageFormat,
  type MetadataField,
} from "../table.js";
import { describeRegistry } from "./connection.js";

/** Which columns lie in the key, in the value and in the metadata of a message, and in what format. */
export function describeLayouts(
  table: Table,
  isUpsert: boolean,
): Pick<KafkaTable, "key" | "value" | "metadata"> {
  const options = tableOptions(table);
  const physical = table.columns.filter((column) => !column.metadata);
  const keyColumns = (isUpsert ? primaryKeyOf(table, options) : keyFieldsOf(options)).map(
    (name) =>
      physical.find((column) => column.name === name) ??
      options.refuse(
        "key.fields",
        `the key field \`${name}\` is not a stored column of \`${table.name}\``,
        suggestAmong(
          name,
          physical.map((column) => column.name),
        ),
      ),
  );
  const repeatsKey = options.mode("value.fields-include", ["ALL", "EXCEPT_KEY"]) === "ALL";
  const prefix = options.text("key.fields-prefix") ?? "";
  if (prefix !== "" && repeatsKey)
    options.refuse("key.fields-prefix", "a key prefix needs 'value.fields-include' = 'EXCEPT_KEY'");
  const keyFields = keyColumns.map(({ name, type }) =>
    name.startsWith(prefix)
      ? { column: name, name: name.slice(prefix.length), type }
      : options.refuse("key.fields-prefix", `the key field \`${name}\` lacks the prefix '${prefix}'`),
  );
  const valueFields = physical
    .filter((column) => repeatsKey || !keyColumns.includes(column))
    .map(({ name, type }) => ({ column: name, name, type }));
  if (options.find("format") && options.find("value.format"))
    options.refuse("format", "'format' and 'value.format' are the same option", "remove one of them");
  return {
    key: keyFields.length > 0 ? layoutOf(table, "key.", keyFields) : undefined,
    value: layoutOf(table, options.find("format") ? "" : "value.", valueFields),
    metadata: table.columns
      .filter((column) => column.metadata && column.name !== DELETED_COLUMN)
      .map((column) => metadataField(column, table)),
  };
}

function primaryKeyOf(table: Table, options: Options): readonly string[] {
  if (options.find("key.fields"))
    options.refuse(
      "key.fields",
      "the key of an upsert-kafka table is its PRIMARY KEY",
      "remove 'key.fields'",
    );
  return table.primaryKey.length > 0
    ? table.primaryKey
    : reject(
        "invalid-option",
        "an upsert-kafka table needs a key",
        table.span,
        "add PRIMARY KEY (...) NOT ENFORCED",
      );
}

function keyFieldsOf(options: Options): string[] {
  return options.find("key.format") || options.find("key.fields")
    ? splitList(options.require("key.fields", "list the columns of the key, as 'a;b'").value, ";")
    : [];
}

const FORMAT_NAMES = ["json", "csv", "raw", "avro", "avro-confluent"] as const;

function layoutOf(table: Table, prefix: string, fields: readonly MessageField[]): Layout {
  const part = tableOptions(table, prefix);
  part.require("format", `choose from '${FORMAT_NAMES.join("', '")}'`);
  const name = part.mode("format", FORMAT_NAMES);
  const format = formatOf(name, prefix === "key." ? keyOptionsOf(table) : table);
  if (name === "raw" && fields.length !== 1)
    part.refuse(
      "format",
      `the raw format holds one column, not ${fields.length}`,
      "use 'json', 'csv' or 'avro'",
    );
  const misfit = fields.find(({ type }) => containsType(type, MISFITS[format.kind]));
  if (misfit)
    part.refuse(
      "format",
      `the ${name} format can't hold \`${misfit.column}\`, which is ${typeName(misfit.type)}`,
    );
  return { format, fields };
}

const MISFITS: Readonly<Record<MessageFormat["kind"], (type: SqlType) => boolean>> = {
  json: () => false,
  csv: (type) => type.kind === "map" || innerTypes(type).some(isNested),
  raw: (type) => isNested(type) || isTemporal(type) || type.kind === "decimal",
  avro: (type) => type.kind === "map" && type.key.kind !== "string",
};

/** The table with the options of its key in the place of its value's. */
function keyOptionsOf(table: Table): Table {
  const options = [...table.options].filter(([key]) => key.startsWith("key."));
  return { ...table, options: new Map(options.map(([key, option]) => [key.slice("key.".length), option])) };
}

/** What a format has for files alone. */
const FILE_OPTIONS = [
  "date-format",
  "timestamp-format",
  "decimal-separator",
  "mode",
  "skip-lines",
  "ignore-first-line",
  "escape-formulas",
];

function formatOf(name: (typeof FORMAT_NAMES)[number], table: Table): MessageFormat {
  const options = tableOptions(table, `${name}.`, `value.${name}.`);
  const forFiles = FILE_OPTIONS.find((key) => options.find(key));
  if (forFiles)
    options.refuse(forFiles, `${options.name(forFiles)} is for files, not for Kafka`, "remove the option");
  options.mode("charset", ["UTF-8"]);
  switch (name) {
    case "json":
      return jsonFormat(table);
    case "csv":
      return csvFormat(table, ",");
    case "raw":
      return {
        kind: "raw",
        isLittleEndian: options.mode("endianness", ["big-endian", "little-endian"]) === "little-endian",
      };
    case "avro":
      options.mode("encoding", ["binary"]);
      return { kind: "avro", schema: undefined, registry: undefined };
    case "avro-confluent":
      return { kind: "avro", schema: options.text("schema"), registry: describeRegistry(options) };
  }
}

const WHOLE_NUMBER = /^(INT|BIGINT|STRING)$/;
const METADATA_TYPES: Readonly<Record<MetadataField["name"], readonly [usual: string, allowed: RegExp]>> = {
  topic: ["STRING", /^STRING$/],
  partition: ["INT", WHOLE_NUMBER],
  offset: ["BIGINT", WHOLE_NUMBER],
  timestamp: ["TIMESTAMP_LTZ(3)", /^(TIMESTAMP|STRING$)/],
  "timestamp-type": ["STRING", /^STRING$/],
  "leader-epoch": ["INT", WHOLE_NUMBER],
  headers: ["MAP<STRING, BYTES>", /^MAP<STRING, (BYTES|STRING)>$/],
};

function metadataField(
  { name: column, type, metadataKey = column }: TableColumn,
  table: Table,
): MetadataField {
  const name =
    METADATA_KEYS.find((key) => key === metadataKey) ??
    reject(
      "invalid-option",
      `Kafka has no metadata '${metadataKey}'`,
      table.span,
      suggestAmong(metadataKey, METADATA_KEYS),
    );
  const [usual, allowed] = METADATA_TYPES[name];
  if (!allowed.test(typeName(type)))
    reject(
      "type-mismatch",
      `the metadata '${name}' can't be ${typeName(type)}`,
      table.span,
      `declare \`${column}\` as ${usual}`,
    );
  return { column, name, type };
}
