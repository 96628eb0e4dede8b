import { BIGINT, DOUBLE, INT, nullable, STRING, type Field, type SqlType } from "../../ir/types.js";
import { belowBase, filesAt } from "../input/listing.js";
import { partitionOf, type PartitionValue } from "../input/partition-paths.js";

/** As in Spark, `hour=07` is a number. Flink's dialect, which has no rule of its own, keeps such digits as text. */
function typeOf(values: readonly string[], isSpark: boolean): SqlType {
  const all = (test: (value: string) => boolean): boolean => values.length > 0 && values.every(test);
  const isDate = (value: string): boolean => new Date(`${value}T00:00Z`).toJSON()?.slice(0, 10) === value;
  const keepsDigits = isSpark || all((value) => `${Number(value)}` === value);
  if (keepsDigits && all((value) => /^-?\d{1,18}$/.test(value)))
    return all((value) => Math.abs(Number(value)) < 2 ** 31) ? INT : BIGINT;
  if (all((value) => /^-?\d+(\.\d+)?$/.test(value) && `${Number(value)}` === value)) return DOUBLE;
  return all(isDate) ? { kind: "date", nullable: false } : STRING;
}

/** The columns that the `key=value` folders under a path give, if any file is in one. */
export function partitionColumns(path: string, isSpark: boolean): Field[] {
  const found = new Map<string, PartitionValue[]>();
  for (const file of path === "-" ? [] : filesAt(path))
    for (const [key, value] of partitionOf(belowBase(path, file))) {
      if (!found.has(key)) found.set(key, []);
      found.get(key)!.push(value);
    }
  return [...found.values()].map((values) => ({
    name: values[0]!.key,
    type: nullable(
      typeOf(
        values.flatMap(({ value }) => value ?? []),
        isSpark,
      ),
    ),
  }));
}
