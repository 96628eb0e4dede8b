import { reject } from "../../ir/diagnostic.js";
import { didYouMean } from "../../ir/suggest.js";
import type { Table } from "../../ir/table.js";
import { rowOf, type SqlType } from "../../ir/types.js";
import type { FakerTable, FakeValue } from "./table.js";

/** Reads and checks the options of flink-faker. */
export async function describeFaker(table: Table): Promise<FakerTable> {
  const { createFaker, parseTemplate, TemplateError } = await import("./expression.js");
  const faker = createFaker(undefined);

  function numberOption(
    key: string,
    isValid: (value: number) => boolean,
    wanted: string,
  ): number | undefined {
    const option = table.options.get(key);
    if (!option) return undefined;
    const value = option.value.trim() === "" ? NaN : Number(option.value);
    return isValid(value) ? value : reject("invalid-option", `'${key}' must be ${wanted}`, option.span);
  }
  const count = (key: string): number | undefined =>
    numberOption(key, (value) => Number.isSafeInteger(value) && value >= 0, "a whole number");

  function expressionAt(prefix: string): string {
    const key = `${prefix}.expression`;
    const option = table.options.get(key);
    if (!option)
      reject(
        "invalid-option",
        `the faker table lacks '${key}'`,
        table.span,
        didYouMean(key, table.options.keys()) ?? "add one such as '#{Name.firstName}'",
      );
    try {
      parseTemplate(option.value, faker)();
    } catch (error) {
      reject(
        "invalid-option",
        (error as Error).message,
        option.span,
        error instanceof TemplateError ? error.hint : undefined,
      );
    }
    return option.value;
  }

  function describe(type: SqlType, prefix: string): FakeValue {
    const nullRate =
      numberOption(`${prefix}.null-rate`, (rate) => rate >= 0 && rate <= 1, "between 0 and 1") ?? 0;
    const length = (): number => count(`${prefix}.length`) ?? 1;
    switch (type.kind) {
      case "array":
        return {
          kind: "array",
          nullRate,
          length: length(),
          element: { ...describe(type.element, prefix), nullRate: 0 },
        };
      case "map":
        return {
          kind: "map",
          nullRate,
          length: length(),
          key: describe(type.key, `${prefix}.key`),
          value: describe(type.value, `${prefix}.value`),
        };
      case "row":
        return {
          kind: "row",
          nullRate,
          fields: type.fields.map((field) => [field.name, describe(field.type, `${prefix}.${field.name}`)]),
        };
      default:
        return { kind: "expression", nullRate, expression: expressionAt(prefix) };
    }
  }

  return {
    row: describe(rowOf(table.columns.filter((column) => !column.metadata)), "fields"),
    rowsPerSecond:
      numberOption("rows-per-second", (rate) => rate > 0 && rate < Infinity, "above 0") ?? 10_000,
    rowCount: count("number-of-rows"),
    seed: count("seed"),
  };
}
