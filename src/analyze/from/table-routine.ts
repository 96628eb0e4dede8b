import { castTo } from "../../functions/cast/cast-to.js";
import { columnsIn } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, Routine } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import { bindParameters, homeOf } from "../expressions/inline.js";
import { joinLateral } from "../joins/join.js";
import { asRelation, ONE_ROW, renamed, within, type Relation } from "../relation.js";

/** Joins the rows of a function in SQL, as a lateral subquery whose outer names are the function's parameters. */
export function joinRoutine(
  left: Relation,
  item: ast.FromItem,
  routine: Routine,
  call: ast.ExpressionOf<"call">,
  analysis: Analysis,
): Relation {
  const { body, name } = routine.definition;
  if (!("query" in body))
    reject("misplaced-function", `${name.name} gives a value, not rows`, call.span, "use it in SELECT");
  const parameters = bindParameters(
    routine,
    call,
    { analysis, clause: "FROM", columns: left.columns },
    analyzeExpression,
  );
  const inner = { ...analysis, ...homeOf(routine, analysis) };
  const { plan, result } = analysis.query(body.query, within(parameters, inner));
  const typed = renamed(
    result,
    body.columns.map((column) => column.name),
  ).map((column, i) => {
    const type = body.columns[i]?.type;
    return type ? { ...column, expression: castTo(column.expression, type, inner) } : column;
  });
  const query = { plan, result: renamed(typed, item.columnAliases) };
  const alias = item.alias ?? name;
  const standsAlone =
    left === ONE_ROW && columnsIn(parameters.map(({ expression }) => expression)).length === 0;
  return standsAlone
    ? asRelation(query, alias.name, analysis)
    : joinLateral(left, query, { ...item, alias }, analysis);
}
