// What an aggregate call means can depend on its arguments, which are then analysed once before the call itself.
import { columnsIn } from "../../ir/columns.js";
import { reference, type Expression } from "../../ir/expression.js";
import type * as ast from "../../parse/ast.js";
import type { Analyze, Place } from "./place.js";

type Call = ast.ExpressionOf<"call">;
/** Their faults are left for the call to report. */
function tried({ args }: Call, { analysis, clause, columns }: Place, analyze: Analyze): Expression[] {
  const trial = { analysis: { ...analysis, faults: { problems: [], count: 0 }, warn() {} }, clause, columns };
  return args.map((arg) => analyze(arg, trial));
}

/** An aggregate of such arguments is one of the outer query. */
export function readsOnlyOuterRow(call: Call, place: Place, analyze: Analyze): boolean {
  const { analysis } = place;
  // A column of the subquery's own FROM may stand for an outer one.
  const columns = place.columns.map(({ expression: { type, span }, ...names }) => ({
    ...names,
    expression: reference(analysis.newColumn(names.name, type), span),
  }));
  const read = columnsIn(tried(call, { ...place, columns }, analyze));
  const outer = columnsIn(analysis.outer![0]!.map(({ expression }) => expression));
  return read.length > 0 && read.every(({ id }) => outer.some((column) => column.id === id));
}

/** Spark's `listagg` of bytes, as one of their hex digits. */
export function listAggOfBytes(call: Call, place: Place, analyze: Analyze): ast.Expression | undefined {
  if (place.analysis.dialect.name !== "spark" || tried(call, place, analyze)[0]?.type.kind !== "bytes")
    return undefined;
  const applied = (name: string, arg: ast.Expression): ast.Expression => ({
    kind: "call",
    callee: { name, span: arg.span },
    args: [arg],
    distinct: false,
    filter: undefined,
    span: arg.span,
  });
  const args = call.args.map((arg): ast.Expression =>
    arg.kind === "typed" ? { ...arg, kind: "string" } : arg.kind === "null" ? arg : applied("HEX", arg),
  );
  return applied("UNHEX", { ...call, args });
}
