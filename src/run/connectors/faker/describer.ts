import { reject } from "../../../ir/diagnostic.js";
import { didYouMean } from "../../../ir/suggest.js";
import { tableOptions } from "../../../ir/table-options.js";
import type { Table } from "../../../ir/table.js";
import type { SqlType } from "../../../ir/types.js";
import type { Describer, Use } from "../describer.js";
import type { Generated } from "../generated-values.js";
import { describeParts, describeRow, generatedReading, nullRateAt, rowRate } from "../generator-options.js";
import { answeringLookups, LOOKUP_ROWS } from "./lookups.js";
import type { FakerTable, FakeScalar } from "./table.js";

export const describer: Describer = {
  async reading(table, { warn, isLookedUp }) {
    const described = await describeFaker(table, warn);
    if (!isLookedUp || described.rowCount !== undefined) return generatedReading("faker", described, table);
    const pool = { ...described, rowCount: LOOKUP_ROWS, rowsPerSecond: 1e9 };
    return {
      ...generatedReading("faker", pool, table),
      adapted: (query, semantics) => answeringLookups(query, table, semantics),
    };
  },
};

/** Reads and checks the options of flink-faker. */
async function describeFaker(table: Table, warn: Use["warn"]): Promise<FakerTable> {
  const { createFaker, parseTemplate, POOL_SIZE } = await import("./expression.js");
  const { TemplateError } = await import("./providers.js");
  const faker = createFaker(undefined);
  const options = tableOptions(table);
  const { count } = options;

  function expressionAt(prefix: string, type: SqlType): string {
    const key = `${prefix}.expression`;
    const option = table.options.get(key);
    if (!option)
      reject(
        "invalid-option",
        `the faker table lacks '${key}'`,
        table.span,
        didYouMean(key, table.options.keys()) ?? "add one such as '#{Name.firstName}'",
      );
    const onPooled = (name: string): void => {
      const message = `there is no data for \`${name}\``;
      if (type.kind !== "string")
        throw new TemplateError(message, "use another expression, such as Number.numberBetween");
      warn({
        code: "ignored-setting",
        message: `${message}, so it gives one of ${POOL_SIZE} made-up names`,
        span: option.span,
        hint: "list your own values with Options.option",
      });
    };
    try {
      parseTemplate(option.value, faker, onPooled)();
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

  function describe(type: SqlType, prefix: string): Generated<FakeScalar> {
    const nullRate = nullRateAt(options, prefix);
    const length = (): number => count(`${prefix}.length`) ?? 1;
    // An element has the options of its collection.
    const listOf = (kind: "array" | "multiset", element: SqlType): Generated<FakeScalar> => ({
      kind,
      nullRate,
      length: length(),
      element: { ...describe(element, prefix), nullRate: 0 },
    });
    if (type.kind === "array") return listOf("array", type.element);
    if (type.kind === "map" && type.isMultiset && !table.options.has(`${prefix}.key.expression`))
      return listOf("multiset", type.key);
    if (type.kind === "map" || type.kind === "row")
      return describeParts(type, prefix, nullRate, length, describe);
    const part = type.kind === "date" || type.kind === "time" ? type.kind : undefined;
    return { kind: "scalar", nullRate, scalar: { expression: expressionAt(prefix, type), part } };
  }

  return {
    row: describeRow(table, describe),
    rowsPerSecond: rowRate(options),
    rowCount: count("number-of-rows"),
    seed: count("seed"),
  };
}
