import { reject } from "../../ir/diagnostic.js";
import type { Table } from "../../ir/table.js";
import { rowOf, type SqlType, type TypeOf } from "../../ir/types.js";
import type { Reading } from "./describer.js";
import type { Generated } from "./generated-values.js";
import type { Pace } from "./paced-rows.js";

/** Each gives undefined for an option that is not set, and rejects a value that is not the `wanted` kind. */
interface GeneratorOptions {
  option<Value>(key: string, wanted: string, read: (text: string) => Value | undefined): Value | undefined;
  number(key: string, wanted: string, isValid: (value: number) => boolean): number | undefined;
  count(key: string): number | undefined;
  nullRateAt(prefix: string): number;
  rate(): number;
  /** The keys that have been asked for. */
  readonly asked: ReadonlySet<string>;
}

/** Reads the options that datagen and faker have in common. */
export function generatorOptions(table: Table): GeneratorOptions {
  const asked = new Set<string>();
  const option: GeneratorOptions["option"] = (key, wanted, read) => {
    asked.add(key);
    const given = table.options.get(key);
    return (
      given &&
      (read(given.value.trim()) ?? reject("invalid-option", `'${key}' must be ${wanted}`, given.span))
    );
  };
  const number: GeneratorOptions["number"] = (key, wanted, isValid) =>
    option(key, wanted, (text) => (text !== "" && isValid(Number(text)) ? Number(text) : undefined));
  return {
    option,
    number,
    count: (key) => number(key, "a whole number", (value) => Number.isSafeInteger(value) && value >= 0),
    nullRateAt: (prefix) =>
      number(`${prefix}.null-rate`, "between 0 and 1", (rate) => rate >= 0 && rate <= 1) ?? 0,
    rate: () => number("rows-per-second", "above 0", (rate) => rate > 0 && rate < Infinity) ?? 10_000,
    asked,
  };
}

export function generatedReading(connector: string, table: Pace, { columns }: Table): Reading {
  return {
    origin: {
      connector,
      table,
      isBounded: table.rowCount !== undefined,
      isPaced: (table.rowCount ?? Infinity) > table.rowsPerSecond,
    },
    format: { kind: "framed", columns: columns.flatMap(({ name, metadata }) => (metadata ? [] : name)) },
    isInUtc: true,
  };
}

/** Describes a value by the options under `prefix`, such as `fields.price`. */
type Describe<Scalar> = (type: SqlType, prefix: string) => Generated<Scalar>;

/** A map or a row, whose parts have options of their own. */
export function describeParts<Scalar>(
  type: TypeOf<"map" | "row">,
  prefix: string,
  nullRate: number,
  length: () => number,
  describe: Describe<Scalar>,
): Generated<Scalar> {
  if (type.kind === "row")
    return {
      kind: "row",
      nullRate,
      fields: type.fields.map((field) => describe(field.type, `${prefix}.${field.name}`)),
    };
  return {
    kind: "map",
    nullRate,
    length: length(),
    key: describe(type.key, `${prefix}.key`),
    value: describe(type.value, `${prefix}.value`),
  };
}

export function describeRow<Scalar>({ columns }: Table, describe: Describe<Scalar>): Generated<Scalar> {
  return describe(rowOf(columns.filter((column) => !column.metadata)), "fields");
}
