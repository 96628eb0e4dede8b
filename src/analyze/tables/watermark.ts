import { sameName } from "../../dialects/dialect.js";
import { asResult, inNewColumns } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import type { Plan, Query } from "../../ir/plan.js";
import { nullable, typeName } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, NamedTable } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import { asRelation } from "../relation.js";

/** The usual `time - INTERVAL ...` is worked out on numbers. */
function boundAndDelay(
  strategy: ast.Expression,
  time: ast.Identifier,
): [bound: ast.Expression, delay: number] {
  // A source that has no watermarks of its own gives rows in order.
  if (strategy.kind === "call" && strategy.callee.name.toUpperCase() === "SOURCE_WATERMARK")
    return [{ kind: "name", ...time }, 1];
  const [bound, delay] = strategy.kind === "operator" && strategy.operator === "-" ? strategy.operands : [];
  return delay?.kind === "interval" && delay.months === 0
    ? [bound!, Number(delay.nanos / 1_000_000n)]
    : [strategy, 0];
}

/** The rows of a table, under the watermark that it declares for a timestamp. */
export function withWatermark(rows: Query, { definition }: NamedTable, analysis: Analysis): Query {
  const { watermark } = definition;
  const at = rows.result.findIndex(
    ({ name }) => watermark && sameName(analysis.dialect, name, watermark.name),
  );
  if (!watermark || rows.result[at]?.expression.type.kind !== "timestamp") return rows;
  const { plan: input, columns } = asRelation(rows, undefined, analysis);
  const { span, strategy } = watermark;
  const [written, delay] = boundAndDelay(strategy, watermark);
  const bound = analyzeExpression(written, { analysis, clause: "WATERMARK", columns });
  if (bound.type.kind !== "timestamp")
    reject(
      "type-mismatch",
      `a watermark is a TIMESTAMP, not ${typeName(bound.type)}`,
      strategy.span,
      `write ${watermark.name} - INTERVAL '5' SECOND`,
    );
  const time = { ...columns[at]!.expression, span };
  const current = analysis.newColumn("current watermark", nullable(time.type));
  const plan: Plan = { kind: "watermark", input, clock: "event", time, bound, delay, current, span };
  return { plan, result: columns.map(({ name, expression }) => ({ name, expression })) };
}

/** The rows of a table in which each row replaces the last one with its primary key. */
export function asUpserts(
  rows: Query,
  { definition }: NamedTable,
  deletes: Expression,
  analysis: Analysis,
): Query {
  const { plan: input, result } = rows;
  const { span } = deletes;
  const keys = result.filter(({ name }) =>
    definition.primaryKey.some((key) => sameName(analysis.dialect, key.name, name)),
  );
  const carried = inNewColumns(result, analysis.newColumn).definitions;
  return {
    plan: { kind: "upserts", input, keys: keys.map(({ expression }) => expression), deletes, carried, span },
    result: carried.map(({ column }) => asResult(column, span)),
  };
}
