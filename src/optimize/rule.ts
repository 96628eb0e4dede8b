import type { Semantics } from "../dialects/session.js";
import type { Constant, Expression } from "../ir/expression.js";
import type { Query } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import type { FactsOf } from "../ir/table-facts.js";

/** What a rule did, for `explain`. */
export interface Note {
  readonly rule: string;
  readonly what: string;
  readonly span: Span;
}

export interface PlanContext extends Semantics {
  readonly factsOf: FactsOf;
  /** Runs an expression that reads no column. Undefined if it fails, or depends on when or where it runs. */
  evaluate(expression: Expression): Constant | undefined;
  record(note: Note): void;
}

export interface RuleContext extends PlanContext {
  note(what: string, span: Span): void;
}

export interface Rule {
  readonly name: string;
  apply(query: Query, context: RuleContext): Query;
}

export function applyRules(rules: readonly Rule[], input: Query, context: PlanContext): Query {
  return rules.reduce((query, { name, apply }) => {
    const note: RuleContext["note"] = (what, span) => context.record({ rule: name, what, span });
    return { ...query, ...apply(query, { ...context, note }) };
  }, input);
}
