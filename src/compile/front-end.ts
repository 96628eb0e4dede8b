import { analyzeScript, type Script } from "../analyze/script.js";
import type { DialectName } from "../dialects/dialect.js";
import { DIALECTS } from "../dialects/settings.js";
import { CompileError, diagnose, type Diagnostic, type Problem } from "../ir/diagnostic.js";
import type { Source } from "../ir/source.js";
import { declaredDialect, parseScript } from "../parse/script.js";

export interface Outcome<Result> {
  /** Undefined if there is an error among the diagnostics. */
  readonly result: Result | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

export type Warn = (problem: Problem) => void;

/** Parses and analyses a script, hands it to `use`, and turns what goes wrong in either into diagnostics. */
export async function withScript<Result>(
  source: Source,
  dialect: DialectName | undefined,
  use: (script: Script, warn: Warn) => Result | Promise<Result>,
): Promise<Outcome<Result>> {
  // A view is analysed at each use, and would repeat its warnings.
  const warnings = new Map<string, Diagnostic>();
  const warn: Warn = (problem) =>
    warnings.set(`${problem.code} ${problem.span.start}`, diagnose(source, problem, "warning"));
  try {
    const chosen = DIALECTS[declaredDialect(source.text) ?? dialect ?? "flink"];
    const result = await use(analyzeScript(parseScript(source.text, chosen), chosen, warn), warn);
    return { result, diagnostics: [...warnings.values()] };
  } catch (error) {
    return {
      result: undefined,
      diagnostics: [...warnings.values(), diagnose(source, problemOf(error), "error")],
    };
  }
}

function problemOf(error: unknown): Problem {
  if (error instanceof CompileError) return error.problem;
  if (!(error instanceof RangeError) || !error.message.includes("call stack")) throw error;
  return {
    code: "too-deep",
    message: "this script is nested too deeply to compile",
    span: { start: 0, end: 1 },
    hint: "split it into several queries",
  };
}
