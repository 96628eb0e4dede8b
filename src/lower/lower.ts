import type { Semantics } from "../dialects/session.js";
import type { Query } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import { fuseSplit } from "../optimize/fuse-split.js";
import { keepTop } from "../optimize/keep-top.js";
import { lookUpKeys } from "../optimize/look-up-keys.js";
import { pickPiece } from "../optimize/pick-piece.js";
import type { Rule, RuleContext } from "../optimize/rule.js";
import { sharePieces } from "../optimize/share-pieces.js";
import { shareScans } from "../optimize/share-scans.js";
import { carryColumns } from "./carry-columns.js";
import { checkBeforeStoring } from "./check-before-storing.js";
import { chooseOperators } from "./choose-operators.js";
import { chooseSides } from "./choose-sides.js";
import { findJoinKeys } from "./find-join-keys.js";
import { inlineParses } from "./inline-parses.js";
import { keepRanked } from "./keep-ranked.js";
import { lookUpBeforeStoring } from "./look-up-before-storing.js";
import { orderJoins } from "./order-joins.js";
import type { PhysicalQuery } from "./physical-plan.js";
import { planStreams } from "./plan-streams.js";
import { pruneColumns } from "./prune-columns.js";
import { pushFilters } from "./push-filters.js";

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

export function lower(
  input: Query,
  { dialect, session }: Semantics,
  enabled: boolean,
  sizeOf: RuleContext["sizeOf"] = () => undefined,
  tableEnds?: RuleContext["tableEnds"],
): { query: PhysicalQuery; notes: Note[] } {
  const notes: Note[] = [];
  let query = input;
  for (const { name, required, apply } of RULES) {
    const note: RuleContext["note"] = (what, span) => notes.push({ rule: name, what, span });
    if (enabled || required)
      query = { ...query, ...apply(query, { dialect, session, sizeOf, tableEnds, note }) };
  }
  return { query: chooseOperators(query), notes };
}
