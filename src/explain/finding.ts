import type { Expression } from "../ir/expression.js";
import type { Join } from "../ir/plan.js";

/** Something that a reader should know about the speed of a query. */
export interface Finding {
  readonly kind: "shared" | "unbuilt" | "slow";
  readonly text: string;
  readonly about: readonly Expression[];
}

export const FINDING_TITLES: Readonly<Record<Finding["kind"], string>> = {
  shared: "Shared scans",
  unbuilt: "Maps that are never built",
  slow: "Off the fast path",
};

/** Quotes what the script has for a node. A column that the planner made has no text of its own, so columns go by name. */
export type Sql = (node: Expression | Join) => string;
