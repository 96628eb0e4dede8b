import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { framedMap, type FramedValue } from "../../../templates/bytes/input/framed-format.js";
import { parseDate, parseTime, parseTimestamp } from "../../../templates/time/parse-time.js";
import type { Field, SqlType } from "../../ir/types.js";
import { Failure } from "../failure.js";
import { rowsIn } from "../frames.js";
import type { FileSink } from "../output/file-sink.js";

/** A row group ends after so many bytes of records. */
const GROUP_SIZE = 16 * 1024 * 1024;

type Annotated = Omit<SchemaElement, "name">;

function scalarElement(type: SqlType): Annotated {
  switch (type.kind) {
    case "boolean":
      return { type: "BOOLEAN" };
    case "tinyint":
      return { type: "INT32", converted_type: "INT_8" };
    case "smallint":
      return { type: "INT32", converted_type: "INT_16" };
    case "int":
      return { type: "INT32" };
    case "bigint":
      return { type: "INT64" };
    case "float":
      return { type: "FLOAT" };
    case "double":
      return { type: "DOUBLE" };
    case "bytes":
      return { type: "BYTE_ARRAY" };
    case "date":
      return { type: "INT32", converted_type: "DATE" };
    case "decimal": {
      const { precision, scale } = type;
      const physical: Annotated =
        precision <= 18 ? { type: "INT64" } : { type: "FIXED_LEN_BYTE_ARRAY", type_length: 16 };
      return { ...physical, converted_type: "DECIMAL", precision, scale };
    }
    case "time":
    case "timestamp": {
      const unit = type.precision > 6 ? "NANOS" : "MICROS";
      const isAdjustedToUTC = type.kind === "timestamp" && type.zoned;
      return {
        type: "INT64",
        logical_type: { type: type.kind === "time" ? "TIME" : "TIMESTAMP", isAdjustedToUTC, unit },
      };
    }
    default:
      return { type: "BYTE_ARRAY", converted_type: "UTF8" };
  }
}

function elementsOf({ name, type }: Field, isKey = false): SchemaElement[] {
  const own = { name, repetition_type: isKey ? "REQUIRED" : "OPTIONAL" } as const;
  switch (type.kind) {
    case "array":
      return [
        { ...own, num_children: 1, converted_type: "LIST" },
        { name: "list", repetition_type: "REPEATED", num_children: 1 },
        ...elementsOf({ name: "element", type: type.element }),
      ];
    case "map":
      return [
        { ...own, num_children: 1, converted_type: "MAP" },
        { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
        ...elementsOf({ name: "key", type: type.key }, true),
        ...elementsOf({ name: "value", type: type.value }),
      ];
    case "row":
      return [
        { ...own, num_children: type.fields.length },
        ...type.fields.flatMap((field) => elementsOf(field)),
      ];
    default:
      return [{ ...own, ...scalarElement(type) }];
  }
}

/** A value as the library takes it. */
function valueOf(cell: FramedValue, type: SqlType): unknown {
  if (cell === null) return null;
  const [text, list] = [cell as string, cell as readonly FramedValue[]];
  switch (type.kind) {
    case "array":
      return list.map((item) => valueOf(item, type.element));
    case "map":
      return framedMap(
        list,
        (key) => valueOf(key, type.key),
        (value) => valueOf(value, type.value),
      );
    case "row":
      return Object.fromEntries(type.fields.map((field, i) => [field.name, valueOf(list[i]!, field.type)]));
    case "boolean":
      return text === "true";
    case "tinyint":
    case "smallint":
    case "int":
    case "float":
    case "double":
      return Number(text);
    case "bigint":
      return BigInt(text);
    case "decimal": {
      const [whole, fraction = ""] = text.split(".");
      return BigInt(whole + fraction.padEnd(type.scale, "0"));
    }
    case "bytes":
      return new Uint8Array(Buffer.from(text, "base64"));
    case "date":
      return parseDate(text);
    case "time":
    case "timestamp": {
      const count = BigInt(
        (type.kind === "time" ? parseTime : parseTimestamp)(text, type.precision > 6 ? 9 : 6)!,
      );
      if (count === BigInt.asIntN(64, count)) return count;
      throw new Failure(
        `error[bad-row]: ${text} is beyond Parquet's range for nanoseconds; cast it to TIMESTAMP(6)`,
        1,
      );
    }
    default:
      return text;
  }
}

/** Takes framed records, and gives a file their rows as Parquet, compressed with Snappy. */
export function parquetSink(file: FileSink, columns: readonly Field[]): FileSink {
  const bytes = new ByteWriter();
  const schema = [
    { name: "schema", num_children: columns.length },
    ...columns.flatMap((column) => elementsOf(column)),
  ];
  const writer = new ParquetWriter({ writer: bytes, schema });
  let [waiting, size]: [Uint8Array[], number] = [[], 0];

  function drain(): void {
    file.write(new Uint8Array(bytes.buffer, 0, bytes.index));
    bytes.index = 0;
  }
  function writeGroup(): void {
    const rows = waiting.flatMap((chunk) => rowsIn(chunk, columns.length));
    [waiting, size] = [[], 0];
    const columnData = columns.map(({ name, type }, i) => ({
      name,
      data: rows.map((row) => valueOf(row[i]!, type)),
    }));
    if (rows.length > 0) void writer.write({ columnData, rowGroupSize: rows.length });
    drain();
  }
  function finish(): void {
    try {
      writeGroup();
      void writer.finish();
      drain();
    } catch (error) {
      file.abandon();
      throw error;
    }
    file.finish();
  }
  return {
    ...file,
    write(chunk) {
      waiting.push(Buffer.from(chunk));
      if ((size += chunk.length) >= GROUP_SIZE) writeGroup();
    },
    finish,
    commit: () => (finish(), file.commit()),
  };
}
