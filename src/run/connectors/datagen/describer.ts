import { parseDuration } from "../../../dialects/duration.js";
import { reject } from "../../../ir/diagnostic.js";
import { didYouMean } from "../../../ir/suggest.js";
import { tableOptions } from "../../../ir/table-options.js";
import type { Table } from "../../../ir/table.js";
import { INTEGER_BITS, isInteger, isNumeric, typeName, type SqlType } from "../../../ir/types.js";
import type { Describer } from "../describer.js";
import type { Generated } from "../generated-values.js";
import { describeParts, describeRow, generatedReading, nullRateAt, rowRate } from "../generator-options.js";
import type { DatagenScalar, DatagenTable } from "./table.js";

export const describer: Describer = {
  reading: (table) => generatedReading("datagen", describeDatagen(table), table),
};

/** Reads and checks the options of Flink's datagen. A table ends with `number-of-rows`, or with its shortest sequence. */
function describeDatagen(table: Table): DatagenTable {
  const options = tableOptions(table);
  const { parsed, choice, flag, number, count, asked } = options;
  const lengths: number[] = [];

  function integer(key: string, type: SqlType): bigint | undefined {
    const bits = isInteger(type) ? INTEGER_BITS[type.kind] : 64;
    return parsed(key, `an integer that fits ${typeName(type)}`, (text) =>
      /^\s*[+-]?\d+\s*$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text)
        ? BigInt(text)
        : undefined,
    );
  }

  function requireOrder(low: bigint | number, high: bigint | number, lowKey: string, highKey: string): void {
    const { span } = table.options.get(highKey) ?? table.options.get(lowKey) ?? table;
    if (low > high) reject("invalid-option", `'${lowKey}' is above '${highKey}'`, span);
  }

  function sequence(type: SqlType, prefix: string): DatagenScalar {
    const { span } = table.options.get(`${prefix}.kind`)!;
    if (!isNumeric(type) && type.kind !== "string")
      reject("invalid-option", `a sequence can't be of ${typeName(type)}`, span, "use a number or a STRING");
    const [start, end] = ["start", "end"].map(
      (key) =>
        integer(`${prefix}.${key}`, type) ??
        reject("invalid-option", `this sequence lacks '${prefix}.${key}'`, span),
    ) as [bigint, bigint];
    requireOrder(start, end, `${prefix}.start`, `${prefix}.end`);
    lengths.push(Number(end - start) + 1);
    return { kind: "sequence", start: `${start}` };
  }

  function describe(type: SqlType, prefix: string): Generated<DatagenScalar> {
    if (choice(`${prefix}.kind`, ["random", "sequence"]) === "sequence")
      return { kind: "scalar", nullRate: 0, scalar: sequence(type, prefix) };
    const nullRate = nullRateAt(options, prefix);
    const length = (): number => count(`${prefix}.length`) ?? 3;
    if (type.kind === "map" || type.kind === "row")
      return describeParts(type, prefix, nullRate, length, describe);
    return type.kind === "array"
      ? { kind: "array", nullRate, length: length(), element: describe(type.element, `${prefix}.element`) }
      : { kind: "scalar", nullRate, scalar: random(type, prefix) };
  }

  function random(type: SqlType, prefix: string): DatagenScalar {
    const [minKey, maxKey] = [`${prefix}.min`, `${prefix}.max`];
    switch (type.kind) {
      case "null":
      case "boolean":
        return { kind: type.kind };
      case "tinyint":
      case "smallint":
      case "int":
      case "bigint": {
        const limit = 1n << BigInt(INTEGER_BITS[type.kind] - 1);
        const [min, max] = [integer(minKey, type) ?? -limit, integer(maxKey, type) ?? limit - 1n];
        requireOrder(min, max, minKey, maxKey);
        return { kind: "integer", min: `${min}`, max: `${max}` };
      }
      case "float":
      case "double":
      case "decimal": {
        const limit =
          type.kind === "decimal"
            ? 10 ** Math.min(type.precision - type.scale, 20) * (1 - 10 ** -Math.min(type.precision, 15))
            : type.kind === "float"
              ? 3.4e38
              : Number.MAX_VALUE;
        const bound = (key: string): number | undefined =>
          number(
            key,
            `a number that fits ${typeName(type)}`,
            (value) => Math.abs(value) <= limit * (1 + 1e-15),
          );
        const [min, max] = [bound(minKey) ?? 0, bound(maxKey) ?? limit];
        requireOrder(min, max, minKey, maxKey);
        return { kind: "number", min, max, ...(type.kind === "decimal" && { scale: type.scale }) };
      }
      case "string":
      case "bytes":
        return {
          kind: type.kind,
          length: count(`${prefix}.length`) ?? 100,
          varies: flag(`${prefix}.var-len`) ?? false,
        };
      case "date":
      case "time":
      case "timestamp":
        return {
          kind: type.kind,
          maxPast: parsed(`${prefix}.max-past`, "a duration such as '5 s'", parseDuration) ?? 0,
        };
      default:
        return reject("unsupported", `datagen can't make up ${typeName(type)}`, table.span);
    }
  }

  const row = describeRow(table, describe);
  const rowsPerSecond = rowRate(options);
  const rowCount = Math.min(count("number-of-rows") ?? Infinity, ...lengths);
  const known = new Set(["connector", "scan.parallelism", ...asked]);
  for (const [key, { span }] of table.options) {
    if (!known.has(key))
      reject("invalid-option", `datagen has no option '${key}' for this table`, span, didYouMean(key, known));
  }
  return { row, rowsPerSecond, rowCount: rowCount === Infinity ? undefined : rowCount };
}
