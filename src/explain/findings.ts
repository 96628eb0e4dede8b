import type { CompiledModule } from "../compile/modules.js";
import { readCanFail } from "../emit/column-checks.js";
import type { Tracer } from "../emit/trace.js";
import { tablesOf } from "../ir/plan.js";
import { excerpt, type Source } from "../ir/source.js";
import { bufferedPipelines } from "../lower/late-failures.js";
import type { PhysicalQuery } from "../lower/physical-plan.js";
import type { Finding, Sql } from "./finding.js";
import { keyScanFindings } from "./key-scans.js";
import { slowOperators } from "./slow-operators.js";
import { slowValues } from "./slow-values.js";

const ROWS_ONLY = "The module takes rows only. It also takes bytes if every table declares a 'format'.";
const QUEUED =
  "A row can fail after its first result, so where bad rows are skipped its results are queued until it has succeeded.";

/** The operators are those of `executed`, which is what `run` does. The rest is read from the module's code. */
export function findingsOf(
  module: CompiledModule,
  executed: PhysicalQuery,
  tracer: Tracer,
  source: Source,
): Finding[] {
  const sql: Sql = (node) => `\`${node.kind === "column" ? node.column.name : excerpt(source, node.span)}\``;
  const findings = [
    ...keyScanFindings(module, tracer, sql),
    ...slowValues(module, tracer, sql),
    ...slowOperators(executed.plan, sql),
  ];
  const faults = { failsToRead: readCanFail, failsToWrite: () => false };
  if (bufferedPipelines(executed, module.statement.dialect, faults).length > 0)
    findings.push({ kind: "slow", about: [], text: QUEUED });
  if (!module.hasBytePath && tablesOf(module.query.plan).length > 0)
    findings.push({ kind: "slow", about: [], text: ROWS_ONLY });
  return findings.filter(
    ({ kind, text }, i) => kind !== "slow" || findings.findIndex((other) => other.text === text) === i,
  );
}
