import type { ScriptQuery } from "../analyze/script.js";
import { lookupTablesOf } from "../ir/joins.js";
import { pipelinesOf } from "../ir/pipelines.js";
import { connectorOf, type FactsOf } from "../ir/table-facts.js";
import type { Warn } from "./front-end.js";
import { readingLines, type FormatOf } from "./log-tables.js";
import { planQuery, type PlannedQuery } from "./plan-query.js";
import { inSessionZone } from "./session-zone.js";

/**
 * A module's rows come from its caller, not from the connector. Its `Output` has an `op` only if a changelog is asked
 * for, so otherwise every table ends, at `end()`. With a changelog only files and lookup tables do. With `formatOf`, the plan is
 * for bytes.
 */
export function planModule(
  statement: ScriptQuery,
  isOptimized: boolean,
  warn: Warn,
  formatOf: FormatOf = () => undefined,
): PlannedQuery {
  const { session, sink } = statement;
  const query = readingLines(inSessionZone(statement.query, statement, sink?.table), statement, formatOf);
  const lookups = lookupTablesOf(query.plan);
  const factsOf: FactsOf = (table) => ({
    isBounded: !session.changelog || lookups.includes(table) || connectorOf(table) === "filesystem",
  });
  const planned = planQuery(query, statement, factsOf, isOptimized);
  for (const { source, breaker } of pipelinesOf(planned.query.plan)) {
    const message = "a later row may replace any row of this table, so the module gives none before `end()`";
    if (source.kind === "upserts" && !source.op && !breaker)
      warn({ code: "unbounded", message, span: source.span, hint: "pass --changelog for the changes" });
  }
  return planned;
}
