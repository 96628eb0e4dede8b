import type { Type } from "avsc";
import type { FramedValue } from "../../../../../templates/bytes/input/framed-format.js";
import { failRow } from "../../../../../templates/row-error.js";
import { timestampText } from "../../../../../templates/time/time-text.js";
import { floorUnits, isInYears } from "../../../../../templates/time/timestamps.js";
import { toLong } from "../../../../../templates/values/long.js";
import { isFloating, isInteger, typeName, type Field, type SqlType } from "../../../../ir/types.js";
import { scalarCell, signedOf } from "../../../frames.js";
import { defaultValue } from "./avro-defaults.js";
import {
  asciiName,
  branchesOf,
  findField,
  itemsOf,
  nanosEachOf,
  valuesOf,
  type Entries,
  type ParsedSchema,
} from "./avro-types.js";

type ToCell<Value = unknown> = (value: Value) => FramedValue;

/** A type in the schema that a table gives for reading. Its defaults and aliases apply to what older writers wrote. */
export interface Expected {
  readonly schema: ParsedSchema;
  readonly type: Type;
}

/**
 * Reads the fields of a record that was written with any schema, by name. One that it lacks takes its expected default
 * or is NULL, and one that it has besides is left out. A type that doesn't fit fails the rows that hold a value of it.
 */
export function recordReader(
  schema: ParsedSchema,
  record: Type,
  fields: readonly Field[],
  expected: Expected | undefined,
  path = "",
): (value: unknown) => FramedValue[] {
  const definitions = expected?.schema.shapeOf(expected.type).fields;
  const readers = fields.map(({ name, type }): ToCell<Record<string, unknown>> => {
    const definition = definitions?.find((each) => each.name === name);
    const inner = definition && within(expected, "record", (each) => findField(each, name)!.type);
    const written = [name, ...(definition?.aliases ?? [])]
      .map((each) => findField(record, each))
      .find(Boolean);
    if (written) {
      const read = readerOf(schema, written.type, type, inner, path + name);
      return (value) => read(value[written.name]);
    }
    if (inner && definition.default !== undefined) {
      const value = defaultValue(inner.schema, inner.type, definition.default);
      const read = readerOf(inner.schema, inner.type, type, undefined, path + name);
      return () => read(value);
    }
    return () =>
      type.nullable ? null : failRow(`its schema has no field \`${path}${name}\`, which is NOT NULL`);
  });
  return (value) => readers.map((read) => read(value as Record<string, unknown>));
}

/** A part of the expected type, or of its branch, if that is of the kind that was written. */
function within(
  expected: Expected | undefined,
  kind: string,
  part = (type: Type) => type,
): Expected | undefined {
  if (!expected) return undefined;
  const { schema, type } = expected;
  const branches = schema.shapeOf(type).kind === "union" ? branchesOf(type) : [type];
  const branch = branches.find((each) => schema.shapeOf(each).kind === kind);
  return branch && { schema, type: part(branch) };
}

function readerOf(
  schema: ParsedSchema,
  written: Type,
  type: SqlType,
  expected: Expected | undefined,
  path: string,
): ToCell {
  const { kind, symbols } = schema.shapeOf(written);
  if (kind === "null") return () => null;
  if (kind === "union") {
    const branches = new Map(
      branchesOf(written).map((branch) => [
        branch.branchName!,
        readerOf(schema, branch, type, expected, path),
      ]),
    );
    return (wrapped) => {
      if (wrapped === null) return null;
      const [name, value] = Object.entries(wrapped as object)[0]!;
      return branches.get(name)!(value);
    };
  }
  const read = (nestedReader(schema, written, type, expected, path) ??
    scalarReader(schema, written, type, path)) as ToCell | undefined;
  if (!read)
    return () => failRow(`its schema has \`${path}\` as ${kind}, which can't be read as ${typeName(type)}`);
  return symbols ? symbolReader(symbols, within(expected, "enum"), read) : read;
}

function symbolReader(symbols: readonly string[], expected: Expected | undefined, read: ToCell): ToCell {
  const known = expected?.schema.shapeOf(expected.type);
  const cells = new Map(
    symbols.map((symbol) => [
      asciiName(symbol),
      read(known?.symbols!.includes(symbol) ? symbol : (known?.default ?? symbol)),
    ]),
  );
  return (symbol) => cells.get(symbol as string)!;
}

function nestedReader(
  schema: ParsedSchema,
  written: Type,
  type: SqlType,
  expected: Expected | undefined,
  path: string,
): ToCell<never> | undefined {
  const { kind } = schema.shapeOf(written);
  if (kind === "array" && type.kind === "array") {
    const read = readerOf(schema, itemsOf(written), type.element, within(expected, kind, itemsOf), path);
    return (items: unknown[]) => items.map(read);
  }
  if (kind === "map" && type.kind === "map") {
    const read = readerOf(schema, valuesOf(written), type.value, within(expected, kind, valuesOf), path);
    return ({ entries }: Entries) => entries.flatMap(({ key, value }) => [key, read(value)]);
  }
  if (kind !== "record" || type.kind !== "row") return undefined;
  return recordReader(schema, written, type.fields, within(expected, kind), `${path}.`);
}

/** Avro's promotions hold: a number may widen, and strings and bytes stand for each other. */
function scalarReader(
  schema: ParsedSchema,
  written: Type,
  type: SqlType,
  path: string,
): ToCell<never> | undefined {
  const shape = schema.shapeOf(written);
  const { kind } = shape;
  const isWhole = /^(int|long|date|time|local-time)/.test(kind);
  const isText = ["string", "enum", "bytes", "fixed"].includes(kind);
  const instant =
    (nanosEach: bigint, from: number, to?: number): ToCell<number | bigint> =>
    (count) => {
      const nanos = toLong(BigInt(count) * nanosEach);
      const text = isInYears(Number(floorUnits(nanos, 1e9))) ? timestampText(nanos, 1e9) : undefined;
      const zone = type.kind === "timestamp" && type.zoned ? "Z" : "";
      return (text?.slice(from, to) ?? failRow(`${count} is outside the years 0000 to 9999`, path)) + zone;
    };
  if (isInteger(type)) return isWhole ? scalarCell : undefined;
  if (isFloating(type)) return ["int", "long", "float", type.kind].includes(kind) ? scalarCell : undefined;
  switch (type.kind) {
    case "boolean":
      return kind === "boolean" ? scalarCell : undefined;
    case "string":
      return isText ? (value: string | Buffer) => value.toString() : undefined;
    case "bytes":
      return isText ? (value: string | Buffer) => Buffer.from(value).toString("base64") : undefined;
    case "decimal":
      return kind === "decimal" ? (bytes: Buffer) => `${signedOf(bytes)}e${-shape.scale}` : undefined;
    case "date":
      return kind === "date" || kind === "int" ? instant(86_400n * SECOND, 0, 10) : undefined;
    case "time":
      return /^(time-|int)/.test(kind) ? instant(nanosEachOf(shape), 11) : undefined;
    case "timestamp":
      return /timestamp|long/.test(kind) ? instant(nanosEachOf(shape), 0) : undefined;
    default:
      return undefined;
  }
}

const SECOND = 1_000_000_000n;
