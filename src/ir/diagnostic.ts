import { maskSecrets } from "./secrets.js";
import { originOf, positionAt, type Source, type Span } from "./source.js";

export type ProblemCode =
  | "syntax"
  | "unsupported"
  | "too-deep"
  | "too-large"
  | "unknown-table"
  | "unknown-column"
  | "unknown-function"
  | "unknown-type"
  | "unknown-variable"
  /** It comes of another error, and is never shown. */
  | "follow-on"
  | "unknown-parameter-type"
  | "invalid-function"
  | "ambiguous-column"
  | "duplicate-name"
  | "argument-count"
  | "column-count"
  | "type-mismatch"
  | "invalid-literal"
  | "invalid-regex"
  | "invalid-option"
  | "misplaced-function"
  | "not-grouped"
  | "no-connector"
  | "unbounded"
  | "regex-delimiter"
  | "slow-regex"
  | "ignored-offset"
  | "inferred"
  | "guess"
  | "ignored-setting";

/** Something wrong with the SQL, as the phases report it. */
export interface Problem {
  readonly code: ProblemCode;
  readonly message: string;
  readonly span: Span;
  readonly hint?: string | undefined;
}

/** A problem as users get it: located in a file, and rendered. */
export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly code: string;
  readonly message: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The whole report: location, message, excerpt and suggestion. */
  readonly text: string;
}

export class CompileError extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export function reject(code: ProblemCode, message: string, span: Span, hint?: string): never {
  throw new CompileError({ code, message, span, hint });
}

const EXCERPT_MARGIN = 70;

export function diagnose(whole: Source, problem: Problem, severity: Diagnostic["severity"]): Diagnostic {
  const { file, span } = originOf(whole, problem.span);
  const source = { ...file, text: maskSecrets(file.text) };
  // A problem in a secret, such as a missing quote, would quote it.
  const isInSecret =
    source.text.slice(span.start, span.end) !== file.text.slice(span.start, span.end) &&
    problem.code === "syntax";
  const { code, message, hint } = isInSecret
    ? { ...problem, message: problem.message.replace(/`[^`]*`$/, "`***`"), hint: undefined }
    : problem;
  const { line, column } = positionAt(source, span.start);
  const characters = [...source.text.split(/\r\n?|\n/)[line - 1]!.replace(/\p{Cc}/gu, " ")];
  const from = Math.max(0, column - 1 - EXCERPT_MARGIN);
  const shown = characters.slice(from, column + EXCERPT_MARGIN);
  const indent = column - 1 - from;
  const width = Math.min([...source.text.slice(span.start, span.end)].length, shown.length - indent);
  const text = [
    `${source.name}:${line}:${column} ${severity}[${code}]: ${message}`,
    `  ${line} | ${shown.join("")}`,
    `  ${" ".repeat(`${line}`.length)} | ${" ".repeat(indent)}${"^".repeat(Math.max(1, width))} ${hint ?? ""}`,
  ]
    .map((part) => part.trimEnd())
    .join("\n");
  return { severity, code, message, file: source.name, line, column, text };
}
