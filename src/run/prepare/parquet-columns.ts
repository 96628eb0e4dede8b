import { reject } from "../../ir/diagnostic.js";
import type { ResultColumn } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { containsType, isNested, typeName, type Field } from "../../ir/types.js";
import type { Step } from "../program.js";

/** The columns of the Parquet files that a step writes. */
export function parquetColumnsOf(step: Step, result: readonly ResultColumn[], span: Span): Field[] {
  if (step.isEndless || step.sharing || step.stages)
    reject(
      "unsupported",
      "Parquet can be written only by a local run that ends, and that reads no Kafka",
      span,
      "write JSON Lines or CSV",
    );
  return result.slice(0, step.columns.length).map(({ name, expression: { type } }) => {
    const isOdd = containsType(
      type,
      (inner) =>
        inner.kind === "interval" ||
        (inner.kind === "row" && (inner.isVariant === true || inner.fields.length === 0)) ||
        (inner.kind === "map" && isNested(inner.key)),
    );
    return isOdd
      ? reject(
          "unsupported",
          `\`${name}\` is ${typeName(type)}, which can't be written as Parquet`,
          span,
          "cast it to STRING",
        )
      : { name, type };
  });
}
