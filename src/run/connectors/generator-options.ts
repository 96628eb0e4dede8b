// What datagen and faker have in common.
import type { Options } from "../../ir/table-options.js";
import type { Table } from "../../ir/table.js";
import { rowOf, type SqlType, type TypeOf } from "../../ir/types.js";
import type { Reading } from "./describer.js";
import type { Generated } from "./generated-values.js";
import type { Pace } from "./paced-rows.js";

export function nullRateAt({ number }: Options, prefix: string): number {
  return number(`${prefix}.null-rate`, "a number from 0 to 1", (rate) => rate >= 0 && rate <= 1) ?? 0;
}

export function rowRate({ number }: Options): number {
  return number("rows-per-second", "a number above 0", (rate) => rate > 0 && rate < Infinity) ?? 10_000;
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
