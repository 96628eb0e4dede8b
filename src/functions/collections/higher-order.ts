import { NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull, type Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import { arrayOf, BOOLEAN, INT, loosened, mapOf, nullable, typeName, type SqlType } from "../../ir/types.js";
import { resultOf } from "../control/deferred.js";
import type { EmitContext, LambdaSignature, ScalarFunction } from "../definition.js";
import {
  ANY,
  ANY_ARRAY,
  ANY_MAP,
  bindArguments,
  nameArguments,
  optional,
  type Named,
  type Parameters,
  type TypeClass,
} from "../parameters.js";
import { scalar, type ScalarDefinition } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { builtMap, elementType, mapOfEntries, mapType, typeOfArray } from "./element-arguments.js";

const FUNCTION: TypeClass = { label: "a lambda", accepts: () => true };

/** A Spark function with lambdas. `lambdas` gives the signature of each, from the arguments before it. */
function higherOrder<const Declared extends Parameters>(
  definition: ScalarDefinition<Declared>,
  lambdas: { [Name in keyof Declared]?: (args: Named<Declared, Expression>) => LambdaSignature },
): ScalarFunction {
  const { name, parameters } = definition;
  const names = Object.keys(parameters);
  return {
    // A lambda may read columns that can fail, so the call is never moved or dropped.
    ...scalar({ ...definition, ...SPARK_ONLY, ...MAY_FAIL }),
    lambdaAfter(before, site) {
      const declared = Object.fromEntries(Object.entries(parameters).slice(0, before.length));
      return lambdas[names[before.length] ?? ""]?.(
        nameArguments(parameters, bindArguments(name, declared, before, site)),
      );
    },
  };
}

const ON_ARRAY = { array: ANY_ARRAY, lambda: FUNCTION };
const ON_MAP = { map: ANY_MAP, lambda: FUNCTION };
const entryOf = (map: Expression): SqlType[] => [mapType(map).key, mapType(map).value];
/** Any turn of a fold may bring in a NULL, though Spark lets none be a key. */
const foldedType = (start: Expression | Value): SqlType => loosened(start.type, { keepsKeys: true });
const STR_MAP = "str_to_map('a:1,b:2')";

/** Code over the `[key, value, result]` triples of a map and a lambda. */
function fromTriples(
  map: Value,
  lambda: Value,
  context: EmitContext,
  entry: (triple: Fragment) => Fragment,
  keep?: (triple: Fragment) => Fragment,
): Fragment {
  const { name } = context.scope;
  const kept = keep ? ts`.filter(${arrow(name, "entry", keep)})` : NOTHING;
  return mapOfEntries(
    ts`${runtime.mapEntriesWith}(${map}, ${lambda})${kept}.map(${arrow(name, "entry", entry)})`,
    context,
  );
}

export const higherOrderFunctions = [
  higherOrder(
    {
      name: "TRANSFORM",
      summary: "The lambda's result for each element. A second parameter gets the index, from 0.",
      examples: [["transform(array(1, 2), (x, i) -> x * 10 + i)", "[10,21]"]],
      parameters: ON_ARRAY,
      returns: ({ lambda }) => arrayOf(resultOf(lambda)),
      emit: ({ array, lambda }) => ts`${array}.map(${lambda})`,
    },
    { lambda: ({ array }) => ({ parameters: [elementType(array), INT], least: 1 }) },
  ),
  higherOrder(
    {
      name: "FILTER",
      summary: "The elements for which the lambda is TRUE. A second parameter gets the index, from 0.",
      examples: [["filter(array(1, 2), x -> x > 1)", "[2]"]],
      parameters: ON_ARRAY,
      returns: typeOfArray,
      emit: ({ array, lambda }) => ts`${array}.filter(${lambda})`,
    },
    { lambda: ({ array }) => ({ parameters: [elementType(array), INT], least: 1, result: BOOLEAN }) },
  ),
  ...(
    [
      ["EXISTS", "some", true],
      ["FORALL", "every", false],
    ] as const
  ).map(([name, quantifier, decisive]) =>
    higherOrder(
      {
        name,
        summary: `Whether the lambda is TRUE for ${quantifier} element. NULL if that depends on a NULL.`,
        examples: [[`${name.toLowerCase()}(array(1, 2), x -> x > 1)`, `${decisive}`]],
        parameters: ON_ARRAY,
        returns: nullable(BOOLEAN),
        emit: ({ array, lambda }) => ts`${runtime.testElements}(${array}, ${decisive}, ${lambda})`,
      },
      { lambda: ({ array }) => ({ parameters: [elementType(array)], result: BOOLEAN }) },
    ),
  ),
  higherOrder(
    {
      name: "AGGREGATE",
      aliases: ["REDUCE"],
      summary: "Folds the elements into `start` with `merge`, and applies `finish` to the result.",
      examples: [["aggregate(array(1, 2), 0, (sum, x) -> sum + x)", "3"]],
      parameters: { array: ANY_ARRAY, start: ANY, merge: FUNCTION, finish: optional(FUNCTION) },
      handlesNull: true,
      returns: ({ start, finish }) => nullable(finish ? resultOf(finish) : foldedType(start)),
      emit({ array, start, merge, finish }, { type }) {
        const folded = ts`${array}.reduce<${typeSyntax(foldedType(start))}>(${merge}, ${orNull(start)})`;
        return { type, present: array.present, code: finish ? ts`${finish}(${folded})` : folded };
      },
    },
    {
      merge: ({ array, start }) => ({
        parameters: [foldedType(start), elementType(array)],
        result: foldedType(start),
      }),
      finish: ({ start }) => ({ parameters: [foldedType(start)] }),
    },
  ),
  higherOrder(
    {
      name: "ZIP_WITH",
      summary:
        "The lambda's result for the elements at each position. The shorter array is filled with NULLs.",
      examples: [["zip_with(array(1, 2), array(10), (x, y) -> x + y)", "[11,null]"]],
      parameters: { array: ANY_ARRAY, other: ANY_ARRAY, lambda: FUNCTION },
      returns: ({ lambda }) => arrayOf(resultOf(lambda)),
      emit: ({ array, other, lambda }) => ts`${runtime.zipArrays}(${array}, ${other}, ${lambda})`,
    },
    {
      lambda: ({ array, other }) => ({
        parameters: [nullable(elementType(array)), nullable(elementType(other))],
      }),
    },
  ),
  higherOrder(
    {
      name: "MAP_ZIP_WITH",
      summary: "A map of the keys of both, with the lambda's result for each key and its two values.",
      examples: [["map_zip_with(map('a', 1), map('a', 2), (k, x, y) -> x + y)", '{"a":3}']],
      parameters: { map: ANY_MAP, other: ANY_MAP, lambda: FUNCTION },
      returns({ map, other, lambda }) {
        if (typeName(mapType(map).key) !== typeName(mapType(other).key))
          reject("type-mismatch", "the two maps need keys of one type", other.span, "CAST one of them");
        return mapOf(mapType(map).key, resultOf(lambda));
      },
      emit: ({ map, other, lambda }) => ts`${runtime.zipMaps}(${map}, ${other}, ${lambda})`,
    },
    {
      lambda: ({ map, other }) => ({
        parameters: [mapType(map).key, nullable(mapType(map).value), nullable(mapType(other).value)],
      }),
    },
  ),
  higherOrder(
    {
      name: "MAP_FILTER",
      summary: "The entries for which the lambda is TRUE.",
      examples: [[`map_filter(${STR_MAP}, (k, v) -> k = 'b')`, '{"b":"2"}']],
      parameters: ON_MAP,
      returns: ({ map }) => nullable(map.type, false),
      emit: ({ map, lambda }, context) =>
        fromTriples(
          map,
          lambda,
          context,
          (each) => ts`[${each}[0], ${each}[1]]`,
          (each) => ts`${each}[2]`,
        ),
    },
    { lambda: ({ map }) => ({ parameters: entryOf(map), result: BOOLEAN }) },
  ),
  higherOrder(
    {
      name: "TRANSFORM_KEYS",
      summary: "The map with each key replaced by the lambda's result.",
      examples: [[`transform_keys(${STR_MAP}, (k, v) -> upper(k))`, '{"A":"1","B":"2"}']],
      parameters: ON_MAP,
      returns: ({ map, lambda }, site) => builtMap(resultOf(lambda), mapType(map).value, site),
      emit: ({ map, lambda }, context) =>
        fromTriples(map, lambda, context, (each) => ts`[${each}[2], ${each}[1]]`),
    },
    { lambda: ({ map }) => ({ parameters: entryOf(map) }) },
  ),
  higherOrder(
    {
      name: "TRANSFORM_VALUES",
      summary: "The map with each value replaced by the lambda's result.",
      examples: [[`transform_values(${STR_MAP}, (k, v) -> CAST(v AS INT))`, '{"a":1,"b":2}']],
      parameters: ON_MAP,
      returns: ({ map, lambda }) => mapOf(mapType(map).key, resultOf(lambda)),
      emit: ({ map, lambda }, context) =>
        fromTriples(map, lambda, context, (each) => ts`[${each}[0], ${each}[2]]`),
    },
    { lambda: ({ map }) => ({ parameters: entryOf(map) }) },
  ),
];
