import { CompileError, type Problem, type ProblemCode } from "../ir/diagnostic.js";
import type { Expression } from "../ir/expression.js";
import type { Span } from "../ir/source.js";
import type { SqlType } from "../ir/types.js";

/** The errors of one statement so far. */
export interface Faults {
  readonly problems: Problem[];
  /** Counts the expressions that were wrong, or that read a wrong one. */
  count: number;
}

/** The type of a wrong expression. It is told from the type of NULL by identity, which columns pass on. */
const UNKNOWN: SqlType = { kind: "null", nullable: true };

/**
 * Analyses an expression. If it is wrong, that is noted and a stand-in is given, so that the rest of the statement is
 * still checked. Whatever is wrong with an expression over a stand-in goes unsaid.
 */
export function recovering(faults: Faults, span: Span, analyze: () => Expression): Expression {
  const before = faults.count;
  try {
    const expression = analyze();
    if (expression.type !== UNKNOWN && faults.count === before) return expression;
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    if (faults.count === before) faults.problems.push(error.problem);
  }
  faults.count++;
  return { kind: "literal", value: null, type: UNKNOWN, span };
}

/** A stand-in can't be the cause of these. */
const INDEPENDENT: readonly ProblemCode[] = [
  "unknown-table",
  "unknown-function",
  "duplicate-name",
  "column-count",
];

/** Analyses a statement as far as that is possible, and gives its errors. */
export function faultsOf(analyze: (faults: Faults) => void): Problem[] {
  const faults: Faults = { problems: [], count: 0 };
  try {
    analyze(faults);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    if (faults.count === 0 || INDEPENDENT.includes(error.problem.code)) faults.problems.push(error.problem);
  }
  return faults.problems;
}
