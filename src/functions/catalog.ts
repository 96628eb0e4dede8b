import type { DialectName } from "../dialects/dialect.js";
import { aggregateFunctions, windowFunctions } from "./aggregates/list.js";
import { cast, display, tryCast } from "./cast/cast.js";
import { castsByName } from "./cast/type-names.js";
import * as access from "./collections/access.js";
import * as arrayBuilding from "./collections/array-building.js";
import * as arrayJoin from "./collections/array-join.js";
import * as arraySearch from "./collections/array-search.js";
import * as arraySets from "./collections/array-sets.js";
import * as arrayShapes from "./collections/array-shapes.js";
import * as arraySort from "./collections/array-sort.js";
import { cardinality, collectionSize } from "./collections/cardinality.js";
import { array, map, namedStruct, row } from "./collections/constructors.js";
import { higherOrderFunctions } from "./collections/higher-order.js";
import * as mapBuilding from "./collections/map-building.js";
import { mapEntries, mapKeys, mapValues } from "./collections/map-parts.js";
import { range } from "./collections/range.js";
import * as sequence from "./collections/sequence.js";
import { explodes, inlines, rowsOf, stack, unnest } from "./collections/unnest.js";
import { dequeue, enqueue } from "./collections/work-queue.js";
import * as assertions from "./control/assertions.js";
import { coalesce, ifNull, ifThenElse, nullIf } from "./control/conditional.js";
import { nullIfFailing, remembered } from "./control/deferred.js";
import * as nullHandling from "./control/null-handling.js";
import * as csvText from "./csv/csv-text.js";
import * as hiveText from "./csv/hive-text.js";
import type { SqlFunction } from "./definition.js";
import * as aes from "./encoding/aes.js";
import * as encodingBase64 from "./encoding/base64.js";
import * as encodingBinary from "./encoding/binary.js";
import * as encodingCharsets from "./encoding/charsets.js";
import * as encodingHashes from "./encoding/hashes.js";
import * as encodingRadix from "./encoding/radix.js";
import * as valueHashes from "./encoding/value-hashes.js";
import * as jsonFlinkPaths from "./json/flink-paths.js";
import * as fromJson from "./json/from-json.js";
import * as jsonTuple from "./json/json-tuple.js";
import * as jsonSparkPaths from "./json/spark-paths.js";
import * as jsonVariant from "./json/variant.js";
import * as jsonWriting from "./json/writing.js";
import { keyValue, multiKeyValue, multiKeyValueColumn } from "./key-value/key-value.js";
import { parseKv } from "./key-value/parse-kv.js";
import { strToMap } from "./key-value/str-to-map.js";
import * as logFields from "./logs/fields.js";
import * as mathsBits from "./maths/bits.js";
import * as counting from "./maths/counting.js";
import * as mathsDoubles from "./maths/doubles.js";
import * as mathsExtremes from "./maths/extremes.js";
import * as mathsLogarithms from "./maths/logarithms.js";
import * as mathsOperatorNames from "./maths/operator-names.js";
import * as random from "./maths/random.js";
import * as mathsRound from "./maths/round.js";
import * as mathsSigns from "./maths/signs.js";
import * as tryArithmetic from "./maths/try-arithmetic.js";
import * as mathsWholeNumbers from "./maths/whole-numbers.js";
import * as inputFile from "./metadata/input-file.js";
import * as namespace from "./metadata/namespace.js";
import * as schemas from "./metadata/schemas.js";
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
import { inList, inSet, isIn } from "./operators/in.js";
import * as logic from "./operators/logic.js";
import * as regexExtract from "./regex/extract.js";
import * as regexFirstMatch from "./regex/first-match.js";
import * as regexReplace from "./regex/replace.js";
import * as regexSimilarTo from "./regex/similar-to.js";
import { splitPieces, stringSplit } from "./split/pieces.js";
import { sharedPiece } from "./split/shared-piece.js";
import { pieceCount, splitElement } from "./split/split-element.js";
import { splitIndex, splitPart, splitPiece } from "./split/split-index.js";
import { flinkSplit, sparkSplit } from "./split/split.js";
import { charLength } from "./strings/char-length.js";
import { chr } from "./strings/chr.js";
import { concat, concatWs } from "./strings/concat.js";
import { fitLengths, padChars } from "./strings/declared-length.js";
import * as textElt from "./strings/elt.js";
import * as textEnds from "./strings/ends.js";
import * as textFormatNumber from "./strings/format-number.js";
import * as textFormatString from "./strings/format-string.js";
import * as textKindsOfText from "./strings/kinds-of-text.js";
import { lower, upper } from "./strings/letter-case.js";
import { ilike, like } from "./strings/like.js";
import * as masking from "./strings/masking.js";
import * as textMeasures from "./strings/measures.js";
import * as numberFormats from "./strings/number-formats.js";
import * as textPad from "./strings/pad.js";
import * as textRepeat from "./strings/repeat.js";
import { replace } from "./strings/replace.js";
import * as textReverse from "./strings/reverse.js";
import * as textRewrite from "./strings/rewrite.js";
import * as textSearch from "./strings/search.js";
import { sentences } from "./strings/sentences.js";
import { flinkSubstring, sparkSubstring } from "./strings/substring.js";
import { btrim, oneSidedTrims, trim } from "./strings/trim.js";
import * as timeClock from "./time/clock.js";
import * as timeDays from "./time/days.js";
import * as timeDifferences from "./time/differences.js";
import * as timeEpoch from "./time/epoch.js";
import * as timeFields from "./time/fields.js";
import * as timeFormat from "./time/format.js";
import { readInstants, showInstants } from "./time/instant-text.js";
import { intervalPart } from "./time/interval-amounts.js";
import * as intervals from "./time/intervals.js";
import * as overlaps from "./time/overlaps.js";
import * as timeRead from "./time/read.js";
import { addMonths, dateAdd, dateSub, shifts, timestampAdd, windowTime } from "./time/shift.js";
import * as timeOfDay from "./time/time-of-day.js";
import * as timeTruncate from "./time/truncate.js";
import * as timeWatermark from "./time/watermark.js";
import * as timeZones from "./time/zones.js";
import * as urlFormEncoding from "./url/form-encoding.js";
import * as urlNetworks from "./url/networks.js";
import * as parseUrl from "./url/parse-url.js";

