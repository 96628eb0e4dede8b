import { join, member, runtime, ts } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { nullable, type Field, type SqlType, type TypeOf } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { ANY_ARRAY, ANY_MAP, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { builtMap, elementType, mapOfEntries } from "./element-arguments.js";

export const fromArrays = scalar({
  name: "MAP_FROM_ARRAYS",
  ...MAY_FAIL,
  summary: "A map of keys and values, of which there must be equally many.",
  examples: [["MAP_FROM_ARRAYS(SPLIT('a;b', ';'), SPLIT('1;2', ';'))", '{"a":"1","b":"2"}']],
  parameters: { keys: ANY_ARRAY, values: ANY_ARRAY },
  returns: ({ keys, values }, site) => builtMap(elementType(keys), elementType(values), site),
  emit: ({ keys, values }, context) =>
    mapOfEntries(ts`${runtime.pairUp}(${keys}, ${values}, ${context.where})`, context),
});

const entryFields = (array: { readonly type: SqlType }): readonly Field[] =>
  (elementType(array) as TypeOf<"row">).fields;

export const fromEntries = scalar({
  name: "MAP_FROM_ENTRIES",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "A map of rows that each hold a key and a value. NULL if a row is.",
  examples: [["map_from_entries(array(struct('a', 1)))", '{"a":1}']],
  parameters: {
    rows: {
      label: "an ARRAY of ROWs with two fields",
      accepts: (type: SqlType) =>
        type.kind === "array" && type.element.kind === "row" && type.element.fields.length === 2,
    },
  },
  returns: ({ rows }, site) =>
    nullable(builtMap(entryFields(rows)[0]!.type, entryFields(rows)[1]!.type, site)),
  emit({ rows }, context) {
    const entry = arrow(
      context.scope.name,
      "entry",
      (row) => ts`[${join(entryFields(rows).map(({ name }) => member(row, name)))}]`,
    );
    return ts`(${runtime.positionInArray}(${rows}, null) > 0 ? null : ${mapOfEntries(ts`${runtime.presentElements}(${rows}).map(${entry})`, context)})`;
  },
});

function merger(documented: Documented): ScalarFunction {
  return scalar({
    ...documented,
    parameters: { map: repeated(ANY_MAP) },
    coerce: ({ map }, site) => unify(map, documented.name, site).args,
    returns: ({ map }) => nullable(map[0]!.type, false),
    canFail: (_, { dialect }) => !isFlink(dialect),
    emit: ({ map }, context) => mapOfEntries(ts`[${join(map.map((each) => ts`...${each}`))}]`, context),
  });
}

export const mergers = [
  merger({
    name: "MAP_UNION",
    ...FLINK_ONLY,
    summary: "The entries of all the maps. The last repeated key wins.",
    examples: [["MAP_UNION(MAP['a', 1], MAP['a', 2])", '{"a":2}']],
  }),
  merger({
    name: "MAP_CONCAT",
    ...SPARK_ONLY,
    summary: "The entries of all the maps. A repeated key is an error.",
    examples: [["map_concat(map('a', 1), map('b', 2))", '{"a":1,"b":2}']],
  }),
];
