import type { Semantics } from "../dialects/session.js";
import type { Query } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import type { Table } from "../ir/table.js";

export interface RuleContext extends Semantics {
  /** In bytes, where that is known. */
  sizeOf(table: Table): number | undefined;
  /** Whether a table's rows come to an end. Only `run` knows. */
  readonly tableEnds?: ((table: Table) => boolean) | undefined;
  /** Records what the rule did, for `explain`. */
  note(what: string, span: Span): void;
}

/** A rule keeps both the rows of a query and the set of input rows on which it fails. */
export interface Rule {
  readonly name: string;
  /** Runs under --no-optimize too, because it settles which expressions are evaluated at all. */
  readonly required?: boolean;
  apply(query: Query, context: RuleContext): Query;
}
