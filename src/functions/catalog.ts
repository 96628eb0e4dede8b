import type { DialectName } from "../dialects/dialect.js";
import { count } from "./aggregates/count.js";
import { max, min } from "./aggregates/extremes.js";
import { average, sum } from "./aggregates/sum.js";
import { cast, display, tryCast } from "./cast/cast.js";
import * as access from "./collections/access.js";
import { arraySort } from "./collections/array-sort.js";
import { cardinality, collectionSize } from "./collections/cardinality.js";
import { array, map, namedStruct, row } from "./collections/constructors.js";
import { mapKeys, mapValues } from "./collections/map-parts.js";
import { explodes, unnest } from "./collections/unnest.js";
import { coalesce, ifNull, ifThenElse, nullIf } from "./conditional.js";
import type { SqlFunction } from "./definition.js";
import { keyValue, multiKeyValue, multiKeyValueColumn } from "./key-value/key-value.js";
import { strToMap } from "./key-value/str-to-map.js";
import {
  add,
  divide,
  integerDivide,
  multiply,
  negate,
  positive,
  remainder,
  subtract,
} from "./operators/arithmetic.js";
import { equals, greater, greaterOrEqual, less, lessOrEqual, notDistinct } from "./operators/comparison.js";
import { inSet, isIn } from "./operators/in.js";
import * as logic from "./operators/logic.js";
import { splitPieces, stringSplit } from "./split/pieces.js";
import { splitIndex, splitPart, splitPiece } from "./split/split-index.js";
import { flinkSplit, sparkSplit } from "./split/split.js";
import { charLength } from "./strings/char-length.js";
import { chr } from "./strings/chr.js";
import { concat, concatWs } from "./strings/concat.js";
import { lower, upper } from "./strings/letter-case.js";
import { ilike, like } from "./strings/like.js";
import { replace } from "./strings/replace.js";
import { flinkSubstring, sparkSubstring } from "./strings/substring.js";
import { btrim, oneSidedTrims, trim } from "./strings/trim.js";

/** Every function, under the heading that the reference gives it. */
export const CATALOG: Readonly<Record<string, readonly SqlFunction[]>> = {
  "Keys and values": [strToMap, keyValue, multiKeyValue, multiKeyValueColumn],
  Splitting: [stringSplit, flinkSplit, sparkSplit, splitIndex, splitPart, splitPiece, splitPieces],
  Strings: [
    concat,
    concatWs,
    upper,
    lower,
    charLength,
    chr,
    flinkSubstring,
    sparkSubstring,
    trim,
    btrim,
    ...oneSidedTrims,
    replace,
    like,
    ilike,
  ],
  "Arrays, maps and rows": [
    array,
    map,
    row,
    namedStruct,
    cardinality,
    collectionSize,
    mapKeys,
    mapValues,
    arraySort,
    unnest,
    ...explodes,
    ...Object.values(access),
  ],
  Conditions: [coalesce, ifNull, nullIf, ifThenElse],
  Aggregates: [count, sum, average, min, max],
  Operators: [
    ...[add, subtract, multiply, divide, remainder, integerDivide, negate, positive],
    ...[equals, notDistinct, less, lessOrEqual, greater, greaterOrEqual, isIn, inSet],
    ...Object.values(logic),
    ...[cast, display, tryCast],
  ],
};

function namesIn(dialect: DialectName): Map<string, SqlFunction> {
  const functions = Object.values(CATALOG)
    .flat()
    .filter((each) => each.dialects?.includes(dialect) ?? true);
  return new Map(
    functions.flatMap((each) => [each.name, ...(each.aliases ?? [])].map((name) => [name, each])),
  );
}

const BY_NAME = { flink: namesIn("flink"), spark: namesIn("spark") };

export function findFunction(dialect: DialectName, name: string): SqlFunction | undefined {
  return BY_NAME[dialect].get(name.toUpperCase());
}

/** The definition behind a call in a plan. */
export function definitionOf<Kind extends SqlFunction["kind"]>(
  dialect: DialectName,
  name: string,
  kind: Kind,
): SqlFunction & { kind: Kind } {
  const found = findFunction(dialect, name);
  if (found?.kind !== kind) throw new Error(`${name} is no ${kind} function in ${dialect}`);
  return found as SqlFunction & { kind: Kind };
}

export function callableNames(dialect: DialectName): string[] {
  return [...BY_NAME[dialect]]
    .filter(([name, each]) => !each.hidden && /^\w+$/.test(name))
    .map(([name]) => name);
}
