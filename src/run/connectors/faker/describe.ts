import { reject } from "../../../ir/diagnostic.js";
import { didYouMean } from "../../../ir/suggest.js";
import type { Table } from "../../../ir/table.js";
import { rowOf, type SqlType } from "../../../ir/types.js";
import type { Describer } from "../describer.js";
import { generatedReading, generatorOptions } from "../generator-options.js";
import type { FakerTable, FakeValue } from "./table.js";

export const describer: Describer = {
  reading: async (table) => generatedReading("faker", await describeFaker(table)),
};

/** Reads and checks the options of flink-faker. */
async function describeFaker(table: Table): Promise<FakerTable> {
  const { createFaker, parseTemplate, TemplateError } = await import("./expression.js");
  const faker = createFaker(undefined);
  const { count, nullRateAt, rate } = generatorOptions(table);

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
    const nullRate = nullRateAt(prefix);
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
    rowsPerSecond: rate(),
    rowCount: count("number-of-rows"),
    seed: count("seed"),
  };
}
