// Before:  WITH e AS (SELECT KEYVALUE(...) AS user FROM logs WHERE ...) SELECT ... FROM e UNION ALL SELECT ... FROM e
//          has two table scans, each with columns of its own
// After:   they have the same columns. So one key scan serves both, and what one use has computed the other can read
import { isVolatileCall } from "../../functions/volatility.js";
import { conjuncts } from "../../ir/conditions.js";
import { someExpression, type Expression, type ExpressionOf } from "../../ir/expression.js";
import { groupBy } from "../../ir/group-by.js";
import { createIdentify, type Identify } from "../../ir/identity.js";
import { passesOf } from "../../ir/passes.js";
import {
  allExpressions,
  definitionsIn,
  executedInputsOf,
  isBlocking,
  mapInputs,
  nodesOf,
  rewriteExpressions,
  streamFormOf,
  type Plan,
  type PlanOf,
} from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

type Scan = PlanOf<"table-scan">;

/** A table scan, and the filters that its rows meet before any other operator. */
interface Use {
  readonly scan: Scan;
  readonly filters: readonly PlanOf<"filter">[];
  /** It is under a LIMIT, so it may stop reading before the others, and shares nothing. */
  readonly isLimited: boolean;
}

export const shareRows: Rule = {
  name: "share-rows",
  apply(query, { dialect, note }) {
    const together = usesByPass(query.plan);
    const groups = together
      .map((uses) => uses.filter(({ isLimited }) => !isLimited))
      .filter((uses) => uses.length > 1);
    // Each use has calls of its own to such functions, and a stream's operators bind columns anew.
    const isOwn = (node: Expression): boolean =>
      isVolatileCall(node, dialect) || (node.kind === "call" && node.imported !== undefined);
    if (groups.length === 0 || someExpression(allExpressions(query), isOwn)) return query;
    if (nodesOf(query.plan).some(streamFormOf)) return query;
    for (const uses of groups)
      note(`${uses.length} uses share what they compute from a row`, uses[0]!.scan.span);
    const replacements = new Map<Plan, Plan>();
    const common = shareColumns(groups, replacements);
    const identify = createIdentify(new Map([...definitionsIn(query.plan), ...common]));
    // A common condition drops the row for every use, so also for one that shares nothing.
    for (const uses of together)
      if (!uses.some(({ isLimited }) => isLimited)) markCommonConditions(uses, identify, replacements);
    return rewriteExpressions({ ...query, plan: replaced(query.plan, replacements) }, (node) =>
      node.kind === "column" ? { ...node, column: common.get(node.column.id)?.column ?? node.column } : node,
    );
  },
};

/** The uses that get each row of one table at the same time, where there are several. */
function usesByPass(plan: Plan): Use[][] {
  const { ofScan } = passesOf(plan);
  const uses = usesIn(plan, [], false);
  const isWith = (a: Scan, b: Scan): boolean => a.table === b.table && ofScan.get(a) === ofScan.get(b);
  return uses
    .map(({ scan }) => uses.filter((other) => isWith(scan, other.scan)))
    .filter((group, i) => group.length > 1 && group[0] === uses[i]);
}

function usesIn(node: Plan, filters: Use["filters"], isLimited: boolean): Use[] {
  if (node.kind === "table-scan") return [{ scan: node, filters, isLimited }];
  const above = node.kind === "filter" ? [node, ...filters] : node.kind === "compute" ? filters : [];
  const limits = node.kind === "limit" || (isLimited && !isBlocking(node));
  return executedInputsOf(node).flatMap((input) => usesIn(input, above, limits));
}

/** Gives the scans of each group the same columns. Returns what takes the place of each column that goes, by its id. */
function shareColumns(groups: readonly Use[][], scans: Map<Plan, Plan>): Map<number, ExpressionOf<"column">> {
  const common = new Map<number, ExpressionOf<"column">>();
  for (const uses of groups) {
    const namesakes = [
      ...groupBy(
        uses.flatMap(({ scan }) => scan.columns),
        ({ name }) => name,
      ).values(),
    ];
    const { span } = uses[0]!.scan;
    for (const [column, ...others] of namesakes)
      for (const { id } of others)
        if (id !== column.id) common.set(id, { kind: "column", column, type: column.type, span });
    const columns = namesakes.map(([first]) => first);
    for (const { scan } of uses) scans.set(scan, { ...scan, columns, isShared: true });
  }
  return common;
}

/** Marks the conditions with which all the uses of a row start. */
function markCommonConditions(uses: readonly Use[], identify: Identify, marked: Map<Plan, Plan>): void {
  const count = countCommonConditions(uses, identify);
  for (const { filters } of uses) {
    let left = count;
    for (const filter of filters) {
      if (left > 0) marked.set(filter, { ...filter, sharedConjuncts: left });
      left -= conjuncts(filter.condition).length;
    }
  }
}

function countCommonConditions(uses: readonly Use[], identify: Identify): number {
  const [first, ...others] = uses.map(({ filters }) =>
    filters.flatMap(({ condition }) => conjuncts(condition)).map(identify),
  );
  const differing = first!.findIndex((id, i) => others.some((other) => other[i] !== id));
  return differing < 0 ? first!.length : differing;
}

function replaced(node: Plan, replacements: ReadonlyMap<Plan, Plan>): Plan {
  return mapInputs(replacements.get(node) ?? node, (input) => replaced(input, replacements));
}
