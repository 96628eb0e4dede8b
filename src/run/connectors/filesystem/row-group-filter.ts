import { evaluateConstant } from "../../../emit/evaluate.js";
import { isCall, someExpression, type Expression } from "../../../ir/expression.js";
import type { Table } from "../../../ir/table.js";
import { isInteger } from "../../../ir/types.js";
import { COMPARISONS, type Comparison } from "../../parquet/statistics.js";
import type { PlannedQuery } from "../describer.js";
import { filteredScans } from "./filtered-scans.js";

/** The comparisons of a column with a constant that the rows of a table must meet, if the query reads it once. */
export function comparisonsOn(table: Table, { logical, compiled }: PlannedQuery): Comparison[] {
  const [use, ...others] = filteredScans(logical.plan, table);
  function comparison(operator: string, left: Expression, right: Expression): Comparison[] {
    if (left.kind !== "column" || !use!.scan.columns.some(({ id }) => id === left.column.id)) return [];
    if (someExpression([right], ({ kind }) => kind === "column" || kind === "parameter")) return [];
    const constant = evaluateConstant(right, compiled);
    const found = { column: left.column.name, operator: operator as Comparison["operator"] };
    if (left.type.kind === "string")
      return typeof constant === "string" && /^[\0-\x7f]*$/.test(constant)
        ? [{ ...found, value: constant }]
        : [];
    const value = Number(constant ?? NaN);
    return isInteger(left.type) && Number.isSafeInteger(value) ? [{ ...found, value }] : [];
  }
  return (others.length > 0 ? [] : use!.conditions).flatMap((condition) => {
    if (!isCall(condition, ...COMPARISONS)) return [];
    const [left, right] = condition.args as [Expression, Expression];
    const mirrored = condition.name.replace(/[<>]/, (sign) => (sign === "<" ? ">" : "<"));
    return [...comparison(condition.name, left, right), ...comparison(mirrored, right, left)];
  });
}
