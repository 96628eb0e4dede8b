import type { Query } from "../ir/plan.js";
import { applyRules, type PlanContext, type Rule } from "../optimize/rule.js";
import { chooseOperators } from "./choose-operators.js";
import { countLimits } from "./count-limits.js";
import { dropBranches } from "./drop-branches.js";
import { inlineParses } from "./inline-parses.js";
import { chooseSides } from "./joins/choose-sides.js";
import { findImpliedKeys } from "./joins/find-implied-keys.js";
import { findJoinKeys } from "./joins/find-join-keys.js";
import { orderJoins } from "./joins/order-joins.js";
import { pushFilters } from "./joins/push-filters.js";
import { keepRanked } from "./keep-ranked.js";
import type { PhysicalQuery } from "./physical-plan.js";
import { pruneColumns } from "./prune-columns.js";
import { readJsonFields } from "./read-json-fields.js";
import { reuseResults } from "./reuse/reuse-results.js";
import { fuseSplit } from "./specialize/fuse-split.js";
import { keepTop } from "./specialize/keep-top.js";
import { lookUpKeys } from "./specialize/look-up-keys.js";
import { pickPiece } from "./specialize/pick-piece.js";
import { pushJsonPaths } from "./specialize/push-json-paths.js";
import { shareJsonScans } from "./specialize/share-json-scans.js";
import { sharePieces } from "./specialize/share-pieces.js";
import { shareRows } from "./specialize/share-rows.js";
import { shareScans } from "./specialize/share-scans.js";
import { squeezeDelimiters } from "./specialize/squeeze-delimiters.js";
import { carryCalls } from "./stored-rows/carry-calls.js";
import { carryColumns } from "./stored-rows/carry-columns.js";
import { checkBeforeStoring } from "./stored-rows/check-before-storing.js";
import { lookUpBeforeStoring } from "./stored-rows/look-up-before-storing.js";
import { planStreams } from "./streams/plan-streams.js";
import { readClockPerRow } from "./streams/read-clock-per-row.js";

/**
 * Makes every choice that the emitter needs. Without `specializes` it takes the plain ones, which store the same
 * values and fail on the same rows.
 */
export function lower(query: Query, context: PlanContext, specializes: boolean): PhysicalQuery {
  const specialized = (...rules: Rule[]): Rule[] => (specializes ? rules : []);
  const passes = [
    readClockPerRow,
    countLimits,
    pushFilters,
    orderJoins,
    findJoinKeys,
    keepRanked,
    planStreams,
    chooseSides,
    carryColumns,
    inlineParses,
    lookUpBeforeStoring,
    ...specialized(pickPiece, sharePieces, fuseSplit, squeezeDelimiters, lookUpKeys),
    pruneColumns,
    checkBeforeStoring,
    findImpliedKeys,
    dropBranches,
    ...specialized(keepTop),
    reuseResults,
    ...specialized(shareRows, shareScans),
    readJsonFields,
    ...specialized(shareJsonScans, pushJsonPaths),
    carryCalls,
  ];
  return chooseOperators(applyRules(passes, query, context));
}
