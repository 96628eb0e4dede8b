// Before:  WITH spending AS (... GROUP BY shopper) SELECT ... FROM spending WHERE total > (SELECT AVG(total) FROM spending)
// After:   one grouping, whose result is read twice
//
// Each use of a WITH query or a view is analysed by itself, so this finds the pipeline breakers that are equal.
import { columnsOf } from "../ir/columns.js";
import type { Column } from "../ir/expression.js";
import { isRowWise } from "../ir/parallel.js";
import { depthsOf } from "../ir/passes.js";
import {
  executedNodesOf,
  isBlocking,
  mapInputs,
  nodesOf,
  type Plan,
  type PlanOf,
  type Sharing,
} from "../ir/plan.js";
import type { Rule } from "../optimize/rule.js";
import { numberValues } from "./value-numbers.js";

type Breaker = PlanOf<"aggregate" | "sort" | "over">;

export const reuseResults: Rule = {
  name: "reuse-results",
  apply({ plan, result }, { dialect, note }) {
    const breakers = executedNodesOf(plan).filter((node): node is Breaker => isBlocking(node));
    if (breakers.length < 2) return { plan, result };
    const { ofRows, ofColumn } = numberValues(plan, dialect);
    const depths = depthsOf(plan);
    const sharings = new Map<Plan, Sharing>();
    const omitted = new Set<Plan>();

    const counterpart = (column: Column, source: Breaker): Column | undefined =>
      outputsOf(source).find((other) => ofColumn(other) === ofColumn(column));
    const serves = (source: Breaker, user: Breaker): boolean =>
      ofRows(source) === ofRows(user) &&
      outputsOf(user).every((column) => counterpart(column, source)) &&
      (depths.get(source)! >= depths.get(user)! || isFilledFirst(source));

    // The largest come first, so that no source lies within a use that is then left out.
    const rank = (a: Breaker, b: Breaker): number =>
      nodesOf(b).filter(isBlocking).length - nodesOf(a).filter(isBlocking).length ||
      outputsOf(b).length - outputsOf(a).length ||
      depths.get(b)! - depths.get(a)!;
    breakers.sort(rank).forEach((user, i) => {
      const id = breakers.slice(0, i).findIndex((other) => !omitted.has(other) && serves(other, user));
      const source = breakers[id];
      if (!source || omitted.has(user)) return;
      note("this is computed once for all its uses", user.span);
      for (const node of nodesOf(user)) omitted.add(node);
      sharings.set(source, { id });
      const columns = outputsOf(user).map((column) => [column, counterpart(column, source)!] as const);
      const passesEarlier = Math.max(0, depths.get(source)! - depths.get(user)!);
      sharings.set(user, { id, reuses: { columns, passesEarlier } });
    });

    const marked = (node: Plan): Plan => ({
      ...mapInputs(node, marked),
      ...(sharings.has(node) && { sharing: sharings.get(node) }),
    });
    return { plan: marked(plan), result };
  },
};

function outputsOf(node: Breaker): Column[] {
  return node.kind === "over"
    ? [...node.carried, ...node.calls].map(({ column }) => column)
    : columnsOf(node);
}

/** Whether a node gets all its rows in the first pass over its tables, wherever it stands. */
function isFilledFirst({ input }: Breaker): boolean {
  return nodesOf(input).every(
    (node) => isRowWise(node) || node.kind === "table-scan" || node.kind === "union",
  );
}
