import { analyzeScript, type Script, type ScriptQuery } from "../analyze/script.js";
import type { Dialect } from "../dialects/dialect.js";
import { DIALECTS, SETTINGS } from "../dialects/settings.js";
import { CompileError, diagnose, reject, type Diagnostic, type Problem } from "../ir/diagnostic.js";
import { MOST_SCRIPT_SIZE, OVER_SCRIPT_SIZE, type Source } from "../ir/source.js";
import { findOption } from "../ir/table.js";
import type { Statement } from "../parse/ast.js";
import { expand, type Expanded } from "../parse/expand.js";
import { declaredDialect, parseScript } from "../parse/script.js";
import { createVariables } from "../parse/variables.js";
import { withoutFollowOns } from "./follow-on.js";
import type { Environment } from "./options.js";

export interface Outcome<Result> {
  /** Undefined if there is an error among the diagnostics. */
  readonly result: Result | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

export type Warn = (problem: Problem) => void;

/**
 * Parses and analyses a script after its settings and schema files, hands it to `use`, and turns what goes wrong in
 * either into diagnostics. Spans are ranges of `script.source`, which is all of those in one text. `complete` may add
 * the declarations that only files can supply.
 */
export async function withScript<Result>(
  file: Source,
  environment: Environment,
  use: (script: Script, warn: Warn) => Result | Promise<Result>,
  complete?: (statements: Statement[], dialect: Dialect, warn: Warn) => Promise<Statement[]>,
): Promise<Outcome<Result>> {
  const [errors, warnings]: [Problem[], Problem[]] = [[], []];
  const warn: Warn = (problem) => void warnings.push(problem);
  const fail = (problem: Problem): void => void errors.push(problem);
  let source = file;
  let expanded: readonly Expanded[] = [];
  let result: Result | undefined;
  try {
    if (file.text.length > MOST_SCRIPT_SIZE)
      reject("too-large", `this text ${OVER_SCRIPT_SIZE}`, { start: 0, end: 1 }, "rows belong in a table");
    const dialect = DIALECTS[declaredDialect(file.text) ?? environment.dialect ?? "flink"];
    const schema = (environment.schema ?? []).filter((each) => {
      source = each;
      return (declaredDialect(each.text) ?? dialect.name) === dialect.name;
    });
    const variables = createVariables(environment.define ?? {}, dialect);
    ({ source, statements: expanded } = expand(
      [settingsFile(environment, dialect), ...schema, file],
      dialect,
      variables,
    ));
    const parsed = parseScript(source.text, expanded, dialect, fail).filter(
      (statement) => statement.kind !== "set" || !variables.isVariable(statement.option.key.name),
    );
    const statements = (await complete?.(parsed, dialect, warn)) ?? parsed;
    // TypeScript takes most of a second to load.
    const signatureOf = statements.some(({ kind }) => kind === "create-function")
      ? (await import("./signatures.js")).signatureReader(source, environment.readFile)
      : undefined;
    const analyzed = analyzeScript(source, statements, dialect, { warn, fail, signatureOf });
    const hasRun = ({ span }: ScriptQuery): boolean =>
      expanded.findLast((each) => each.span.start <= span.start)!.file.hasRun === true;
    const script = { ...analyzed, queries: analyzed.queries.filter((query) => !hasRun(query)) };
    const ownStart = expanded.find((statement) => statement.file === file)!.span.start;
    script.queries
      .filter(({ span }) => span.start < ownStart)
      .flatMap(refusedInSchema)
      .forEach(fail);
    if (errors.length === 0) result = await use(script, warn);
  } catch (error) {
    for (const each of error instanceof AggregateError ? error.errors : [error])
      fail(problemOf(each, source));
  }
  const found = [
    ...warnings.map((problem) => ({ problem, severity: "warning" as const })),
    ...withoutFollowOns(errors, expanded, source).map((problem) => ({ problem, severity: "error" as const })),
  ].sort((a, b) => a.problem.span.start - b.problem.span.start);
  const keyOf = ({ code, span, message }: Problem): string =>
    `${code} ${span.start} ${code === "guess" ? message : ""}`;
  // A view is analysed at each use, and would repeat its problems.
  const distinct = new Map(found.map((each) => [keyOf(each.problem), each]));
  return {
    result,
    diagnostics: [...distinct.values()].map(({ problem, severity }) => diagnose(source, problem, severity)),
  };
}

/** For `use`: goes through the queries in turn, and throws the errors of them all together. */
export async function forEachQuery(
  queries: readonly ScriptQuery[],
  work: (query: ScriptQuery) => Promise<void>,
): Promise<void> {
  const errors: CompileError[] = [];
  for (const query of queries) {
    try {
      await work(query);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      errors.push(error);
    }
  }
  if (errors.length > 0) throw new AggregateError(errors);
}

/** A schema file runs before every script, so it must leave no mark outside of memory. */
function refusedInSchema({ span, sink, isSampleData }: ScriptQuery): Problem[] {
  if (isSampleData && sink && !findOption(sink.table, "connector", "connector.type")) return [];
  const what = isSampleData && sink ? "insert into a table that has a connector" : "hold a query";
  return [
    {
      code: "unsupported",
      message: `a schema file can't ${what}`,
      span,
      hint: "move it to a file of its own",
    },
  ];
}

/** The settings as SET statements. A project may mix dialects, so those of the other one are left out. */
function settingsFile({ settings = {} }: Environment, dialect: Dialect): Source {
  const isForeign = (key: string): boolean =>
    SETTINGS.some(
      (each) =>
        (each.dialect ?? dialect.name) !== dialect.name && each.key.toLowerCase() === key.toLowerCase(),
    );
  const statements = Object.entries(settings)
    .filter(([key]) => !isForeign(key))
    .map(([key, value]) => `SET ${key}=${value};`);
  return { name: "settings", text: statements.join("\n") };
}

function problemOf(error: unknown, { pieces }: Source): Problem {
  if (error instanceof CompileError) return error.problem;
  if (!(error instanceof RangeError) || !error.message.includes("call stack")) throw error;
  const start = pieces?.find(({ file }) => file === pieces.at(-1)!.file)?.start ?? 0;
  return {
    code: "too-deep",
    message: "this script is nested too deeply to compile",
    span: { start, end: start + 1 },
    hint: "split it into several queries",
  };
}
