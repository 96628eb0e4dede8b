import { multisetElements } from "../collections/unnest.js";
import type { SqlFunction } from "../definition.js";
import { cumeDist, denseRank, ntile, percentRank, rank, rowNumber } from "../windows/ranking.js";
import { lag, lead } from "../windows/shifts.js";
import {
  approxCountDistinct,
  arrayAgg,
  collect,
  collectList,
  collectSet,
  jsonArrayAgg,
  jsonObjectAgg,
  listAggs,
} from "./collect.js";
import { count } from "./count.js";
import { max, min } from "./extremes.js";
import { grouping, groupingId, groupingSets, repeatRow } from "./grouping.js";
import { bitAggregates, boolAnd, boolOr, countIf } from "./logic.js";
import { approxPercentile, median, mode, orderedPercentiles, percentile } from "./percentiles.js";
import { firstValue, lastValue, maxBy, minBy, nthValue } from "./picks.js";
import { pairStatistics, shapes, spreads } from "./statistics.js";
import { average, sum, tryTotals } from "./sum.js";

export const aggregateFunctions: readonly SqlFunction[] = [
  ...[count, countIf, approxCountDistinct, sum, average, ...tryTotals, min, max, minBy, maxBy],
  ...[firstValue, lastValue, boolAnd, boolOr, ...bitAggregates],
  ...[...listAggs, arrayAgg, collectList, collectSet, collect, multisetElements, jsonArrayAgg, jsonObjectAgg],
  ...[percentile, median, ...orderedPercentiles, approxPercentile, mode],
  ...[...spreads, ...shapes, ...pairStatistics],
  ...[...grouping, groupingId, groupingSets, repeatRow],
];

export const windowFunctions: readonly SqlFunction[] = [
  rowNumber,
  rank,
  denseRank,
  percentRank,
  cumeDist,
  ntile,
  lag,
  lead,
  nthValue,
];
