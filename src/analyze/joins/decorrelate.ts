// A subquery runs once, not once for each outer row. So the conditions in which it reads the outer row move up out of it,
// and become the condition of a join.
import { subtract } from "../../functions/operators/arithmetic.js";
import { less, lessOrEqual } from "../../functions/operators/comparison.js";
import { columnsIn, columnsOf, isColumnOf } from "../../ir/columns.js";
import { asEquality, conjunction, conjuncts, filtered } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, mapChildren, reference, visitExpressions, type Expression } from "../../ir/expression.js";
import { isPadded } from "../../ir/joins.js";
import {
  expressionsOf,
  nodesOf,
  rowNumberCall,
  type Definition,
  type Plan,
  type PlanOf,
  type Query,
  type RowCount,
  type Side,
} from "../../ir/plan.js";
import { BIGINT } from "../../ir/types.js";
import { siteAt, type Analysis } from "../context.js";

/** A plan that reads no outer column, and what its rows must meet to belong to an outer row. */
export interface Decorrelated {
  readonly plan: Plan;
  readonly conditions: readonly Expression[];
}

/** Finds where some expressions read a column that `plan` doesn't define. */
export function outerReader(plan: Plan): (expressions: readonly Expression[]) => Expression | undefined {
  const inner = new Set(nodesOf(plan).flatMap((node) => columnsOf(node).map(({ id }) => id)));
  return (expressions) => {
    let found: Expression | undefined;
    visitExpressions(
      expressions,
      (node) => (found ??= node.kind === "column" && !inner.has(node.column.id) ? node : undefined),
    );
    return found;
  };
}

/** What a join may have to replace with NULLs can't depend on the outer row. */
export function requireOwnColumns({ plan, result }: Query): void {
  const outer = outerReader(plan)(result.map(({ expression }) => expression));
  if (outer) rejectCorrelation(outer, "in its select list");
}

function rejectCorrelation({ span }: Expression, where: string): never {
  return reject(
    "unsupported",
    `a subquery can't read the outer row ${where}`,
    span,
    "compare it in the subquery's WHERE, or write a join",
  );
}

/** The values by which a node that mixes rows must keep them apart, and the conditions over those. */
interface Keyed {
  readonly keys: readonly Definition[];
  readonly conditions: readonly Expression[];
}

/** Undefined unless each condition that reads an inner column is an equality. */
export function groupedBy({ plan, conditions }: Decorrelated, analysis: Analysis): Keyed | undefined {
  const isInner = isColumnOf(plan);
  const keys: Definition[] = [];
  const restated = conditions.flatMap((condition) => {
    if (!columnsIn([condition]).some(isInner)) return condition;
    const inner = asEquality(condition, isInner)?.right;
    if (!inner) return [];
    const column = analysis.newColumn(inner.kind === "column" ? inner.column.name : "key", inner.type);
    keys.push({ column, expression: inner });
    return mapChildren(condition, (operand) => (operand === inner ? reference(column, inner.span) : operand));
  });
  return restated.length === conditions.length ? { keys, conditions: restated } : undefined;
}

export function decorrelate(root: Plan, analysis: Analysis): Decorrelated {
  const findOuter = outerReader(root);
  const readsOuter = (expression: Expression): boolean => findOuter([expression]) !== undefined;
  const partitioned = (below: Decorrelated, what: string): Keyed =>
    groupedBy(below, analysis) ??
    rejectCorrelation(below.conditions[0]!, `under ${what}, except in equalities`);

  /** A LIMIT for each outer row is a Top-N. */
  function ranked({ input, count, offset }: PlanOf<"limit">): Decorrelated {
    const below = pull(input);
    const { span } = below.conditions[0]!;
    const { keys, conditions } = partitioned(below, "LIMIT");
    const column = analysis.newColumn("place", BIGINT);
    const call = rowNumberCall(column, span);
    const order = input.kind === "sort" ? input.keys : [];
    const [place, site] = [reference(column, span), siteAt(span, analysis)];
    const rows = (given: RowCount): Expression =>
      typeof given === "number" ? literal(given, BIGINT, span) : given;
    const taken = offset === 0 ? place : subtract.resolve([place, rows(offset)], site);
    const bounds = [
      ...(offset === 0 ? [] : [less.resolve([rows(offset), place], site)]),
      ...(count === undefined ? [] : [lessOrEqual.resolve([taken, rows(count)], site)]),
    ];
    const keyed: Plan = { kind: "compute", input: below.plan, definitions: keys };
    const partition = keys.map((key) => ({
      ...key,
      column: analysis.newColumn(key.column.name, key.column.type),
    }));
    const over: Plan = { kind: "over", input: keyed, partition, order, calls: [call], carried: [], span };
    return { plan: filtered(over, bounds), conditions };
  }

  function pull(node: Plan): Decorrelated {
    const correlation = findOuter(nodesOf(node).flatMap(expressionsOf));
    if (!correlation) return { plan: node, conditions: [] };
    if (node.kind === "filter" || (node.kind === "join" && node.type === "inner")) {
      const own = conjuncts(node.condition);
      if (own.some(readsOuter)) {
        const kept = own.filter((each) => !readsOuter(each));
        const below = pull(
          node.kind === "join" ? { ...node, condition: conjunction(kept) } : filtered(node.input, kept),
        );
        return { plan: below.plan, conditions: [...below.conditions, ...own.filter(readsOuter)] };
      }
    }
    if (findOuter(expressionsOf(node))) rejectCorrelation(findOuter(expressionsOf(node))!, "here");
    switch (node.kind) {
      case "filter":
      case "compute":
      case "generate": {
        const { plan, conditions } = pull(node.input);
        return { plan: { ...node, input: plan }, conditions };
      }
      case "sort":
        return pull({ kind: "compute", input: node.input, definitions: node.carried });
      case "limit":
        return ranked(node);
      case "aggregate": {
        if (node.keys.length === 0) break;
        const below = pull(node.input);
        const { keys, conditions } = partitioned(below, "GROUP BY or DISTINCT");
        return { plan: { ...node, input: below.plan, keys: [...node.keys, ...keys] }, conditions };
      }
      case "join": {
        const [left, right] = [pull(node.left.input), pull(node.right.input)];
        const isOpen = (side: Side): boolean =>
          !isPadded(node, side) && (side === "left" || ["inner", "right"].includes(node.type));
        if (
          (left.conditions.length > 0 && !isOpen("left")) ||
          (right.conditions.length > 0 && !isOpen("right"))
        )
          break;
        return {
          plan: {
            ...node,
            left: { ...node.left, input: left.plan },
            right: { ...node.right, input: right.plan },
          },
          conditions: [...left.conditions, ...right.conditions],
        };
      }
    }
    return rejectCorrelation(correlation, "from this deep inside");
  }
  return pull(root);
}
