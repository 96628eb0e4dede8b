import { parseDuration } from "../../dialects/duration.js";
import { zoneOf } from "../../dialects/session.js";
import { timestampArgument, timestampType } from "../../functions/time/time-arguments.js";
import { asResult, inNewColumns } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import { reference, type Expression } from "../../ir/expression.js";
import type { Plan, Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import type { WindowBounds, WindowShape } from "../../ir/stream-plan.js";
import { nullable, typeName } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import type { Relation } from "../relation.js";

export interface WindowCall {
  readonly name: ast.WindowTable["name"];
  readonly time: ast.Expression;
  /** In Flink's order: the slide or step, the size, the offset. */
  readonly intervals: readonly ast.Expression[];
  /** The keys that each have their own sessions. */
  readonly partition: readonly ast.Expression[];
  readonly span: Span;
}

function millisecondsOf(node: ast.Expression, { dialect }: Analysis): number {
  const isExact = node.kind === "interval" && node.months === 0 && node.nanos % 1_000_000n === 0n;
  const text =
    node.kind === "string" && dialect.name === "spark" ? node.value.replace(/^\s*interval\s/i, "") : "";
  const milliseconds = isExact
    ? Number(node.nanos / 1_000_000n)
    : /[a-z]/i.test(text)
      ? parseDuration(text)
      : undefined;
  const example = dialect.name === "spark" ? "'10 minutes'" : "INTERVAL '10' MINUTE";
  return (
    milliseconds ??
    reject(
      "invalid-literal",
      "a window takes a constant length, in units from milliseconds to days",
      node.span,
      `write it like ${example}`,
    )
  );
}

export function lengthOf(node: ast.Expression, analysis: Analysis): number {
  const milliseconds = millisecondsOf(node, analysis);
  return milliseconds > 0
    ? milliseconds
    : reject("invalid-literal", "a window's length must be above 0", node.span);
}

function shapeOf(
  kind: WindowShape["kind"],
  intervals: readonly ast.Expression[],
  analysis: Analysis,
): WindowShape {
  const [stepNode, sizeNode, offsetNode] = kind === "TUMBLE" ? [intervals[0], ...intervals] : intervals;
  const [step, size] = [lengthOf(stepNode!, analysis), lengthOf(sizeNode!, analysis)];
  const offset = offsetNode ? millisecondsOf(offsetNode, analysis) : 0;
  const isSpark = analysis.dialect.name === "spark";
  if (kind === "CUMULATE" && size % step !== 0)
    reject("invalid-literal", "CUMULATE's size must be a multiple of its step", sizeNode!.span);
  if (isSpark && step > size)
    reject("invalid-literal", "a window's slide can't be longer than the window", stepNode!.span);
  if ((kind === "TUMBLE" || isSpark) && Math.abs(offset) >= step)
    reject(
      "invalid-literal",
      `the offset must be less than the window's ${step === size ? "size" : "slide"}`,
      offsetNode!.span,
    );
  return { kind: kind === "HOP" && step === size ? "TUMBLE" : kind, size, step, offset };
}

/** The rows of a relation, each with the bounds of a window that holds it. */
export function inWindows(
  { plan: input, columns }: Relation,
  { name, intervals, span, ...call }: WindowCall,
  analysis: Analysis,
): Relation & { bounds: WindowBounds } {
  const analyze = (node: ast.Expression): Expression =>
    analyzeExpression(node, { analysis, clause: name, columns });
  const given = analyze(call.time);
  const isSpark = analysis.dialect.name === "spark";
  const time = isSpark ? timestampArgument(given, "a window", siteAt(span, analysis)) : given;
  if (time.type.kind !== "timestamp")
    reject(
      "type-mismatch",
      `a window needs a TIMESTAMP, not ${typeName(time.type)}`,
      time.span,
      "add a column that converts it",
    );
  const own = nullable(time.type, false);
  const type = isSpark ? own : timestampType(3, false);
  const zone = isSpark ? undefined : zoneOf(time.type, analysis.session);
  const bounds = {
    start: analysis.newColumn("window_start", type),
    end: analysis.newColumn("window_end", type),
    time: analysis.newColumn("window_time", timestampType(Math.max(3, time.type.precision), time.type.zoned)),
  };
  if (name !== "SESSION")
    return {
      plan: { kind: "window", input, time, shape: shapeOf(name, intervals, analysis), bounds, zone, span },
      columns,
      bounds,
    };

  const carried = inNewColumns(columns, analysis.newColumn).definitions;
  const gap = lengthOf(intervals[0]!, analysis);
  const plan: Plan = {
    kind: "session",
    input,
    time,
    gap,
    partition: call.partition.map(analyze),
    carried,
    bounds,
    zone,
    span,
  };
  return {
    plan,
    columns: columns.map((column, i) => ({ ...column, expression: reference(carried[i]!.column, span) })),
    bounds,
  };
}

/** A window table function: the columns of `source`, then `window_start`, `window_end` and `window_time`. */
export function analyzeWindowTable(node: ast.WindowTable, source: Relation, analysis: Analysis): Query {
  const { name, partitionBy, intervals, span } = node;
  if (partitionBy[0] && name !== "SESSION")
    reject("syntax", "only SESSION takes PARTITION BY", partitionBy[0].span, "put the column in GROUP BY");
  const named = (identifier: ast.Identifier): ast.Expression => ({ kind: "name", ...identifier });
  const call = { name, time: named(node.time), intervals, partition: partitionBy.map(named), span };
  const { plan, columns, bounds } = inWindows(source, call, analysis);
  const added = Object.values(bounds).map((column) => asResult(column, span));
  const clash = columns.find((column) => added.some((each) => each.name === column.name));
  if (clash)
    reject(
      "duplicate-name",
      `${name} adds \`${clash.name}\`, which its input has too`,
      span,
      "rename that column",
    );
  return { plan, result: [...columns, ...added] };
}
