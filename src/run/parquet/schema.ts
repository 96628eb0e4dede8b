// What the nodes of a Parquet schema mean, in the layouts of old writers too.
import type { SchemaElement, SchemaTree } from "hyparquet";
import { MAX_PRECISION, type SqlType } from "../../ir/types.js";

export type Shape =
  | { readonly kind: "scalar"; readonly element: SchemaElement }
  /** `items` leads from a value to its repeated items, and `item` from one of those to the element. */
  | { readonly kind: "array"; readonly items?: string; readonly item?: string; readonly element: Shape }
  | { readonly kind: "map"; readonly items: string; readonly entry: readonly Member[] }
  | { readonly kind: "row"; readonly fields: readonly Member[] };

export interface Member {
  readonly name: string;
  readonly shape: Shape;
}

export function membersOf({ children }: SchemaTree): Member[] {
  return children.map((child) => {
    const shape = shapeOfOne(child);
    const isRepeated = child.element.repetition_type === "REPEATED";
    return { name: child.element.name, shape: isRepeated ? { kind: "array", element: shape } : shape };
  });
}

function shapeOfOne(node: SchemaTree): Shape {
  const { element, children } = node;
  const [first] = children;
  if (!first) return { kind: "scalar", element };
  const annotation =
    children.length === 1 && first.element.repetition_type === "REPEATED" ? annotationOf(element) : "";
  const items = first.element.name;
  if (annotation.startsWith("MAP") && first.children.length === 2)
    return { kind: "map", items, entry: membersOf(first) };
  if (annotation !== "LIST") return { kind: "row", fields: membersOf(node) };
  // In a list of two levels the repeated node is itself the element.
  const [only, ...others] = first.children;
  if (
    !only ||
    others.length > 0 ||
    only.element.repetition_type === "REPEATED" ||
    items === "array" ||
    items === `${element.name}_tuple`
  )
    return { kind: "array", items, element: shapeOfOne(first) };
  return { kind: "array", items, item: only.element.name, element: shapeOfOne(only) };
}

/** Such as `STRING`, `DECIMAL`, `TIMESTAMP` or `UINT_32`, or else the empty string. */
export function annotationOf({
  logical_type: logical,
  converted_type: converted,
  type,
}: SchemaElement): string {
  if (logical?.type === "INTEGER") return `${logical.isSigned ? "" : "U"}INT_${logical.bitWidth}`;
  if (type === "INT96") return "TIMESTAMP";
  return logical?.type ?? converted?.replace(/_M(ILLI|ICRO)S$/, "").replace("UTF8", "STRING") ?? "";
}

/** The digits of a second in a time, or after the point in a decimal. */
export function scaleOf({ logical_type: logical, converted_type: converted, scale }: SchemaElement): number {
  if (logical?.type === "DECIMAL") return logical.scale;
  if (converted === "DECIMAL") return scale ?? 0;
  const unit = logical && "unit" in logical ? logical.unit : (converted ?? "NANOS");
  return unit.endsWith("MILLIS") ? 3 : unit.endsWith("MICROS") ? 6 : 9;
}

export function isInstant({ logical_type: logical }: SchemaElement): boolean {
  return logical?.type !== "TIMESTAMP" || logical.isAdjustedToUTC;
}

export function typeOfShape(shape: Shape, isSpark: boolean): SqlType {
  const of = (inner: Shape): SqlType => typeOfShape(inner, isSpark);
  switch (shape.kind) {
    case "array":
      return { kind: "array", element: of(shape.element), nullable: true };
    case "map":
      return {
        kind: "map",
        key: { ...of(shape.entry[0]!.shape), nullable: false },
        value: of(shape.entry[1]!.shape),
        nullable: true,
      };
    case "row":
      return {
        kind: "row",
        fields: shape.fields.map(({ name, shape: inner }) => ({ name, type: of(inner) })),
        nullable: true,
      };
    case "scalar":
      return scalarType(shape.element, isSpark);
  }
}

const PLAIN_TYPES: Readonly<
  Record<
    string,
    "boolean" | "tinyint" | "smallint" | "int" | "bigint" | "float" | "double" | "date" | "string"
  >
> = {
  ...{
    BOOLEAN: "boolean",
    INT32: "int",
    INT64: "bigint",
    FLOAT: "float",
    DOUBLE: "double",
    FLOAT16: "float",
    DATE: "date",
  },
  ...{ INT_8: "tinyint", INT_16: "smallint", UINT_8: "smallint", UINT_32: "bigint" },
  ...{ STRING: "string", ENUM: "string", JSON: "string", UUID: "string" },
};

function scalarType(element: SchemaElement, isSpark: boolean): SqlType {
  const annotation = annotationOf(element);
  const [scale, logical] = [scaleOf(element), element.logical_type];
  const precision = isSpark ? 6 : scale;
  if (annotation === "UINT_64") return { kind: "decimal", precision: 20, scale: 0, nullable: true };
  if (annotation === "TIME") return { kind: "time", precision, nullable: true };
  if (annotation === "TIMESTAMP")
    // Flink takes INT96 for a time on the clock, and Spark for an instant.
    return {
      kind: "timestamp",
      precision,
      zoned: element.type === "INT96" ? isSpark : isInstant(element),
      nullable: true,
    };
  if (annotation !== "DECIMAL")
    return { kind: PLAIN_TYPES[annotation] ?? PLAIN_TYPES[element.type!] ?? "bytes", nullable: true };
  const digits = logical?.type === "DECIMAL" ? logical.precision : element.precision!;
  return digits > MAX_PRECISION
    ? { kind: "string", nullable: true }
    : { kind: "decimal", precision: digits, scale, nullable: true };
}
