// DISTINCT and LIMIT pass rows on as they come, which only one reader can do. Here they take forms whose state merges.
import { columnMaker, inNewColumns } from "../../../ir/columns.js";
import { literal, type Column } from "../../../ir/expression.js";
import { otherSide } from "../../../ir/joins.js";
import { isRowWise } from "../../../ir/parallel.js";
import type { Plan, PlanOf, Query, RowCount } from "../../../ir/plan.js";
import type { Span } from "../../../ir/source.js";
import { BIGINT, INT, type SqlType } from "../../../ir/types.js";

/** With a count that nobody reads, DISTINCT keeps groups. */
export function withDistinctAsGroups(
  node: PlanOf<"aggregate">,
  newColumn: (name: string, type: SqlType) => Column,
): PlanOf<"aggregate"> {
  if (node.calls.length > 0 || node.keys.length === 0) return node;
  const column = newColumn("repeats", BIGINT);
  return {
    ...node,
    calls: [{ column, name: "COUNT", args: [], distinct: false, filter: undefined, span: node.span }],
  };
}

/** Whether the rows of a node lie in many tasks, unless a later node gathers them. */
function isSpread(node: Plan): boolean {
  if (isRowWise(node)) return isSpread(node.input);
  if (node.kind === "join")
    return isSpread(node[otherSide(node.buildSide === "left" ? "left" : "right")].input);
  if (node.kind === "aggregate") return node.keys.length > 0;
  if (node.kind === "over") return node.partition.length > 0;
  return node.kind === "table-scan" || node.kind === "union";
}

/**
 * A last LIMIT with no ORDER BY becomes a LIMIT in each task, a sort by a constant, which brings the tasks' rows
 * together in their order, and the LIMIT itself.
 */
export function withLimitInTasks(query: Query, span: Span): Query {
  const limits: PlanOf<"limit">[] = [];
  function withoutLimits(node: Plan): Plan {
    if (node.kind === "compute") return { ...node, input: withoutLimits(node.input) };
    if (node.kind !== "limit") return node;
    limits.push(node);
    return withoutLimits(node.input);
  }
  const input = withoutLimits(query.plan);
  if (limits.length === 0 || !isSpread(input)) return query;

  // A parameter's value is not known yet, so it bounds no task.
  const known = (rows: RowCount | undefined): number => (typeof rows === "number" ? rows : Infinity);
  const needed = limits.reduce(
    (rows, { count, offset }) => Math.min(rows, known(count)) + known(offset),
    Infinity,
  );
  const node: Plan = {
    kind: "limit",
    input,
    count: needed < Infinity ? needed : undefined,
    offset: 0,
    isPerTask: true,
  };
  const { definitions: carried, items: result } = inNewColumns(query.result, columnMaker(query));
  const keys = [{ expression: literal(0, INT, span), descending: false, nullsFirst: false }];
  const sort: Plan = { kind: "sort", input: node, keys, carried, span };
  return { plan: limits.reduceRight((below: Plan, limit) => ({ ...limit, input: below }), sort), result };
}
