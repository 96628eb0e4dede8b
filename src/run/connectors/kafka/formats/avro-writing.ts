import type { Type, types } from "avsc";
import type { FramedValue } from "../../../../../templates/bytes/input/framed-format.js";
import { failRow } from "../../../../../templates/row-error.js";
import { parseDate, parseTimestamp } from "../../../../../templates/time/parse-time.js";
import { floorUnits } from "../../../../../templates/time/timestamps.js";
import { isInteger, typeName, type Field, type SqlType } from "../../../../ir/types.js";
import {
  asciiName,
  branchesOf,
  fieldsOf,
  findField,
  itemsOf,
  nanosEachOf,
  valuesOf,
  type ParsedSchema,
} from "./avro-types.js";
import { entriesOf, type List } from "./cells.js";

type ToAvro<Value = FramedValue> = (value: Value) => unknown;

/** Throws if the schema can't hold the fields. A field that only the schema has must take null. */
export function recordWriter(
  schema: ParsedSchema,
  record: Type,
  fields: readonly Field[],
  path = "",
): ToAvro<List> {
  const homeless = fields.find(({ name }) => !findField(record, name));
  if (homeless) throw new Error(`it has no field \`${path}${homeless.name}\``);
  const writers = fieldsOf(record).map(({ name: key, type: target }, i) => {
    const { name } = schema.shapeOf(record).fields![i]!;
    const index = fields.findIndex((field) => field.name === name);
    if (index < 0 && !target.isValid(null)) throw new Error(`its field \`${path}${name}\` has no column`);
    return {
      key,
      index,
      write: index < 0 ? () => null : writerOf(schema, target, fields[index]!.type, path + name),
    };
  });
  return (values) =>
    Object.fromEntries(writers.map(({ key, index, write }) => [key, write(values[index] ?? null)]));
}

function writerOf(schema: ParsedSchema, target: Type, type: SqlType, path: string): ToAvro {
  const isUnion = schema.shapeOf(target).kind === "union";
  const takesNull = target.isValid(null);
  for (const branch of isUnion ? branchesOf(target) : [target]) {
    const write = presentWriter(schema, branch, type, path);
    if (!write) continue;
    return (value) => {
      if (value === null) return takesNull ? null : failRow("the Avro schema takes no NULL here", path);
      return isUnion ? { [branch.branchName!]: write(value) } : write(value);
    };
  }
  throw new Error(`its field \`${path}\` can't hold ${typeName(type)}`);
}

function presentWriter(schema: ParsedSchema, target: Type, type: SqlType, path: string): ToAvro | undefined {
  const { kind } = schema.shapeOf(target);
  if (kind === "array" && type.kind === "array") {
    const write = writerOf(schema, itemsOf(target), type.element, path);
    return (value) => (value as List).map(write);
  }
  if (kind === "map" && type.kind === "map") {
    const write = writerOf(schema, valuesOf(target), type.value, path);
    return (value) => ({
      entries: entriesOf(value as List).map(([key, item]) => ({ key, value: write(item) })),
    });
  }
  if (kind === "record" && type.kind === "row") {
    const write = recordWriter(schema, target, type.fields, `${path}.`);
    return (value) => write(value as List);
  }
  const write = scalarWriter(schema, target, type);
  return (
    write &&
    ((cell) => {
      const text = cell as string;
      const value = write(text);
      return target.isValid(value)
        ? value
        : failRow(`the Avro ${kind} can't hold ${JSON.stringify(text)}`, path);
    })
  );
}

function scalarWriter(schema: ParsedSchema, target: Type, type: SqlType): ToAvro<string> | undefined {
  const shape = schema.shapeOf(target);
  const { kind } = shape;
  const whole = target.typeName === "int" ? Number : BigInt;
  const counting =
    (date: string): ToAvro<string> =>
    (text) =>
      whole(floorUnits(parseTimestamp(date + text, 9)!, Number(nanosEachOf(shape))));
  if (isInteger(type)) return kind === "int" || kind === "long" ? whole : undefined;
  switch (type.kind) {
    case "boolean":
      return kind === "boolean" ? (text) => text === "true" : undefined;
    case "float":
    case "double":
      return kind === type.kind ? Number : undefined;
    case "string":
      return kind === "string" ? String : kind === "enum" ? asciiName : undefined;
    case "bytes":
      return kind === "bytes" || kind === "fixed" ? (text) => Buffer.from(text, "base64") : undefined;
    case "decimal":
      return kind === "decimal" && shape.scale === type.scale
        ? (text) => twosComplement(BigInt(text.replace(".", "")), (target as Partial<types.FixedType>).size)
        : undefined;
    case "date":
      return kind === "date" ? parseDate : undefined;
    case "time":
      return kind.startsWith("time-") ? counting("1970-01-01 ") : undefined;
    case "timestamp":
      return kind.includes("timestamp") ? counting("") : undefined;
    default:
      return undefined;
  }
}

function twosComplement(value: bigint, leastSize = 1): Buffer {
  let size = leastSize;
  while (BigInt.asIntN(8 * size, value) !== value) size++;
  return Buffer.from(
    BigInt.asUintN(8 * size, value)
      .toString(16)
      .padStart(2 * size, "0"),
    "hex",
  );
}
