import type { Schema, Type, types } from "avsc";
import type { AvroLibrary } from "../libraries.js";

/** A type of a schema, with what the schema says about it beyond its bytes. */
export interface Shape {
  /** The logical type if it is one of `LOGICAL_TYPES`, and else the name of the Avro type. */
  readonly kind: string;
  readonly scale: number;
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
 * use reorders keys that are numbers, and drops `__proto__`. Defaults, which no longer fit, are left out.
 */
export function parseSchema(avro: AvroLibrary, text: string): ParsedSchema {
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
  const root = avro.Type.forSchema(JSON.parse(text) as Schema, {
    wrapUnions: true,
    typeHook(schema, options) {
      const { logicalType = "", ...plain } = (typeof schema === "string" ? { type: schema } : schema) as {
        type: unknown;
        logicalType?: string;
        scale?: number;
        values?: unknown;
        fields?: { name: string; type: Schema }[];
      };
      const known = (type: Type, kind: string): Type => (
        shapes.set(type, { kind, scale: plain.scale ?? 0 }),
        type
      );
      const create = (from: object): Type => avro.Type.forSchema(from as Schema, options);
      if (LOGICAL_TYPES.test(logicalType)) return known(create(plain), logicalType);
      if (plain.type === "long") return known(avro.types.LongType.__with(BIGINT_LONG), "long");
      if (plain.type === "array") return new BoundedArray(schema, options);
      if (plain.type === "map") {
        const items = helperRecord({ key: "string", value: plain.values });
        return known(create(helperRecord({ entries: { type: "array", items } })), "map");
      }
      const fields = plain.fields?.map(({ name, type }) => ({ name, type }));
      return fields && new avro.types.RecordType({ ...plain, fields } as Schema, options);
    },
  });
  const shapeOf = (type: Type): Shape =>
    shapes.get(type) ?? { kind: type.typeName.replace(/:.*/, ""), scale: 0 };
  if (shapeOf(root).kind !== "record") throw new Error("it is not a record");
  return { root: root as types.RecordType, shapeOf };
}

export function branchesOf(union: Type): Type[] {
  return (union as types.WrappedUnionType).types;
}

export function fieldsOf(record: Type): types.Field[] {
  return (record as types.RecordType).fields;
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
