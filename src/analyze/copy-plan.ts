import { columnsOf } from "../ir/columns.js";
import type { Column } from "../ir/expression.js";
import { nodesOf, type Query } from "../ir/plan.js";
import type { Analysis } from "./context.js";

/** These fields hold no column, and a table is known by its identity. */
const SHARED = new Set(["table", "type", "span"]);

/** The same query with new columns for all that it defines, so that one plan can hold both. */
export function copyOf(query: Query, analysis: Analysis): Query {
  const defined = new Map(
    nodesOf(query.plan).flatMap((node) => columnsOf(node).map((each) => [each.id, each])),
  );
  const columns = new Map([...defined].map(([id, { name, type }]) => [id, analysis.newColumn(name, type)]));
  // BETWEEN and its like have one operand in two places, and so must their copies.
  const done = new Map<object, unknown>();
  const isColumn = (part: object): part is Column => "id" in part && "name" in part && "type" in part;

  function copy(part: unknown): unknown {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map(copy);
    if (isColumn(part)) return columns.get(part.id) ?? part;
    if (!done.has(part)) {
      const fields = Object.entries(part).map(([key, value]) => [key, SHARED.has(key) ? value : copy(value)]);
      done.set(part, Object.fromEntries(fields));
    }
    return done.get(part);
  }
  return copy(query) as Query;
}
