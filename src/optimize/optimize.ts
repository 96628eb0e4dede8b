import type { Dialect } from "../dialects/dialect.js";
import type { Query } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import { carryColumns } from "./carry-columns.js";
import { checkBeforeStoring } from "./check-before-storing.js";
import { chooseSides } from "./choose-sides.js";
import { findJoinKeys } from "./find-join-keys.js";
import { fuseSplit } from "./fuse-split.js";
import { inlineParses } from "./inline-parses.js";
import { keepRanked } from "./keep-ranked.js";
import { keepTop } from "./keep-top.js";
import { lookUpBeforeStoring } from "./look-up-before-storing.js";
import { lookUpKeys } from "./look-up-keys.js";
import { orderJoins } from "./order-joins.js";
import { pickPiece } from "./pick-piece.js";
import { planStreams } from "./plan-streams.js";
import { pruneColumns } from "./prune-columns.js";
import { pushFilters } from "./push-filters.js";
import type { Rule, RuleContext } from "./rule.js";
import { sharePieces } from "./share-pieces.js";
import { shareScans } from "./share-scans.js";

const RULES: readonly Rule[] = [
  pushFilters,
  orderJoins,
  findJoinKeys,
  keepRanked,
  planStreams,
  chooseSides,
  carryColumns,
  inlineParses,
  lookUpBeforeStoring,
  pickPiece,
  sharePieces,
  fuseSplit,
  lookUpKeys,
  pruneColumns,
  checkBeforeStoring,
  shareScans,
  keepTop,
];

export interface Note {
  readonly rule: string;
  readonly what: string;
  readonly span: Span;
}

export function optimize(
  input: Query,
  dialect: Dialect,
  enabled: boolean,
  sizeOf: RuleContext["sizeOf"] = () => undefined,
  tableEnds?: RuleContext["tableEnds"],
): { query: Query; notes: Note[] } {
  const notes: Note[] = [];
  let query = input;
  for (const { name, required, apply } of RULES) {
    const note: RuleContext["note"] = (what, span) => notes.push({ rule: name, what, span });
    if (enabled || required) query = { ...query, ...apply(query, { dialect, sizeOf, tableEnds, note }) };
  }
  return { query, notes };
}
