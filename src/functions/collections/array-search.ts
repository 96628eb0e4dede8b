import { runtime, ts } from "../../code/fragment.js";
import { orNull } from "../../code/value.js";
import { BIGINT, BOOLEAN, INT, nullable } from "../../ir/types.js";
import { comparator, compareCode, requireOrder } from "../ordering.js";
import { ANY, ANY_ARRAY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { elementType, withElement } from "./element-arguments.js";

const SEARCH = { parameters: { array: ANY_ARRAY, value: ANY }, coerce: withElement };

export const flinkContains = scalar({
  name: "ARRAY_CONTAINS",
  ...FLINK_ONLY,
  ...SEARCH,
  summary: "Whether the array holds the value, which may be NULL.",
  examples: [["ARRAY_CONTAINS(ARRAY[1, 2], 2)", "true"]],
  returns: ({ array }) => nullable(BOOLEAN, array.type.nullable),
  handlesNull: true,
  emit: ({ array, value }, { type }) => ({
    type,
    present: array.present,
    code: ts`(${runtime.positionInArray}(${array}, ${orNull(value)}) > 0)`,
  }),
});

export const sparkContains = scalar({
  name: "ARRAY_CONTAINS",
  ...SPARK_ONLY,
  ...SEARCH,
  summary: "Whether the array holds the value. NULL if it doesn't but holds a NULL.",
  examples: [["array_contains(array(1, NULL), 2)", "null"]],
  returns: nullable(BOOLEAN),
  emit: ({ array, value }) => ts`${runtime.sparkArrayContains}(${array}, ${value})`,
});

export const position = scalar({
  name: "ARRAY_POSITION",
  ...SEARCH,
  summary: "Where the value first stands, counted from 1, or 0.",
  examples: [["ARRAY_POSITION(SPLIT('a;b', ';'), 'b')", "2"]],
  returns: (_, { dialect }) => (isFlink(dialect) ? INT : BIGINT),
  emit: ({ array, value }) => ts`${runtime.positionInArray}(${array}, ${value})`,
});

export const remove = scalar({
  name: "ARRAY_REMOVE",
  ...SEARCH,
  summary: "The array without the elements that equal the value. A NULL value removes NULLs in Flink.",
  examples: [["ARRAY_REMOVE(SPLIT('a;;b', ';'), '')", '["a","b"]']],
  returns: ({ array, value }, { dialect }) =>
    nullable(array.type, array.type.nullable || (value.type.nullable && !isFlink(dialect))),
  handlesNull: true,
  emit: ({ array, value }, { dialect, type, present }) => ({
    type,
    present: isFlink(dialect) ? array.present : present,
    code: ts`${runtime.withoutElement}(${array}, ${orNull(value)})`,
  }),
});

export const extremes = (
  [
    ["MAX", "greatest", 1, '"b"'],
    ["MIN", "least", -1, '"a"'],
  ] as const
).map(([suffix, which, direction, result]) =>
  scalar({
    name: `ARRAY_${suffix}`,
    summary: `The ${which} element that is not NULL.`,
    examples: [[`ARRAY_${suffix}(SPLIT('a;b', ';'))`, result]],
    parameters: { array: ANY_ARRAY },
    returns: ({ array }) => nullable(elementType(requireOrder(array, `ARRAY_${suffix}`))),
    emit: ({ array }, { scope: { name }, type }) =>
      ts`${runtime.extremeOf}(${array}, ${direction}, ${comparator(name, (a, b) => compareCode(type, a, b, name))})`,
  }),
);

export const element = scalar({
  name: "ELEMENT",
  ...FLINK_ONLY,
  ...MAY_FAIL,
  summary: "The only element, or NULL if there is none. More than one is an error.",
  examples: [["ELEMENT(ARRAY[7])", "7"]],
  parameters: { array: ANY_ARRAY },
  returns: ({ array }) => nullable(elementType(array)),
  emit: ({ array }, { where }) =>
    ts`(${array}.length > 1 ? ${runtime.failRow}("the array has more than one element", ${where}) : (${array}[0] ?? null))`,
});
