import type { CsvQuoting } from "../../../templates/bytes/csv-quoting.js";
import {
  hex,
  join,
  NOTHING,
  objectLiteral,
  runtime,
  ts,
  type Fragment,
  type Interpolated,
  type Name,
} from "../../code/fragment.js";
import type { CsvFormat, Format, Table, ValueSpellings } from "../../ir/table.js";
import { isNested, type SqlType } from "../../ir/types.js";

/** A table's records, as a function's code reaches them. */
export interface RecordLayout {
  readonly table: Table;
  readonly format: Format;
  /** The columns that have a cell, in the order of the cells. */
  readonly wanted: readonly string[];
  readonly buffer: Name;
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

function csvLayoutCode(format: CsvFormat, columns: readonly string[], wanted: readonly string[]): Fragment {
  return definedFields({
    columns: list(columns),
    wanted: list(wanted),
    delimiter: hex(format.delimiter.charCodeAt(0)),
    isDelimiterFixed: format.isDelimiterFixed || undefined,
    header: format.header,
    skipLines: format.skipLines,
    keepsEmptyRows: format.keepsEmptyRows || undefined,
    uneven: format.badRows === "permissive" ? "any" : format.badRows === "ignore" ? "short" : undefined,
    syntax: format.quoting && ts`${runtime.customSyntax}(${quotingCode(format.quoting)})`,
  });
}

/** Code that creates the `RecordFormat`. */
export function formatCode({ table, format, wanted, buffer }: RecordLayout): Fragment {
  if (format.kind === "raw") return ts`${runtime.rawFormat}(${buffer})`;
  const columns = table.columns.filter((column) => !column.metadata).map((column) => column.name);
  const others = columns.every((column) => wanted.includes(column)) ? NOTHING : ts`, ${list(columns)}`;
  let code = ts`${runtime.jsonFormat}(${buffer}, ${list(wanted)}${others})`;
  if (format.kind === "csv")
    code = ts`${runtime.csvFormat}(${buffer}, ${csvLayoutCode(format, columns, wanted)})`;
  else if (format.requiresFields)
    code = ts`${runtime.strictJsonFormat}(${buffer}, ${list(wanted)}, ${list(columns)})`;
  if (format.kind === "json" && format.badRows === "permissive") return ts`${runtime.nullingBroken}(${code})`;
  return format.badRows ? ts`${runtime.skippingBroken}(${code})` : code;
}

export function patternFor({ kind }: SqlType, spellings: ValueSpellings): string | undefined {
  return kind === "date"
    ? spellings.datePattern
    : kind === "timestamp"
      ? spellings.timestampPattern
      : undefined;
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
