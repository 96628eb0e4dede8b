// PIVOT groups by every column that it doesn't name, and has each aggregate once for each value, with a FILTER.
import { count } from "../../functions/aggregates/count.js";
import { caseOf } from "../../functions/control/conditional.js";
import { columnsIn } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import type { Query, ResultColumn } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { INT, isFloating, isNumeric, loosened } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { castOf, operatorOf } from "../../parse/synthetic.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";
import { applyOperator } from "../joins/subquery.js";
import { columnsBeside, type Relation } from "../relation.js";
import { columnName } from "../select/column-names.js";
import { collectAggregates, group } from "../select/grouping.js";

export function analyzePivot(pivot: ast.Pivot, input: Relation, span: Span, analysis: Analysis): Query {
  const place: Place = { analysis, clause: "PIVOT", columns: input.columns };
  const subjects = pivot.columns.map((column) => analyzeExpression(column, place));
  const unfiltered = collectAggregates(place, true);
  const types = pivot.aggregates.map(({ expression: node }) => {
    const expression = analyzeExpression(node, { ...place, aggregate: unfiltered.aggregate });
    const isCall = ({ id }: { id: number }): boolean =>
      unfiltered.calls.some(({ column }) => column.id === id);
    if (analysis.faults.count === 0 && !columnsIn([expression]).some(isCall))
      reject("misplaced-function", "PIVOT takes aggregates here", node.span, "write MAX(...) or FIRST(...)");
    return expression.type;
  });
  const keys = columnsBeside(input, [
    ...subjects,
    ...unfiltered.calls.flatMap(({ args, filter }) => (filter ? [...args, filter] : args)),
  ]);
  // Spark plans these types in another way, in which a value that no row has gives NULL even for COUNT.
  const absentIsNull = types.every((type) => isNumeric(type) || type.kind === "boolean");

  const { calls, aggregate } = collectAggregates(place, false);
  const names: string[] = [];
  const cells = pivot.values.flatMap(({ expression: value, aliases }) => {
    const filter = matching(pivot.columns, subjects, value);
    const where: NonNullable<Place["aggregate"]> = (callee, call) =>
      aggregate(callee, {
        ...call,
        filter: call.filter ? operatorOf("AND", [filter, call.filter], span) : filter,
        nulls: !absentIsNull && /^(FIRST|LAST)_VALUE$/.test(callee.name) ? "IGNORE" : call.nulls,
      });
    return pivot.aggregates.map(({ expression: node, aliases: [alias] }): ResultColumn => {
      const suffix = `_${alias?.name ?? columnName(node, 0, analysis.dialect)}`;
      const name = `${aliases[0]?.name ?? valueName(value, analysis)}${pivot.aggregates.length > 1 ? suffix : ""}`;
      const expression = analyzeExpression(node, { ...place, aggregate: where });
      const isNullAnyway = expression.kind === "column" && expression.type.nullable;
      const own = calls.slice(names.length);
      names.push(...own.map((call) => (own.length > 1 ? `${name} ${call.name}` : name)));
      const cell = absentIsNull && !isNullAnyway ? ifAnyRow(expression, where, analysis) : expression;
      if (names.length < calls.length) names.push(`${name} rows`);
      return { name, expression: cell };
    });
  });
  const named = calls.map((call, i) => ({ ...call, column: { ...call.column, name: names[i]! } }));
  const { plan, lift } = group(input.plan, { keys, calls: named, by: "GROUP BY", span }, analysis);
  return {
    plan,
    result: [...keys, ...cells].map(({ name, expression }) => ({ name, expression: lift(expression) })),
  };
}

function partsOf(value: ast.Expression): readonly ast.Expression[] | undefined {
  return value.kind === "call" && /^(ROW|STRUCT)$/i.test(value.callee.name) ? value.args : undefined;
}

/** Whether a row has a value of the list, which is cast to the type of its column. */
function matching(
  columns: readonly ast.Expression[],
  subjects: readonly Expression[],
  value: ast.Expression,
): ast.Expression {
  const { span } = value;
  const parts = columns.length > 1 ? partsOf(value) : [value];
  if (parts?.length !== columns.length)
    reject("column-count", `this must be ${columns.length} values in brackets, one for each column`, span);
  const tests = parts.map((operand, i) =>
    operatorOf("<=>", [columns[i]!, castOf(operand, loosened(subjects[i]!.type), span)], span),
  );
  return tests.length > 1 ? operatorOf("AND", tests, span) : tests[0]!;
}

/** A value as its cast to STRING shows it. */
function valueName(value: ast.Expression, analysis: Analysis): string {
  const constant = analyzeExpression(value, {
    analysis: { ...analysis, outer: [] },
    clause: "PIVOT",
    columns: [],
  });
  if (constant.kind === "literal" && !isFloating(constant.type)) return `${constant.value}`;
  const names = (parts: readonly ast.Expression[]): string =>
    parts.map((part) => valueName(part, analysis)).join(", ");
  if (value.kind === "call" && /^ARRAY$/i.test(value.callee.name)) return `[${names(value.args)}]`;
  const parts = partsOf(value);
  return parts ? `{${names(parts)}}` : columnName(value, 0, analysis.dialect);
}

function ifAnyRow(
  value: Expression,
  aggregate: NonNullable<Place["aggregate"]>,
  analysis: Analysis,
): Expression {
  const { span } = value;
  const rows = aggregate(count, {
    kind: "call",
    callee: { name: count.name, span },
    args: [{ kind: "star", qualifier: undefined, span }],
    distinct: false,
    filter: undefined,
    span,
  });
  const when = applyOperator(">", [rows, literal(0, INT, span)], analysis, span);
  return caseOf([{ when, then: value }], undefined, "PIVOT", siteAt(span, analysis));
}
