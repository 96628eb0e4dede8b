import { sameName } from "../../dialects/dialect.js";
import { coalesce } from "../../functions/control/conditional.js";
import { columnsIn, inNewColumns, isColumnOf } from "../../ir/columns.js";
import { conjunction, filtered } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import { isPadded, joinOf } from "../../ir/joins.js";
import { expressionsOf, nodesOf, type Definition, type Plan, type Query, type Side } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { analyzeCondition } from "../expressions/expression.js";
import {
  asRelation,
  findColumn,
  ONE_ROW,
  rejectUnknownColumn,
  type Relation,
  type Visible,
} from "../relation.js";
import { createSteps } from "../select/steps.js";
import { decorrelate } from "./decorrelate.js";
import {
  analyzeFilter,
  applyOperator,
  asTotal,
  joinEach,
  withOwnColumns,
  withSubqueries,
} from "./subquery.js";

type Sides<Each> = Readonly<Record<Side, Each>>;

/** Joins two relations as a FROM item says. `implied` are conditions beyond its ON or USING. */
export function joinRelations(
  sides: Sides<Relation>,
  item: ast.FromItem,
  analysis: Analysis,
  implied: readonly Expression[] = [],
): Relation {
  const { join: type, span } = item;
  const place = { analysis, clause: "ON", columns: [...sides.left.columns, ...sides.right.columns] };
  if (item.using && item.condition)
    reject("syntax", "a join with USING or NATURAL takes no ON", item.condition.span, "remove one of them");
  const shared = sharedColumns(sides, item, analysis);
  const conditions = [
    ...shared.map(({ left, right }) =>
      applyOperator(
        "=",
        [sides.left.columns[left]!.expression, sides.right.columns[right]!.expression],
        analysis,
        span,
      ),
    ),
    ...implied,
  ];
  const inputs = { left: sides.left.plan, right: sides.right.plan };
  const [left, right] = [
    padded(sides.left, isPadded({ type }, "left"), analysis),
    padded(sides.right, isPadded({ type }, "right"), analysis),
  ];

  if (item.condition && type !== "inner") {
    const steps = createSteps();
    conditions.push(analyzeCondition(item.condition, withSubqueries(place, steps)));
    const side = sideOfSubqueries(steps.over(ONE_ROW.plan), inputs, item.condition);
    inputs[side] = steps.over(inputs[side]);
  }
  const join = joinOf({ type }, inputs, conjunction(conditions), span, {
    left: left.carried,
    right: right.carried,
  });
  const joined: Plan = item.asOf ? { ...join, buildSide: "right" } : join;
  const plan = type === "inner" ? analyzeFilter(joined, item.condition, place) : joined;
  if (type === "semi" || type === "anti") {
    const first = shared.map((pair) => left.columns[pair.left]!);
    return { plan, columns: [...new Set([...first, ...left.columns])] };
  }

  const result = shared.map((pair) => {
    const both = [left.columns[pair.left]!.expression, right.columns[pair.right]!.expression];
    const expression =
      type === "full" ? coalesce.resolve(both, siteAt(span, analysis)) : both[Number(type === "right")]!;
    return { name: left.columns[pair.left]!.name, expression };
  });
  const merged = asRelation({ plan, result }, undefined, analysis);
  // Spark's `u.*` starts with them too.
  const rest = (columns: readonly Visible[], side: Side): Visible[] => {
    const own = shared.map((pair) => columns[pair[side]]!);
    const ordered = analysis.dialect.name === "spark" ? [...new Set([...own, ...columns])] : columns;
    return ordered.map((column) => (own.includes(column) ? { ...column, isMerged: true } : column));
  };
  return {
    plan: merged.plan,
    columns: [...merged.columns, ...rest(left.columns, "left"), ...rest(right.columns, "right")],
  };
}

/** Gives a side new columns, which can be NULL whatever the old ones are. */
function padded(
  { columns }: Relation,
  isNeeded: boolean,
  analysis: Analysis,
): { columns: readonly Visible[]; carried: Definition[] } {
  if (!isNeeded) return { columns, carried: [] };
  const { definitions, items } = inNewColumns(columns, (name, type) =>
    analysis.newColumn(name, nullable(type)),
  );
  return { columns: items, carried: definitions };
}

/** The places, in each side, of the columns that USING or NATURAL joins on. */
function sharedColumns(
  sides: Sides<Relation>,
  { using = [], span }: ast.FromItem,
  { dialect }: Analysis,
): Sides<number>[] {
  const placeOf = (side: Side, name: string): number =>
    sides[side].columns.findIndex((column) => !column.isMerged && sameName(dialect, column.name, name));
  const names =
    using === "natural"
      ? sides.left.columns.flatMap(({ name, isMerged, isHidden }) =>
          isMerged || isHidden || placeOf("right", name) < 0 ? [] : { name, span },
        )
      : using;
  return names.map((name) => {
    for (const { columns } of [sides.left, sides.right])
      if (!findColumn(columns, name, dialect)) rejectUnknownColumn(columns, name.name, name.span);
    return { left: placeOf("left", name.name), right: placeOf("right", name.name) };
  });
}

/** The subqueries in an outer join's ON are joined to one side first. */
function sideOfSubqueries(steps: Plan, inputs: Sides<Plan>, { span }: ast.Expression): Side {
  const read = columnsIn(nodesOf(steps).flatMap(expressionsOf));
  if (!read.some(isColumnOf(inputs.left))) return "right";
  if (!read.some(isColumnOf(inputs.right))) return "left";
  return reject(
    "unsupported",
    "the subqueries of this ON read both sides of the join",
    span,
    "filter each side first",
  );
}

/** Joins a subquery that reads the rows on its left. */
export function joinLateral(left: Relation, query: Query, item: ast.FromItem, analysis: Analysis): Relation {
  const qualifier = item.alias?.name;
  if (item.join !== "inner" && item.join !== "left")
    reject(
      "unsupported",
      `LATERAL can't be in a ${item.join.toUpperCase()} JOIN`,
      item.span,
      "use JOIN or LEFT JOIN",
    );
  const on = item.condition?.kind === "boolean" && item.condition.value ? undefined : item.condition;
  const total = asTotal(query.plan);
  const isWhole = !item.using && (item.join === "inner" || (total?.having.length === 0 && !on));
  if (!isWhole) {
    const own = withOwnColumns(query, analysis);
    const { plan, conditions } = decorrelate(own.plan, left.plan, analysis);
    const right = asRelation({ ...own, plan }, qualifier, analysis);
    return joinRelations({ left, right }, item, analysis, conditions);
  }
  const joined = filtered(
    joinEach(left.plan, total?.plan ?? query.plan, item.span, analysis),
    total?.having ?? [],
  );
  const right = asRelation({ ...query, plan: joined }, qualifier, analysis);
  const columns = [...left.columns, ...right.columns];
  return { plan: analyzeFilter(right.plan, on, { analysis, clause: "ON", columns }), columns };
}