/** The functions that some files export, alone or in lists. */
function definedIn(
  ...files: Readonly<Record<string, SqlFunction | readonly SqlFunction[]>>[]
): SqlFunction[] {
  return files.flatMap((file) =>
    Object.values(file)
      .flat()
      .sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name))),
  );
}

/** Every function, under the heading that the reference gives it. */
export const CATALOG: Readonly<Record<string, readonly SqlFunction[]>> = {
  "Keys and values": [
    strToMap,
    keyValue,
    multiKeyValue,
    multiKeyValueColumn,
    parseKv,
    ...definedIn(logFields),
  ],
  Splitting: [
    stringSplit,
    flinkSplit,
    sparkSplit,
    splitIndex,
    splitPart,
    splitPiece,
    splitElement,
    pieceCount,
    sharedPiece,
    splitPieces,
  ],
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
    sentences,
    ...definedIn(
      textEnds,
      textPad,
      textRepeat,
      textReverse,
      textSearch,
      textRewrite,
      textMeasures,
      textKindsOfText,
      textElt,
      masking,
      textFormatString,
      textFormatNumber,
      numberFormats,
    ),
  ],
  Regexes: [...definedIn(regexFirstMatch, regexExtract, regexReplace, regexSimilarTo)],
  URLs: [...definedIn(parseUrl, urlFormEncoding, urlNetworks)],
  "Hashes and encodings": [
    ...definedIn(
      encodingHashes,
      valueHashes,
      encodingRadix,
      encodingBase64,
      encodingCharsets,
      encodingBinary,
      aes,
    ),
  ],
  JSON: [...definedIn(jsonFlinkPaths, jsonSparkPaths, fromJson, jsonTuple, jsonWriting, jsonVariant)],
  CSV: definedIn(csvText),
  "Types and names": definedIn(schemas, hiveText, inputFile, namespace),
  Numbers: [
    ...definedIn(
      mathsSigns,
      mathsRound,
      mathsWholeNumbers,
      mathsOperatorNames,
      mathsExtremes,
      mathsDoubles,
      mathsLogarithms,
      mathsBits,
      counting,
      tryArithmetic,
    ),
  ],
  "Dates and times": [
    ...definedIn(
      timeFields,
      timeFormat,
      timeRead,
      timeDifferences,
      timeTruncate,
      timeDays,
      timeOfDay,
      timeEpoch,
      timeZones,
      timeClock,
      timeWatermark,
      intervals,
      overlaps,
    ),
    timestampAdd,
    dateAdd,
    dateSub,
    addMonths,
    windowTime,
    ...shifts,
    intervalPart,
    readInstants,
    showInstants,
  ],
  "Arrays, maps and rows": [
    array,
    map,
    row,
    namedStruct,
    cardinality,
    collectionSize,
    mapEntries,
    mapKeys,
    mapValues,
    unnest,
    rowsOf,
    ...explodes,
    ...inlines,
    stack,
    dequeue,
    enqueue,
    range,
    ...definedIn(
      access,
      arraySearch,
      arraySets,
      arrayBuilding,
      arrayShapes,
      arraySort,
      arrayJoin,
      sequence,
      mapBuilding,
    ),
  ],
  Lambdas: [...higherOrderFunctions, nullIfFailing, remembered],
  Conditions: [coalesce, ifNull, nullIf, ifThenElse, ...definedIn(nullHandling, assertions)],
  "Random values": definedIn(random),
  Casts: castsByName,
  Aggregates: aggregateFunctions,
  "Window functions": windowFunctions,
  Operators: [
    ...[add, subtract, multiply, divide, remainder, integerDivide, negate, positive],
    ...[equals, notDistinct, less, lessOrEqual, greater, greaterOrEqual, isIn, inSet, inList],
    ...Object.values(logic),
    ...[cast, display, tryCast, padChars, fitLengths],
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

/** The definition behind a call in a plan. Spark's forms of query, such as UNPIVOT, bring its functions into Flink's plans. */
export function definitionOf<Kind extends SqlFunction["kind"]>(
  dialect: DialectName,
  name: string,
  kind: Kind,
): SqlFunction & { kind: Kind } {
  const found = findFunction(dialect, name) ?? findFunction("spark", name);
  if (found?.kind !== kind) throw new Error(`${name} is no ${kind} function in ${dialect}`);
  return found as SqlFunction & { kind: Kind };
}

export function callableNames(dialect: DialectName): string[] {
  return [...BY_NAME[dialect]]
    .filter(([name, each]) => !each.hidden && /^\w+$/.test(name))
    .map(([name]) => name);
}
