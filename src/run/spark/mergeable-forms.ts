// DISTINCT and LIMIT pass rows on as they come, which only one reader can do. Here they take forms whose state merges.
import { columnMaker } from "../../ir/columns.js";
import { literal, reference } from "../../ir/expression.js";
import { isRowWise } from "../../ir/parallel.js";
import { nodesOf, rewritePlan, type Plan, type PlanOf, type Query, type RowCount } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { BIGINT, INT } from "../../ir/types.js";

type TaskLimit = PlanOf<"limit"> & { readonly count: number | undefined };

/** With a count that nobody reads, DISTINCT keeps groups. */
export function withDistinctAsGroups(query: Query): Query {
  const newColumn = columnMaker(query);
  const plan = rewritePlan(query.plan, (node) => {
    if (node.kind !== "aggregate" || node.calls.length > 0 || node.keys.length === 0) return node;
    const column = newColumn("repeats", BIGINT);
    return {
      ...node,
      calls: [{ column, name: "COUNT", args: [], distinct: false, filter: undefined, span: node.span }],
    };
  });
  return { ...query, plan };
}

/**
 * A last LIMIT with no ORDER BY becomes a LIMIT in each task, a sort by a constant, which brings the tasks' rows
 * together in their order, and the LIMIT itself.
 */
export function withLimitInTasks(query: Query, span: Span): { query: Query; taskLimit?: TaskLimit } {
  const limits: PlanOf<"limit">[] = [];
  function withoutLimits(node: Plan): Plan {
    if (node.kind === "compute") return { ...node, input: withoutLimits(node.input) };
    if (node.kind !== "limit") return node;
    limits.push(node);
    return withoutLimits(node.input);
  }
  const input = withoutLimits(query.plan);
  const isSpread = (node: Plan): boolean =>
    node.kind === "table-scan" || isRowWise(node) || (node.kind === "aggregate" && node.keys.length > 0);
  if (limits.length === 0 || !nodesOf(input).every(isSpread)) return { query };

  // A parameter's value is not known yet, so it bounds no task.
  const known = (rows: RowCount | undefined): number => (typeof rows === "number" ? rows : Infinity);
  const needed = limits.reduce(
    (rows, { count, offset }) => Math.min(rows, known(count)) + known(offset),
    Infinity,
  );
  const node: TaskLimit = {
    kind: "limit",
    input,
    count: needed < Infinity ? needed : undefined,
    offset: 0,
  };
  const newColumn = columnMaker(query);
  const carried = query.result.map(({ name, expression }) => ({
    column: newColumn(name, expression.type),
    expression,
  }));
  const keys = [{ expression: literal(0, INT, span), descending: false, nullsFirst: false }];
  const sort: Plan = { kind: "sort", input: node, keys, carried, span };
  return {
    query: {
      plan: limits.reduceRight((below: Plan, limit) => ({ ...limit, input: below }), sort),
      result: carried.map(({ column, expression }) => ({
        name: column.name,
        expression: reference(column, expression.span),
      })),
    },
    taskLimit: node,
  };
}
