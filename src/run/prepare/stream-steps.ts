import type { ScriptQuery } from "../../analyze/script.js";
import type { Session } from "../../dialects/session.js";
import { reject } from "../../ir/diagnostic.js";
import { lookupTablesOf } from "../../ir/joins.js";
import { inputsOf, nodesOf, tableScansOf, tablesOf, type Plan, type Query } from "../../ir/plan.js";
import type { Table } from "../../ir/table.js";
import type { Writing } from "../connectors/describer.js";
import type { Request } from "../program.js";

/** A changelog is for rows that leave the script. A table that it fills gets the rows themselves. */
export function sessionFor(
  { session }: ScriptQuery,
  { isResult = false, format }: Writing,
  request: Request,
): Session {
  const changelog = session.changelog && isResult;
  return {
    ...session,
    changelog,
    showsRanks: !changelog && format === "table" && request.canRedraw === true,
  };
}

/** The tables that --follow reads on. One that is only joined to others, and has no watermark, is read once. */
export function followedTables(plan: Plan): Table[] {
  const leading = (node: Plan): Table[] =>
    node.kind === "table-scan"
      ? [node.table]
      : (node.kind === "join" ? [node.left.input] : inputsOf(node)).flatMap(leading);
  const lookups = lookupTablesOf(plan);
  const timed = nodesOf(plan).flatMap((node) => (node.kind === "watermark" ? tablesOf(node) : []));
  return [...leading(plan), ...timed.filter((table) => !lookups.includes(table))];
}

export function isOnlyLookedUp(table: Table, plan: Plan): boolean {
  const scans = tableScansOf(plan).filter((scan) => scan.table === table);
  return lookupTablesOf(plan).filter((each) => each === table).length === scans.length;
}

export function requireRoomForChanges(
  { changes }: Query,
  { sink, span }: ScriptQuery,
  { insteadOfUpdates, format }: Writing,
): void {
  if (changes && insteadOfUpdates)
    reject(
      "unbounded",
      `this query updates its rows, but \`${sink!.table.name}\` only takes new ones`,
      sink!.span,
      `group by a window, or ${insteadOfUpdates}`,
    );
  if (changes && format !== "table" && format.kind === "raw" && !format.log)
    reject(
      "invalid-option",
      "the raw format has no place for a changelog's op",
      sink?.span ?? span,
      "pass --format jsonl",
    );
}
