import type { IntervalField } from "../../templates/time/intervals.js";

export type IntegerKind = "tinyint" | "smallint" | "int" | "bigint";

export interface Field {
  readonly name: string;
  readonly type: SqlType;
}

type Shape =
  | { readonly kind: "null" | "boolean" | "float" | "double" | "date" | "bytes" }
  | { readonly kind: IntegerKind }
  /** `length` is kept only where the SQL spells it out, since only a cast acts on it. */
  | {
      readonly kind: "string";
      readonly length?: number;
      readonly padded?: boolean;
      readonly instantIn?: string;
    }
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  | { readonly kind: "time"; readonly precision: number }
  /** At a query's two ends an instant may be text, or a time as the clocks of a zone show it. `instantIn` names the zone. */
  | {
      readonly kind: "timestamp";
      readonly precision: number;
      readonly zoned: boolean;
      readonly instantIn?: string;
    }
  /** Its first and last field. Spark's calendar interval, which mixes months and days, has none. */
  | { readonly kind: "interval"; readonly fields: readonly [] | readonly [IntervalField, IntervalField] }
  | { readonly kind: "array"; readonly element: SqlType }
  /** Flink's MULTISET is a map from its elements to their counts. */
  | { readonly kind: "map"; readonly key: SqlType; readonly value: SqlType; readonly isMultiset?: boolean }
  /** Spark's VARIANT is held as a row, whose one field is its JSON. */
  | { readonly kind: "row"; readonly fields: readonly Field[]; readonly isVariant?: boolean };

export type SqlType = Shape & { readonly nullable: boolean };
export type TypeOf<Kind extends SqlType["kind"]> = SqlType & { readonly kind: Kind };

export const NULL: SqlType = { kind: "null", nullable: true };
export const BOOLEAN: SqlType = { kind: "boolean", nullable: false };
export const INT: SqlType = { kind: "int", nullable: false };
export const BIGINT: SqlType = { kind: "bigint", nullable: false };
export const DOUBLE: SqlType = { kind: "double", nullable: false };
export const STRING: SqlType = { kind: "string", nullable: false };
export const VARIANT: SqlType = {
  kind: "row",
  fields: [{ name: "json", type: STRING }],
  isVariant: true,
  nullable: false,
};

export const INTEGER_BITS: Readonly<Record<IntegerKind, number>> = {
  tinyint: 8,
  smallint: 16,
  int: 32,
  bigint: 64,
};
export const MAX_PRECISION = 38;

export function decimal(precision: number, scale: number): TypeOf<"decimal"> {
  return { kind: "decimal", precision, scale, nullable: false };
}

export function arrayOf(element: SqlType): SqlType {
  return { kind: "array", element, nullable: false };
}

export function mapOf(key: SqlType, value: SqlType): SqlType {
  return { kind: "map", key, value, nullable: false };
}

export function multisetOf(element: SqlType): SqlType {
  return { kind: "map", key: element, value: INT, isMultiset: true, nullable: false };
}

export function rowOf(fields: readonly Field[]): SqlType {
  return { kind: "row", fields, nullable: false };
}

export function nullable(type: SqlType, canBeNull = true): SqlType {
  return { ...type, nullable: canBeNull || type.kind === "null" };
}

export function isInteger(type: SqlType): type is TypeOf<IntegerKind> {
  return type.kind in INTEGER_BITS;
}

export function isVariant(type: SqlType): boolean {
  return type.kind === "row" && type.isVariant === true;
}

export function isFloating(type: SqlType): boolean {
  return type.kind === "float" || type.kind === "double";
}

export function isNumeric(type: SqlType): boolean {
  return isInteger(type) || isFloating(type) || type.kind === "decimal";
}

export function isTemporal(type: SqlType): boolean {
  return type.kind === "date" || type.kind === "time" || type.kind === "timestamp";
}

/** A TIME or a TIMESTAMP is held in microseconds, unless it is this precise. */
export function countsNanos(type: SqlType): boolean {
  return (type.kind === "time" || type.kind === "timestamp") && type.precision > 6;
}

/** The types directly inside a nested type. */
export function innerTypes(type: SqlType): SqlType[] {
  if (type.kind === "array") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "row" ? type.fields.map((field) => field.type) : [];
}

export function mapInnerTypes(type: SqlType, map: (inner: SqlType) => SqlType): SqlType {
  if (type.kind === "array") return { ...type, element: map(type.element) };
  if (type.kind === "map") return { ...type, key: map(type.key), value: map(type.value) };
  return type.kind === "row" && !type.isVariant
    ? { ...type, fields: type.fields.map((field) => ({ ...field, type: map(field.type) })) }
    : type;
}

export function withoutLengths(type: SqlType): SqlType {
  return type.kind === "string" ? nullable(STRING, type.nullable) : mapInnerTypes(type, withoutLengths);
}

/** The type with NULL allowed at every level, or at all but the keys of maps. */
export function loosened(type: SqlType, { keepsKeys = false } = {}): SqlType {
  const loose = mapInnerTypes(type, (inner) => loosened(inner, { keepsKeys }));
  return nullable(
    keepsKeys && type.kind === "map" && loose.kind === "map" ? { ...loose, key: type.key } : loose,
  );
}

export function isNested(type: SqlType): boolean {
  return type.kind === "array" || type.kind === "map" || type.kind === "row";
}

export function containsType(type: SqlType, matches: (type: SqlType) => boolean): boolean {
  return matches(type) || innerTypes(type).some((inner) => containsType(inner, matches));
}

/** The type as DDL spells it. Two types with the same name differ at most in nullability. */
export function typeName(type: SqlType, showNotNull = false): string {
  const name = shapeName(type, (inner) => typeName(inner, showNotNull));
  return showNotNull && !type.nullable ? `${name} NOT NULL` : name;
}

function shapeName(type: SqlType, nameOf: (inner: SqlType) => string): string {
  switch (type.kind) {
    case "string":
      return type.length === undefined ? "STRING" : `${type.padded ? "CHAR" : "VARCHAR"}(${type.length})`;
    case "decimal":
      return `DECIMAL(${type.precision}, ${type.scale})`;
    case "time":
      return `TIME(${type.precision})`;
    case "timestamp":
      return `TIMESTAMP${type.zoned ? "_LTZ" : ""}(${type.precision})`;
    case "interval":
      return `INTERVAL ${[...new Set(type.fields)].join(" TO ")}`.trim();
    case "array":
      return `ARRAY<${nameOf(type.element)}>`;
    case "map":
      if (type.isMultiset) return `MULTISET<${nameOf(type.key)}>`;
      return `MAP<${nameOf(type.key)}, ${nameOf(type.value)}>`;
    case "row":
      if (type.isVariant) return "VARIANT";
      return `ROW<${type.fields.map((field) => `\`${field.name}\` ${nameOf(field.type)}`).join(", ")}>`;
    default:
      return type.kind.toUpperCase();
  }
}

export function hasNullableKeys(type: SqlType): boolean {
  return containsType(type, (inner) => inner.kind === "map" && inner.key.nullable);
}
