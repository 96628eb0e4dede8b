import type { ForSchemaOptions, Schema, Type, types } from "avsc";
import type { AvroLibrary } from "../libraries.js";

/** A type of a schema, with what the schema says about it beyond its bytes. */
export interface Shape {
  /** The logical type if it is one of `LOGICAL_TYPES`, and else the name of the Avro type. */
  readonly kind: string;
  readonly scale: number;
  /** Of an enum, as the schema spells them. */
  readonly symbols?: readonly string[] | undefined;
  /** An enum's symbol for those that it lacks. */
  readonly default?: unknown;
  readonly fields?: readonly FieldDefinition[] | undefined;
}

interface FieldDefinition {
  readonly name: string;
  readonly type: unknown;
  readonly aliases?: readonly string[];
  /** As in the schema's JSON, but that an integer of many digits is text. */
  readonly default?: unknown;
}

/** The parts of a type's JSON that matter here. */
interface Definition extends Partial<Omit<Shape, "kind">> {
  readonly type: unknown;
  readonly name?: string;
  readonly namespace?: string;
  readonly logicalType?: string;
  readonly values?: unknown;
}

export interface ParsedSchema {
  readonly root: types.RecordType;
  shapeOf(type: Type): Shape;
}

/** A map, as the library gives and takes it here. */
export interface Entries {
  readonly entries: readonly { readonly key: string; readonly value: unknown }[];
}

const LOGICAL_TYPES = /^(decimal|date|time-(millis|micros)|(local-)?timestamp-(millis|micros|nanos))$/;

const BIGINT_LONG = {
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === "bigint" && BigInt.asIntN(64, value) === value,
  compare: (a: bigint, b: bigint) => Number(a - b),
};

/** The library's position in a message. */
interface Tap {
  readonly buf: Buffer;
  readLong(): number;
}

/**
 * A long becomes a bigint. A map becomes `Entries`, which has the same bytes: the object that the library would
 * use reorders keys that are numbers, and drops `__proto__`. So it is shown no defaults.
 * `references` define the types that `text` only names, each after those that it needs.
 */
export function parseSchema(
  avro: AvroLibrary,
  text: string,
  references: readonly string[] = [],
): ParsedSchema {
  /** The library believes any count, so a damaged one would fill the memory. */
  class BoundedArray extends avro.types.ArrayType {
    _read(tap: Tap): unknown[] {
      const items: unknown[] = [];
      for (let count; (count = tap.readLong()) !== 0;) {
        if (count < 0) tap.readLong();
        const length = items.length + Math.abs(count);
        if (!(length <= tap.buf.length)) throw new Error("a count is larger than the message");
        while (items.length < length) items.push((this.itemsType as BoundedArray)._read(tap));
      }
      return items;
    }
  }

  const shapes = new Map<Type, Shape>();
  let helperCount = 0;
  const helperRecord = (fields: Record<string, unknown>): object => ({
    type: "record",
    name: `_MapPart${helperCount++}`,
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  });
  const typeHook: ForSchemaOptions["typeHook"] = (schema, options) => {
    const create = (from: unknown): Type => avro.Type.forSchema(from as Schema, options);
    if (typeof schema === "string" && schema !== asciiName(schema)) return create(asciiName(schema));
    const { logicalType = "", ...plain } = (
      typeof schema === "string" ? { type: schema } : schema
    ) as Definition;
    const known = (type: Type, kind = type.typeName): Type => (
      shapes.set(type, { ...plain, kind, scale: plain.scale ?? 0 }),
      type
    );
    if (LOGICAL_TYPES.test(logicalType)) return known(create(plain), logicalType);
    switch (plain.type) {
      case "long":
        return known(avro.types.LongType.__with(BIGINT_LONG), "long");
      case "array":
        return new BoundedArray(schema, options);
      case "map": {
        const items = helperRecord({ key: "string", value: plain.values });
        return known(create(helperRecord({ entries: { type: "array", items } })), "map");
      }
      case "fixed":
        return new avro.types.FixedType(inAscii(plain), options);
      case "enum":
        return known(new avro.types.EnumType(inAscii(plain), options));
      case "record":
      case "error":
        return known(new avro.types.RecordType(inAscii(plain), options), "record");
      default:
        return undefined;
    }
  };
  const registry = {};
  const parse = (json: string): Type =>
    avro.Type.forSchema(JSON.parse(quoteLongIntegers(json)) as Schema, {
      wrapUnions: true,
      registry,
      typeHook,
    });
  references.forEach(parse);
  const root = parse(text);
  const shapeOf = (type: Type): Shape =>
    shapes.get(type) ?? { kind: type.typeName.replace(/:.*/, ""), scale: 0 };
  if (shapeOf(root).kind !== "record") throw new Error("it is not a record");
  return { root: root as types.RecordType, shapeOf };
}

/** The library's name for a type, a field or a symbol. It takes only ASCII, where Java takes any letter. */
export function asciiName(name: string): string {
  return name.replace(/[\u0080-\uffff]/g, (letter) => `_u${letter.charCodeAt(0).toString(16)}_`);
}

function inAscii({ name, namespace, symbols, fields, ...rest }: Definition): Schema {
  return {
    ...rest,
    name: name && asciiName(name),
    namespace: namespace && asciiName(namespace),
    symbols: symbols?.map(asciiName),
    fields: fields?.map((field) => ({ name: asciiName(field.name), type: field.type })),
    aliases: undefined,
    default: undefined,
  } as Schema;
}

/** So that a default such as the largest long keeps its digits. */
function quoteLongIntegers(json: string): string {
  return json.replace(/"(?:[^"\\]|\\.)*"|[-+.\deE]+/g, (token) =>
    /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
  );
}

export function branchesOf(union: Type): Type[] {
  return (union as types.WrappedUnionType).types;
}

export function fieldsOf(record: Type): types.Field[] {
  return (record as types.RecordType).fields;
}

export function findField(record: Type, name: string): types.Field | undefined {
  return fieldsOf(record).find((field) => field.name === asciiName(name));
}

export function itemsOf(array: Type): Type {
  return (array as types.ArrayType).itemsType;
}

export function valuesOf(map: Type): Type {
  return fieldsOf(itemsOf(fieldsOf(map)[0]!.type))[1]!.type;
}

/** The unit of a time or timestamp. */
export function nanosEachOf({ kind }: Shape): bigint {
  return kind.endsWith("nanos") ? 1n : kind.endsWith("micros") ? 1000n : 1_000_000n;
}
