// What DEFINE and MEASURES can see. `A.price` is the price in the last row that A has taken, and `price` the one in the
// last row of the match. FIRST and LAST move that row, and an aggregate goes over all the rows.
import { quietSite } from "../../functions/shorthand.js";
import { processingTime } from "../../functions/time/clock.js";
import { columnsIn } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import { reference, type Column, type Expression } from "../../ir/expression.js";
import type { MatchCall, MatchRead } from "../../ir/match-plan.js";
import type { ResultColumn } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, Visible } from "../context.js";
import { resolveCall } from "../expressions/aggregate-call.js";
import { analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";

export interface Navigation {
  /** These grow as expressions are analysed. */
  readonly reads: MatchRead[];
  readonly calls: MatchCall[];
  /** `matchTime` is what MATCH_ROWTIME gives, where it may stand. */
  placeFor(clause: string, matchTime?: Column): Place;
}

function offsetOf({ callee, args, span }: ast.ExpressionOf<"call">): number {
  const [, offset] = args;
  if (args.length < 1 || args.length > 2)
    reject(
      "argument-count",
      `${callee.name} has the wrong number of arguments`,
      span,
      `write ${callee.name}(A.column [, offset])`,
    );
  if (offset && (offset.kind !== "number" || !/^\d+$/.test(offset.text)))
    reject("invalid-literal", "an offset must be a whole number", offset.span);
  return offset?.kind === "number" ? Number(offset.text) : 0;
}

export function createNavigation(
  input: readonly ResultColumn[],
  variables: readonly string[],
  analysis: Analysis,
): Navigation {
  const reads: MatchRead[] = [];
  const calls: MatchCall[] = [];
  const visible = new Map<string, Visible[]>();

  /** Each column of the input, by itself and under each variable. Those that nothing reads are pruned later. */
  function columnsAt(row: MatchRead["row"]): Visible[] {
    const key = JSON.stringify(row);
    const under = (qualifier: string | undefined, variable: number | undefined): Visible[] =>
      input.map(({ name, expression }) => {
        const column = analysis.newColumn(
          `${qualifier ? `${qualifier}.` : ""}${name}`,
          nullable(expression.type),
        );
        reads.push({ column, expression, variable, row });
        return {
          name,
          qualifier,
          expression: reference(column, expression.span),
          isMerged: qualifier !== undefined,
        };
      });
    if (!visible.has(key)) visible.set(key, [...under(undefined, undefined), ...variables.flatMap(under)]);
    return visible.get(key)!;
  }

  const aggregate: Place["aggregate"] = (callee, node) => {
    const call = resolveCall(
      callee,
      node,
      { analysis, clause: "an aggregate", columns: columnsAt("each") },
      true,
    );
    const read = columnsIn([...call.args, ...(call.filter ? [call.filter] : [])]);
    const [variable, ...others] = new Set(
      reads.filter(({ column }) => read.includes(column)).map((each) => each.variable),
    );
    if (others.length > 0)
      reject("misplaced-function", "an aggregate can read only one pattern variable", node.span);
    calls.push({ ...call, variable });
    return reference(call.column, node.span);
  };

  function navigate(
    call: ast.ExpressionOf<"call">,
    place: Place,
    matchTime: Column | undefined,
  ): Expression | undefined {
    const { span } = call;
    const name = call.callee.name.toUpperCase();
    switch (name) {
      case "FIRST":
      case "LAST": {
        const columns = columnsAt({ from: name === "FIRST" ? "first" : "last", offset: offsetOf(call) });
        return analyzeExpression(call.args[0]!, { analysis, clause: name, columns });
      }
      case "MATCH_ROWTIME":
        return matchTime
          ? reference(matchTime, span)
          : reject("misplaced-function", `${name} can't be used in ${place.clause}`, span);
      case "MATCH_PROCTIME":
        return processingTime.resolve([], quietSite(analysis, span));
      case "PREV":
      case "NEXT":
        return reject(
          "unsupported",
          `${name} is not supported`,
          span,
          "LAST(A.column, 1) is the row before A's last",
        );
      case "CLASSIFIER":
      case "MATCH_NUMBER":
        return reject("unsupported", `${name} is not supported`, span);
      default:
        return undefined;
    }
  }

  return {
    reads,
    calls,
    placeFor: (clause, matchTime) => ({
      analysis,
      clause,
      columns: columnsAt({ from: "last", offset: 0 }),
      aggregate,
      navigate: (call, place) => navigate(call, place, matchTime),
    }),
  };
}
