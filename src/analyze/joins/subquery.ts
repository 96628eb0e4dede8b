import { findFunction } from "../../functions/catalog.js";
import { caseOf, coalesce } from "../../functions/conditional.js";
import type { ScalarFunction } from "../../functions/definition.js";
import { isTruePredicate } from "../../functions/operators/logic.js";
import { conjunction, conjuncts, filtered } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { connective, literal, reference, type Expression } from "../../ir/expression.js";
import { joinOf } from "../../ir/joins.js";
import {
  expressionsOf,
  nodesOf,
  type Definition,
  type JoinKind,
  type Plan,
  type PlanOf,
} from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { BOOLEAN, nullable } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeCondition, analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";
import { within } from "../relation.js";
import { createSteps, type Steps } from "../steps.js";
import { decorrelate, groupedBy, outerReader, requireOwnColumns } from "./decorrelate.js";

type Subquery = ast.ExpressionOf<"subquery">;

/** Lets subqueries stand in a place. Each becomes a join among `steps`. */
export function withSubqueries(place: Place, steps: Steps): Place {
  return { ...place, subquery: (node, here) => analyzeSubquery(node, here, steps)! };
}

/** The rows of `input` that meet a condition. An IN or an EXISTS that must hold by itself is a semi or anti join. */
export function analyzeFilter(input: Plan, node: ast.Expression | undefined, rows: Place): Plan {
  const steps = createSteps();
  const place = withSubqueries(rows, steps);
  const isOperator = (each: ast.Expression, name: string): each is ast.ExpressionOf<"operator"> =>
    each.kind === "operator" && each.operator === name;
  const asks = (each: ast.Expression): Subquery["asks"] => (each.kind === "subquery" ? each.asks : "value");
  const isAbsence = (each: ast.Expression): boolean =>
    isOperator(each, "NOT") && asks(each.operands[0]!) === "exists";
  const parts = !node ? [] : isOperator(node, "AND") ? node.operands : [node];
  if (!parts.some((part) => asks(part) !== "value" || isAbsence(part))) {
    const conditions = node ? [analyzeCondition(node, place)] : [];
    return filtered(steps.over(input), conditions);
  }
  const conditions = parts.flatMap((part) => {
    if (asks(part) !== "value") return analyzeSubquery(part as Subquery, place, steps, "semi") ?? [];
    if (!isAbsence(part)) return analyzeCondition(part, place);
    return (
      analyzeSubquery((part as ast.ExpressionOf<"operator">).operands[0] as Subquery, place, steps, "anti") ??
      []
    );
  });
  return filtered(steps.over(input), conditions);
}

/** Gives the subquery's value. Where it is a filter `as` a join, it gives what is left to test, if anything is. */
function analyzeSubquery(
  node: Subquery,
  place: Place,
  steps: Steps,
  as?: "semi" | "anti",
): Expression | undefined {
  const { analysis } = place;
  const { asks, span } = node;
  if (place.parameters)
    reject(
      "unsupported",
      "a subquery can't stand in a lambda",
      span,
      "compute it first, in an outer select list",
    );
  const query = analysis.query(node.query, within(place.columns, analysis));
  const values = query.result.map(({ expression }) => expression);
  const test = typeof asks === "object" ? comparison(asks, values, place, span) : undefined;
  if (asks === "value" && values.length !== 1)
    reject(
      "column-count",
      `this subquery stands for one value, but has ${values.length} columns`,
      span,
      "select one column",
    );

  const total = asTotal(query.plan, analysis);
  if (total) {
    steps.add(total.join);
    const site = siteAt(span, analysis);
    const having = conjunction(total.having);
    if (asks === "value")
      return having ? caseOf([{ when: having, then: values[0]! }], undefined, "CASE", site) : values[0];
    const exists = having ? isTruePredicate.resolve([having], site) : literal(true, BOOLEAN, span);
    if (as === "anti") return applyOperator("NOT", [exists], analysis, span);
    return test ? connective("and", [exists, test], span) : exists;
  }

  const { plan, conditions } = decorrelate(
    asks === "exists" ? withoutLimit(query.plan) : query.plan,
    analysis,
  );
  function join(kind: JoinKind, more: readonly Expression[], carried: readonly Definition[] = []): void {
    const condition = conjunction([...conditions, ...more]);
    steps.add((left) => joinOf(kind, { left, right: plan }, condition, span, { right: carried }));
  }
  if (as) return void join({ type: as }, conjuncts(test));
  if (asks === "value") {
    requireOwnColumns(query);
    const { name, expression } = query.result[0]!;
    const column = analysis.newColumn(name, nullable(expression.type));
    join({ type: "single" }, [], [{ column, expression }]);
    return reference(column, span);
  }
  const isThreeValued = test?.type.nullable ?? false;
  const mark = analysis.newColumn(test ? "is among" : "exists", nullable(BOOLEAN, isThreeValued));
  join({ type: "mark", mark, test: isThreeValued ? test : undefined }, isThreeValued ? [] : conjuncts(test));
  return reference(mark, span);
}

