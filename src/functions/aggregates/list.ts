import type { SqlFunction } from "../definition.js";
import { cumeDist, denseRank, ntile, percentRank, rank, rowNumber } from "../windows/ranking.js";
import { lag, lead } from "../windows/shifts.js";
import { count } from "./count.js";
import { max, min } from "./extremes.js";
import { grouping, groupingId, groupingSets, repeatRow } from "./grouping.js";
import { average, sum } from "./sum.js";

export const aggregateFunctions: readonly SqlFunction[] = [
  ...[count, sum, average, min, max],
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
];
