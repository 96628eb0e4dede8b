import type { CsvQuoting } from "../../../templates/bytes/csv/csv-quoting.js";
import type { JsonPath } from "../../../templates/bytes/json/json-scan.js";
import { toUtf8 } from "../../../templates/values/binary.js";
import {
  hex,
  join,
  objectLiteral,
  runtime,
  ts,
  type Fragment,
  type Interpolated,
  type Name,
} from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { INPUT_KEY, type InputNames } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import type { CsvFormat, Format, Table } from "../../ir/table.js";
import { isNested, isNumeric, type Field, type SqlType } from "../../ir/types.js";

export interface Part {
  /** It starts with the column's name. */
  readonly path: JsonPath;
  readonly type: SqlType;
}

/** The values inside a table's nested columns that have cells of their own. */
export interface TableParts {
  /** The `JsonParts`. */
  readonly name: Name;
  readonly columns: readonly string[];
  /** The place of each part among them, by the JSON of its path. */
  readonly places: ReadonlyMap<string, number>;
  /** Those that the scan can't vouch for, such as dates, and that are parsed to see whether they are bad. */
  readonly checked: readonly Part[];
}

/** A table's records, as a function's code reaches them. */
export interface TableRecords {
  readonly table: Table;
  readonly format: Format;
  /** The columns that have a cell, in the order of the cells. */
  readonly wanted: readonly string[];
  readonly buffer: Name;
  readonly parts?: TableParts | undefined;
  /** Each record comes alone, and not in a file. */
  readonly isMessage?: boolean;
}

/** These are read anew for each record, since a long record replaces them. */
export function inputNames(scope: Scope, buffer: Name): InputNames {
  return scope.once(INPUT_KEY, () => ({
    buffer,
    bytes: scope.constant("bytes", ts`${buffer}.bytes`),
    view: scope.constant("view", ts`${buffer}.view`),
    picks: scope.constant("picks", ts`${buffer}.picks`),
  }));
}

const list = (names: readonly string[]): Fragment => ts`[${join(names)}]`;

function definedFields(fields: Readonly<Record<string, Interpolated | undefined>>): Fragment {
  return objectLiteral(
    Object.entries(fields).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, ts`${value}`] as const],
    ),
  );
}

export function quotingCode(quoting: CsvQuoting): Fragment {
  return definedFields({ ...quoting });
}

function csvCode(
  format: CsvFormat,
  fields: readonly Field[],
  { wanted, buffer, isMessage }: TableRecords,
): Fragment {
  const numbers = fields.filter(({ type }) => isNumeric(type)).map(({ name }) => name);
  const ofFiles = {
    numbers:
      !format.decimalMark && numbers.some((name) => wanted.includes(name))
        ? ts`{ columns: ${list(numbers)}, learn: ${runtime.learnDecimalMark} }`
        : undefined,
    isDelimiterFixed: format.isDelimiterFixed || undefined,
    header: format.header,
    hasNoComments: format.hasNoComments || undefined,
    skipLines: format.skipLines,
    keepsEmptyRows: format.keepsEmptyRows || undefined,
  };
  const layout = definedFields({
    columns: list(fields.map(({ name }) => name)),
    wanted: list(wanted),
    delimiter: hex(toUtf8(format.delimiter)[0]!),
    ...(!isMessage && ofFiles),
    ignoresExtraCells: format.ignoresExtraCells || undefined,
    uneven: format.badRows === "permissive" ? "any" : format.badRows === "ignore" ? "short" : undefined,
    syntax: format.quoting && ts`${runtime.customSyntax}(${quotingCode(format.quoting)})`,
  });
  return invoke(isMessage ? runtime.csvMessageFormat : runtime.csvFormat, buffer, layout);
}

/** Code that creates the `RecordFormat`. */
export function formatCode(layout: TableRecords): Fragment {
  const { table, format, wanted, buffer, parts } = layout;
  if (format.kind === "raw") {
    const syntax = format.log?.syntax;
    if (syntax?.kind !== "hive") return ts`${runtime.rawFormat}(${buffer})`;
    const { separators, columns, escape, skipLines } = syntax;
    return invoke(runtime.hiveLines, buffer, separators[0], columns.length, escape, skipLines);
  }
  if (format.kind === "framed") {
    const columns = format.columns ?? table.columns.map(({ name }) => name);
    const framed = invoke(runtime.framedFormat, buffer, list(columns), list(wanted));
    return format.badRows ? invoke(runtime.skippingBroken, framed) : framed;
  }
  const fields = table.columns.filter((column) => !column.metadata);
  const columns = fields.map((column) => column.name);
  const declared = parts || columns.some((column) => !wanted.includes(column)) ? list(columns) : undefined;
  let code = invoke(runtime.jsonFormat, buffer, list(wanted), declared, parts?.name);
  if (format.kind === "csv") code = csvCode(format, fields, layout);
  else if (format.requiresFields)
    code = ts`${runtime.strictJsonFormat}(${buffer}, ${list(wanted)}, ${list(columns)})`;
  if (format.kind === "json" && format.badRows === "permissive") return ts`${runtime.nullingBroken}(${code})`;
  return format.badRows ? ts`${runtime.skippingBroken}(${code})` : code;
}

/** Only an array or a row of scalars is delimited. Anything deeper is JSON. */
export function elementDelimiterFor(type: SqlType, format: CsvFormat): string | undefined {
  const parts =
    type.kind === "array"
      ? [type.element]
      : type.kind === "row"
        ? type.fields.map((field) => field.type)
        : undefined;
  return parts && !parts.some(isNested) ? format.elementDelimiter : undefined;
}
