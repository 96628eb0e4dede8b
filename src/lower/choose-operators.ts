// Before:  an aggregation, a sort, a join or an OVER
// After:   HashAggregate or WindowAggregate, Sort or TopN, and so on. The emitter writes each in one way
import { rewritePlan, type Plan, type PlanOf, type Query } from "../ir/plan.js";
import type { OperatorName, PhysicalPlan, PhysicalQuery } from "./physical-plan.js";

const ONE_WAY = {
  "table-scan": "TableScan",
  values: "Values",
  compute: "Compute",
  filter: "Filter",
  check: "Check",
  generate: "Generate",
  limit: "Limit",
  union: "Union",
  watermark: "Watermark",
  window: "AssignWindows",
  session: "AssignSessions",
  match: "MatchRecognize",
  upserts: "Upserts",
} as const;

function overOperator({ stream, keep }: PlanOf<"over">): OperatorName {
  if (stream?.kind === "ordered") return "TemporalWindow";
  if (stream) return stream.kind === "window" ? "WindowTopN" : "ChangelogTopN";
  return keep === undefined ? "Window" : "PartitionTopN";
}

function operatorFor(node: Plan): OperatorName {
  switch (node.kind) {
    case "aggregate":
      if (node.stream) return node.stream.kind === "window" ? "WindowAggregate" : "ChangelogAggregate";
      return node.calls.length === 0 && node.keys.length > 0 ? "HashDistinct" : "HashAggregate";
    case "join":
      return !node.stream ? "HashJoin" : node.stream.kind === "interval" ? "IntervalJoin" : "ChangelogJoin";
    case "sort":
      return node.stream ? "TemporalSort" : node.keep === undefined ? "Sort" : "TopN";
    case "over":
      return overOperator(node);
    default:
      return ONE_WAY[node.kind];
  }
}

function testsPairs(join: PlanOf<"join">): boolean {
  return (
    join.condition !== undefined || join.type === "fold" || (join.type === "mark" && join.test !== undefined)
  );
}

export function chooseOperators(query: Query): PhysicalQuery {
  const plan = rewritePlan(query.plan, (node) => ({
    ...node,
    operator: operatorFor(node),
    ...(node.kind === "join" && { keepsStrings: testsPairs(node) }),
  }));
  return { ...query, plan: plan as PhysicalPlan };
}
