import type { Semantics } from "../dialects/session.js";
import { evaluateConstant } from "../emit/evaluate.js";
import type { Query } from "../ir/plan.js";
import type { FactsOf } from "../ir/table-facts.js";
import { lower } from "../lower/lower.js";
import type { PhysicalQuery } from "../lower/physical-plan.js";
import { optimize } from "../optimize/optimize.js";
import type { Note, PlanContext } from "../optimize/rule.js";

export interface PlannedQuery {
  readonly query: PhysicalQuery;
  readonly notes: readonly Note[];
}

/** The phases between analysing and emitting. Every command plans through this, and differs only in `factsOf`. */
export function planQuery(
  query: Query,
  { dialect, session }: Semantics,
  factsOf: FactsOf,
  isOptimized: boolean,
): PlannedQuery {
  const notes: Note[] = [];
  const context: PlanContext = {
    dialect,
    session,
    factsOf,
    evaluate: (expression) => evaluateConstant(expression, { dialect, session }),
    record: (note) => notes.push(note),
  };
  const logical = isOptimized ? optimize(query, context) : query;
  return { query: lower(logical, context, isOptimized), notes };
}
