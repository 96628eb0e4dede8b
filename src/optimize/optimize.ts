import type { Dialect } from "../dialects/dialect.js";
import type { Query } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import { fuseSplit } from "./fuse-split.js";
import { inlineParses } from "./inline-parses.js";
import { keepTop } from "./keep-top.js";
import { lookUpKeys } from "./look-up-keys.js";
import { pickPiece } from "./pick-piece.js";
import { pruneColumns } from "./prune-columns.js";
import type { Rule } from "./rule.js";
import { sharePieces } from "./share-pieces.js";
import { shareScans } from "./share-scans.js";

const RULES: readonly Rule[] = [
  inlineParses,
  pickPiece,
  sharePieces,
  fuseSplit,
  lookUpKeys,
  pruneColumns,
  shareScans,
  keepTop,
];

export interface Note {
  readonly rule: string;
  readonly what: string;
  readonly span: Span;
}

export function optimize(input: Query, dialect: Dialect, enabled: boolean): { query: Query; notes: Note[] } {
  const notes: Note[] = [];
  let query = input;
  for (const { name, required, apply } of RULES) {
    if (enabled || required)
      query = apply(query, { dialect, note: (what, span) => notes.push({ rule: name, what, span }) });
  }
  return { query, notes };
}
