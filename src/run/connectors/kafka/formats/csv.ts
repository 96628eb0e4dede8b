import { joinElements } from "../../../../../templates/bytes/csv/csv-output.js";
import { customCell, customSyntax } from "../../../../../templates/bytes/csv/csv-quoting.js";
import { createCsvRecord, RFC_4180 } from "../../../../../templates/bytes/csv/csv-syntax.js";
import type { FramedValue } from "../../../../../templates/bytes/input/framed-format.js";
import { createMemory, decodeText, reserveInput } from "../../../../../templates/bytes/memory.js";
import { failRow, showValue } from "../../../../../templates/row-error.js";
import type { CsvFormat } from "../../../../ir/table.js";
import { innerTypes, type SqlType } from "../../../../ir/types.js";
import type { MessageField } from "../table.js";
import { textOf, type Decode, type Encode } from "./codec.js";
import { flinkText } from "./json.js";

/** Between the parts of an array or a row, where a file has JSON. */
const FLINK_ELEMENT_DELIMITER = ";";

/** A message is exactly one record, so none of a file's rules for headers and blank lines apply. */
export function csvDecoder(format: CsvFormat, fields: readonly MessageField[]): Decode {
  const { list, store } = format.quoting ? customSyntax(format.quoting) : RFC_4180;
  const [memory, record, span] = [createMemory(), createCsvRecord(), new Int32Array(2)];
  return (bytes) => {
    const line = Buffer.from(textOf(bytes).replace(/(\r?\n)?$/, "\n"));
    reserveInput(memory, line.length);
    const start = memory.inputAt;
    memory.bytes.set(line, start);
    const stop = list(memory, start, start + line.length, format.delimiter.charCodeAt(0), record);
    if (stop !== start + line.length - 1 || record.brokenCell)
      failRow(`the message is not one CSV record: ${showValue(bytes.toString())}`);
    if (record.count !== fields.length)
      failRow(`expected ${fields.length} cells, found ${record.count} in ${showValue(bytes.toString())}`);
    return fields.map((field, position) => {
      store(memory, record, start, position, span, 0);
      return span[0]! < 0 ? null : cellOf(decodeText(memory.bytes, span[0]!, span[1]!), field, format);
    });
  };
}

function cellOf(
  text: string,
  { column, type }: MessageField,
  { elementDelimiter = FLINK_ELEMENT_DELIMITER, quoting }: CsvFormat,
): FramedValue {
  const scalar = (part: string, { kind }: SqlType): string | null =>
    part === quoting?.nullLiteral || (part === "" && kind !== "string" && kind !== "bytes") ? null : part;
  if (type.kind !== "array" && type.kind !== "row") return scalar(text, type);
  const parts = text === "" ? [] : text.split(elementDelimiter);
  if (type.kind === "array") return parts.map((part) => scalar(part, type.element));
  if (parts.length !== type.fields.length)
    failRow(`expected ${type.fields.length} fields in ${showValue(text)}`, column);
  return type.fields.map((field, i) => scalar(parts[i]!, field.type));
}

export function csvEncoder(format: CsvFormat, fields: readonly MessageField[]): Encode {
  const { delimiter, elementDelimiter = FLINK_ELEMENT_DELIMITER, quoting = { quote: '"' } } = format;
  function cellText(value: FramedValue, type: SqlType, column: string): string | null {
    if (value === null) return null;
    if (typeof value === "string") return flinkText(value, type, false);
    const types = innerTypes(type);
    const parts = value.map(
      (item, i) => cellText(item, types[i] ?? types[0]!, column) ?? quoting.nullLiteral ?? "",
    );
    return joinElements(parts, elementDelimiter, column);
  }
  return (values) =>
    Buffer.from(
      fields
        .map(({ column, type }, i) =>
          customCell(cellText(values[i]!, type, column), delimiter, quoting, column),
        )
        .join(delimiter),
    );
}