function withoutLimit(plan: Plan): Plan {
  return plan.kind === "limit" && typeof plan.count === "number" && plan.count > 0 && plan.offset === 0
    ? plan.input
    : plan;
}

export function applyOperator(
  name: string,
  operands: readonly Expression[],
  analysis: Analysis,
  span: Span,
): Expression {
  return (findFunction(analysis.dialect.name, name) as ScalarFunction).resolve(
    operands,
    siteAt(span, analysis),
  );
}

/** The test of an IN or a SOME against one row of the subquery. */
function comparison(
  { operator, operand }: Exclude<Subquery["asks"], string>,
  values: readonly Expression[],
  place: Place,
  span: Span,
): Expression {
  const isList =
    operand.kind === "call" &&
    operand.callee.name === "ROW" &&
    operator === "=" &&
    (values.length > 1 || values[0]!.type.kind !== "row");
  const operands = (isList ? operand.args : [operand]).map((each) => analyzeExpression(each, place));
  if (operands.length !== values.length)
    reject(
      "column-count",
      `this compares ${operands.length} with ${values.length} columns`,
      span,
      "select one column for each value",
    );
  return conjunction(
    operands.map((each, i) => applyOperator(operator, [each, values[i]!], place.analysis, span)),
  )!;
}

/** A correlated aggregate without GROUP BY, which has one row for each outer row, even where nothing matches. */
export interface Total {
  /** Adds its columns to the outer rows. */
  join(left: Plan): Plan;
  readonly having: readonly Expression[];
}

export function asTotal(root: Plan, analysis: Analysis): Total | undefined {
  const node = withoutLimit(root);
  if (node.kind === "aggregate") {
    const isCorrelated = outerReader(node)(nodesOf(node).flatMap(expressionsOf)) !== undefined;
    return node.keys.length === 0 && isCorrelated
      ? { join: totalJoin(node, analysis), having: [] }
      : undefined;
  }
  if (node.kind !== "filter" && node.kind !== "compute") return undefined;
  const below = asTotal(node.input, analysis);
  if (!below) return undefined;
  if (node.kind === "filter") return { ...below, having: [...below.having, node.condition] };
  return { ...below, join: (left) => ({ ...node, input: below.join(left) }) };
}

/** Groups the inner rows once where equalities allow that, and else aggregates the matches of each outer row. */
function totalJoin(node: PlanOf<"aggregate">, analysis: Analysis): Total["join"] {
  const { span } = node;
  const { plan, conditions } = decorrelate(node.input, analysis);
  const byKeys = groupedBy({ plan, conditions }, analysis);
  const isNullOrCount = node.calls.every(({ column: { type } }) => type.nullable || type.kind === "bigint");
  if (!byKeys || !isNullOrCount || outerReader(plan)(expressionsOf(node)))
    return (left) =>
      joinOf({ type: "fold", calls: node.calls }, { left, right: plan }, conjunction(conditions), span);

  const another = ({ name, type }: Definition["column"], isNullable: boolean): Definition["column"] =>
    analysis.newColumn(name, nullable(type, isNullable));
  const calls = node.calls.map((call) => ({
    ...call,
    column: another(call.column, call.column.type.nullable),
  }));
  const carried = calls.map(({ column }) => ({
    column: another(column, true),
    expression: reference(column, span),
  }));
  const definitions = node.calls.map(({ column }, i) => {
    const found = reference(carried[i]!.column, span);
    const expression = column.type.nullable
      ? found
      : coalesce.resolve([found, literal(0, column.type, span)], siteAt(span, analysis));
    return { column, expression };
  });
  const right: Plan = { ...node, input: plan, keys: byKeys.keys, calls };
  return (left) => ({
    kind: "compute",
    input: joinOf({ type: "left" }, { left, right }, conjunction(byKeys.conditions), span, {
      right: carried,
    }),
    definitions,
  });
}
