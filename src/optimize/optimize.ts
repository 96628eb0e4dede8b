import type { Query } from "../ir/plan.js";
import { foldConstants } from "./fold-constants.js";
import { applyRules, type PlanContext, type Rule } from "./rule.js";

/** Any of these can be left out: none changes the rows, their order, which of them fail, or what a snapshot holds. */
const RULES: readonly Rule[] = [foldConstants];

export function optimize(query: Query, context: PlanContext): Query {
  return applyRules(RULES, query, context);
}
