import { findFunction } from "../../functions/catalog.js";
import { caseOf } from "../../functions/control/conditional.js";
import type { ScalarFunction } from "../../functions/definition.js";
import { isTruePredicate } from "../../functions/operators/logic.js";
import { conjunction, conjuncts, filtered } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { connective, literal, reference, type Expression } from "../../ir/expression.js";
import { joinOf } from "../../ir/joins.js";
import {
  allExpressions,
  expressionsOf,
  mapExpressions,
  rewritePlan,
  type Definition,
  type JoinKind,
  type Plan,
  type PlanOf,
  type Query,
} from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { BOOLEAN, nullable } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeCondition, analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";
import { ONE_ROW, withColumns, within } from "../relation.js";
import { createSteps, type Lift, type Steps } from "../select/steps.js";
import { outerColumnsOf, outerReader } from "./correlation.js";
import { decorrelate } from "./decorrelate.js";
import { joinTotal } from "./total.js";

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
  const query = analysis.query(node.query, within(place.columns, analysis, place.aggregate));
  const values = query.result.map(({ expression }) => expression);
  const test = typeof asks === "object" ? comparison(asks, values, place, span) : undefined;
  if (asks === "value" && values.length !== 1)
    reject(
      "column-count",
      `this subquery stands for one value, but has ${values.length} columns`,
      span,
      "select one column",
    );

  const addStep = (plan: Plan, step: (left: Plan, own: Plan, lift: Lift) => Plan): void =>
    steps.add((left, lift) => {
      const findOuter = outerReader(plan);
      const liftOuter: Lift = (each) => (findOuter([each]).length > 0 ? lift(each) : each);
      const isCorrelated = outerColumnsOf(plan).length > 0;
      return step(
        left,
        isCorrelated ? rewritePlan(plan, (each) => mapExpressions(each, liftOuter)) : plan,
        lift,
      );
    });

  const total = outerReader(query.plan)(allExpressions(query)).length > 0 && asTotal(query.plan);
  if (total) {
    addStep(total.plan, (left, own) => joinEach(left, own, span, analysis));
    const site = siteAt(span, analysis);
    const having = conjunction(total.having);
    if (asks === "value")
      return having ? caseOf([{ when: having, then: values[0]! }], undefined, "CASE", site) : values[0];
    const exists = having ? isTruePredicate.resolve([having], site) : literal(true, BOOLEAN, span);
    if (as === "anti") return applyOperator("NOT", [exists], analysis, span);
    return test ? connective("and", [exists, test], span) : exists;
  }

  function join(rows: Plan, kind: JoinKind, more: readonly Expression[], carried: Definition[] = []): void {
    addStep(rows, (left, own, lift) => {
      const { plan, conditions } = decorrelate(own, left, analysis);
      const condition = conjunction([...conditions, ...more.map(lift)]);
      const lifted = kind.type === "mark" ? { ...kind, test: kind.test && lift(kind.test) } : kind;
      return joinOf(lifted, { left, right: plan }, condition, span, { right: carried });
    });
  }
  if (asks === "value") {
    const { plan, result } = withOwnColumns(query, analysis);
    const { name, expression } = result[0]!;
    const column = analysis.newColumn(name, nullable(expression.type));
    join(plan, { type: "single" }, [], [{ column, expression }]);
    return reference(column, span);
  }
  const rows = asks === "exists" ? withoutLimit(query.plan) : query.plan;
  if (as) return void join(rows, { type: as }, conjuncts(test));
  const isThreeValued = test?.type.nullable ?? false;
  const mark = analysis.newColumn(test ? "is among" : "exists", nullable(BOOLEAN, isThreeValued));
  join(
    rows,
    { type: "mark", mark, test: isThreeValued ? test : undefined },
    isThreeValued ? [] : conjuncts(test),
  );
  return reference(mark, span);
}

/** What a join may have to replace with NULLs must come from the subquery's own rows. */
export function withOwnColumns(query: Query, analysis: Analysis): Query {
  const findOuter = outerReader(query.plan);
  return withColumns(query, (expression) => findOuter([expression]).length > 0, analysis);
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

/** A subquery that has one row for each outer row, even where nothing matches, unless that fails its conditions. */
interface Total {
  readonly plan: Plan;
  readonly having: readonly Expression[];
}

/** Undefined but for a correlated aggregate without GROUP BY, and a SELECT without FROM. */
export function asTotal(root: Plan): Total | undefined {
  const node = withoutLimit(root);
  if (node === ONE_ROW.plan || isCorrelatedTotal(node)) return { plan: node, having: [] };
  if (node.kind !== "filter" && node.kind !== "compute") return undefined;
  const below = asTotal(node.input);
  if (!below) return undefined;
  if (node.kind === "filter") return { ...below, having: [...below.having, node.condition] };
  return { ...below, plan: { ...node, input: below.plan } };
}

function isCorrelatedTotal(node: Plan): node is PlanOf<"aggregate"> {
  return node.kind === "aggregate" && node.keys.length === 0 && outerColumnsOf(node).length > 0;
}

/** Joins each left row to its rows of a subquery. What is done to those row by row may as well be done after the join. */
export function joinEach(left: Plan, node: Plan, span: Span, analysis: Analysis): Plan {
  if (node.kind === "values" && node.columns.length === 0) return left;
  if (isCorrelatedTotal(node))
    return joinTotal(left, node, decorrelate(node.input, left, analysis), analysis);
  const isRowWise = (each: Plan): each is PlanOf<"compute" | "generate" | "filter"> =>
    ["compute", "generate", "filter"].includes(each.kind);
  const needsLeft = (each: Plan): boolean =>
    isRowWise(each)
      ? (each.kind !== "filter" && outerReader(each)(expressionsOf(each)).length > 0) || needsLeft(each.input)
      : isCorrelatedTotal(each) || (each.kind === "values" && each.columns.length === 0);
  if (isRowWise(node) && needsLeft(node))
    return { ...node, input: joinEach(left, node.input, span, analysis) };
  const { plan, conditions } = decorrelate(node, left, analysis);
  return joinOf({ type: "inner" }, { left, right: plan }, conjunction(conditions), span);
}
