import { unify } from "../../functions/coercion.js";
import { stack } from "../../functions/collections/unnest.js";
import { filtered } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { connective, literal } from "../../ir/expression.js";
import type { Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { INT, STRING } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import { applyOperator } from "../joins/subquery.js";
import { columnsBeside, type Relation } from "../relation.js";
import { columnName } from "../select/column-names.js";
import { applyTableFunction } from "./table-function.js";

/** UNPIVOT is `stack` over the listed columns and their names. */
export function analyzeUnpivot(unpivot: ast.Unpivot, input: Relation, span: Span, analysis: Analysis): Query {
  const { sets, values } = unpivot;
  const given = sets.map(({ columns }) => {
    if (columns.length !== values.length)
      reject(
        "column-count",
        `this has ${columns.length} columns for ${values.length} values`,
        columns[0]!.span,
      );
    return columns.map((column) =>
      analyzeExpression(column, { analysis, clause: "UNPIVOT", columns: input.columns }),
    );
  });
  // Here Spark doesn't read text as a number.
  const site = siteAt(span, { ...analysis, dialect: { ...analysis.dialect, stringCoercion: "strict" } });
  const unified = values.map(
    (_, i) =>
      unify(
        given.map((set) => set[i]!),
        "UNPIVOT",
        site,
      ).args,
  );
  const rows = sets.flatMap(({ columns, alias }, row) => [
    literal(
      alias?.name ?? columns.map((each) => columnName(each, 0, analysis.dialect)).join("_"),
      STRING,
      span,
    ),
    ...unified.map((args) => args[row]!),
  ]);
  const args = [literal(sets.length, INT, span), ...rows];
  const use = {
    callee: stack,
    args,
    aliases: [unpivot.name, ...values],
    outer: false,
    ordinality: false,
    span,
  };
  const { plan, result } = applyTableFunction(input.plan, use, analysis);
  const present = result
    .slice(1)
    .map(({ expression }) => applyOperator("IS NOT NULL", [expression], analysis, span));
  const anyPresent = present.length > 1 ? [connective("or", present, span)] : present;
  return {
    plan: filtered(plan, unpivot.keepsNulls ? [] : anyPresent),
    result: [...columnsBeside(input, given.flat()), ...result],
  };
}
