import { join, runtime, ts } from "../../code/fragment.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull } from "../../code/value.js";
import { arrayOf, INT, nullable, type SqlType } from "../../ir/types.js";
import { unify } from "../coercion.js";
import { ANY, ANY_ARRAY, optional, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, invoke, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { elementType, typeOfArray, withElement } from "./element-arguments.js";

export const extenders = (["APPEND", "PREPEND"] as const).map((verb) =>
  scalar({
    name: `ARRAY_${verb}`,
    summary: `The array with a value, which may be NULL, at its ${verb === "APPEND" ? "end" : "start"}.`,
    examples: [[`ARRAY_${verb}(SPLIT('a', ';'), 'b')`, verb === "APPEND" ? '["a","b"]' : '["b","a"]']],
    parameters: { array: ANY_ARRAY, value: ANY },
    coerce: withElement,
    handlesNull: true,
    returns: ({ array, value }) =>
      nullable(
        arrayOf(nullable(elementType(array), elementType(array).nullable || value.type.nullable)),
        array.type.nullable,
      ),
    emit: ({ array, value }, { type }) => ({
      type,
      present: array.present,
      code: verb === "APPEND" ? ts`[...${array}, ${orNull(value)}]` : ts`[${orNull(value)}, ...${array}]`,
    }),
  }),
);

export const arrayConcat = scalar({
  name: "ARRAY_CONCAT",
  summary: "The elements of all the arrays. Spark's CONCAT does this too.",
  examples: [["ARRAY_CONCAT(SPLIT('a', ';'), SPLIT('b', ';'))", '["a","b"]']],
  parameters: { array: repeated(ANY_ARRAY) },
  coerce: ({ array }, site) => unify(array, "ARRAY_CONCAT", site).args,
  returns: ({ array }) => nullable(array[0]!.type, false),
  emit: ({ array }) => ts`[${join(array.map((each) => ts`...${each}`))}]`,
});

export const arrayReverse = scalar({
  name: "ARRAY_REVERSE",
  ...FLINK_ONLY,
  summary: "The array backwards.",
  examples: [["ARRAY_REVERSE(ARRAY[1, 2])", "[2,1]"]],
  parameters: { array: ANY_ARRAY },
  returns: typeOfArray,
  emit: ({ array }) => ts`[...${array}].reverse()`,
});

export const flinkSlice = scalar({
  name: "ARRAY_SLICE",
  ...FLINK_ONLY,
  summary: "The elements from `start` to `end`, both counted from 1 or back from -1.",
  examples: [["ARRAY_SLICE(ARRAY[1, 2, 3], 2)", "[2,3]"]],
  parameters: { array: ANY_ARRAY, start: INT, end: optional(INT) },
  returns: typeOfArray,
  emit: ({ array, start, end }) => invoke(runtime.flinkSlice, array, start, end),
});

export const sparkSlice = scalar({
  name: "SLICE",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "`length` elements from `start`, counted from 1 or back from -1.",
  examples: [["slice(array(1, 2, 3), -2, 1)", "[2]"]],
  parameters: { array: ANY_ARRAY, start: INT, length: INT },
  returns: typeOfArray,
  emit: ({ array, start, length }, { where }) =>
    ts`${runtime.sparkSlice}(${array}, ${start}, ${length}, ${where})`,
});

export const compact = scalar({
  name: "ARRAY_COMPACT",
  ...SPARK_ONLY,
  summary: "The array without its NULLs.",
  examples: [["array_compact(array(1, NULL))", "[1]"]],
  parameters: { array: ANY_ARRAY },
  returns: typeOfArray,
  emit: ({ array }) => ts`${runtime.presentElements}(${array})`,
});

export const flatten = scalar({
  name: "FLATTEN",
  ...SPARK_ONLY,
  summary: "The elements of the inner arrays. NULL if one of those is.",
  examples: [["flatten(array(array(1), array(2)))", "[1,2]"]],
  parameters: {
    arrays: {
      label: "an ARRAY of ARRAYs",
      accepts: (type: SqlType) => type.kind === "array" && type.element.kind === "array",
    },
  },
  returns: ({ arrays }) => nullable(elementType(arrays)),
  emit: ({ arrays }) => ts`${runtime.flattenArrays}(${arrays})`,
});

export const arrayRepeat = scalar({
  name: "ARRAY_REPEAT",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "An array of a value, which may be NULL, `count` times.",
  examples: [["array_repeat('a', 2)", '["a","a"]']],
  parameters: { value: ANY, count: INT },
  returns: ({ value, count }) => nullable(arrayOf(value.type), count.type.nullable),
  handlesNull: true,
  emit: ({ value, count }, { type, where }) => ({
    type,
    present: count.present,
    code: ts`${runtime.repeatElement}<${typeSyntax(value.type)}>(${orNull(value)}, ${count}, ${where})`,
  }),
});
