import type { JoinSide, Plan, Query, RowCount, UnionBranch } from "../ir/plan.js";
import type { StreamFormOf } from "../ir/stream-plan.js";

type Replace<Node, Parts> = Node extends unknown ? Omit<Node, keyof Parts> & Parts : never;

/**
 * One way to run a logical node, with all that was chosen for it. It keeps the node's own fields, so that what walks
 * a logical plan walks a physical one too.
 */
type Operator<Name, Kind extends Plan["kind"], Choices> = Replace<
  Extract<Plan, { readonly kind: Kind }>,
  { readonly operator: Name } & Choices
>;

interface Unary {
  readonly input: PhysicalPlan;
}

interface Binary {
  readonly left: Replace<JoinSide, Unary>;
  readonly right: Replace<JoinSide, Unary>;
}

interface Building {
  readonly buildSide: "left" | "right";
  /** The build side's strings are stored decoded, since a condition reads them for each pair. */
  readonly keepsStrings: boolean;
}

interface Branches {
  readonly branches: readonly Replace<UnionBranch, Unary>[];
}

interface Streaming<Form extends "changes" | "window" | "ordered" | "interval"> {
  readonly stream: StreamFormOf<Form>;
}

export type PhysicalPlan =
  | Operator<"TableScan", "table-scan", unknown>
  | Operator<"Values", "values", unknown>
  | Operator<"Compute", "compute", Unary>
  | Operator<"Filter", "filter", Unary>
  | Operator<"Check", "check", Unary>
  | Operator<"Generate", "generate", Unary>
  | Operator<"Limit", "limit", Unary>
  | Operator<"Union", "union", Branches>
  | Operator<"HashAggregate", "aggregate", Unary>
  /** Passes each new row on at once, so it works on endless input. */
  | Operator<"HashDistinct", "aggregate", Unary>
  | Operator<"HashJoin", "join", Binary & Building>
  | Operator<"Sort", "sort", Unary>
  | Operator<"TopN", "sort", Unary & { readonly keep: RowCount }>
  /** OVER, on whole partitions. */
  | Operator<"Window", "over", Unary>
  /** The rows of each partition up to a rank. */
  | Operator<"PartitionTopN", "over", Unary & { readonly keep: number }>
  // These answer before their input ends.
  | Operator<"Watermark", "watermark", Unary>
  | Operator<"AssignWindows", "window", Unary>
  | Operator<"AssignSessions", "session", Unary>
  | Operator<"MatchRecognize", "match", Unary>
  | Operator<"Upserts", "upserts", Unary>
  | Operator<"ChangelogAggregate", "aggregate", Unary & Streaming<"changes">>
  | Operator<"WindowAggregate", "aggregate", Unary & Streaming<"window">>
  | Operator<"ChangelogJoin", "join", Binary & Streaming<"changes">>
  | Operator<"IntervalJoin", "join", Binary & Streaming<"interval">>
  | Operator<"ChangelogTopN", "over", Unary & Streaming<"changes">>
  | Operator<"WindowTopN", "over", Unary & Streaming<"window">>
  | Operator<"TemporalSort", "sort", Unary & Streaming<"ordered">>
  | Operator<"TemporalWindow", "over", Unary & Streaming<"ordered">>;

export type OperatorName = PhysicalPlan["operator"];

export type Physical<Name extends OperatorName> = Extract<PhysicalPlan, { readonly operator: Name }>;

export interface PhysicalQuery extends Query {
  readonly plan: PhysicalPlan;
}
