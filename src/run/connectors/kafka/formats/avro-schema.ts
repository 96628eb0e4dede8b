import type { Field, SqlType } from "../../../../ir/types.js";

/** The schema that Flink derives from a table, names included, so that both register the same one. */
export function deriveSchema(fields: readonly Field[]): string {
  return JSON.stringify(recordSchema(fields, "record", "org.apache.flink.avro.generated"));
}

function recordSchema(fields: readonly Field[], name: string, namespace?: string): object {
  return {
    type: "record",
    name,
    namespace,
    fields: fields.map((field) => ({
      name: field.name,
      type: schemaOf(field.type, `${name}_${field.name}`),
      ...(field.type.nullable && { default: null }),
    })),
  };
}

function schemaOf(type: SqlType, name: string): unknown {
  const present = presentSchema(type, name);
  return type.nullable && type.kind !== "null" ? ["null", present] : present;
}

function presentSchema(type: SqlType, name: string): unknown {
  switch (type.kind) {
    case "tinyint":
    case "smallint":
      return "int";
    case "bigint":
      return "long";
    case "decimal":
      return { type: "bytes", logicalType: "decimal", precision: type.precision, scale: type.scale };
    case "date":
      return { type: "int", logicalType: "date" };
    case "time":
      return type.precision <= 3
        ? { type: "int", logicalType: "time-millis" }
        : { type: "long", logicalType: "time-micros" };
    case "timestamp":
      return {
        type: "long",
        logicalType: `timestamp-${["millis", "micros", "nanos"][Math.max(0, Math.ceil(type.precision / 3) - 1)]}`,
      };
    case "array":
      return { type: "array", items: schemaOf(type.element, name) };
    case "map":
      return { type: "map", values: schemaOf(type.value, name) };
    case "row":
      return recordSchema(type.fields, name);
    default:
      return type.kind;
  }
}
