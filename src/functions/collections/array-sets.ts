import { runtime, ts } from "../../code/fragment.js";
import type { Expression } from "../../ir/expression.js";
import { BOOLEAN, nullable } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { CallSite } from "../definition.js";
import { ANY_ARRAY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";
import { typeOfArray } from "./element-arguments.js";

const TWO_ARRAYS = {
  parameters: { array: ANY_ARRAY, other: ANY_ARRAY },
  coerce: ({ array, other }: Record<"array" | "other", Expression>, site: CallSite): Expression[] =>
    unify([array, other], "an array function", site).args,
};
const SAMPLES = "SPLIT('a;b;b', ';'), SPLIT('b;c', ';')";

export const distinct = scalar({
  name: "ARRAY_DISTINCT",
  summary: "The array without repeats.",
  examples: [["ARRAY_DISTINCT(SPLIT('b;a;b', ';'))", '["b","a"]']],
  parameters: { array: ANY_ARRAY },
  returns: typeOfArray,
  emit: ({ array }) => ts`${runtime.distinctElements}(${array})`,
});

export const union = scalar({
  name: "ARRAY_UNION",
  ...TWO_ARRAYS,
  summary: "The distinct elements of both.",
  examples: [[`ARRAY_UNION(${SAMPLES})`, '["a","b","c"]']],
  returns: typeOfArray,
  emit: ({ array, other }) => ts`${runtime.distinctElements}([...${array}, ...${other}])`,
});

export const intersect = scalar({
  name: "ARRAY_INTERSECT",
  ...TWO_ARRAYS,
  summary: "The distinct elements that both have.",
  examples: [[`ARRAY_INTERSECT(${SAMPLES})`, '["b"]']],
  returns: typeOfArray,
  emit: ({ array, other }) => ts`${runtime.elementsAmong}(${array}, ${other}, true)`,
});

export const except = scalar({
  name: "ARRAY_EXCEPT",
  ...TWO_ARRAYS,
  summary: "The distinct elements that `other` lacks.",
  examples: [[`ARRAY_EXCEPT(${SAMPLES})`, '["a"]']],
  returns: typeOfArray,
  emit: ({ array, other }) => ts`${runtime.elementsAmong}(${array}, ${other}, false)`,
});

export const overlap = scalar({
  name: "ARRAYS_OVERLAP",
  ...SPARK_ONLY,
  ...TWO_ARRAYS,
  summary: "Whether the two share an element. NULL if only a NULL could be one.",
  examples: [[`arrays_overlap(${SAMPLES})`, "true"]],
  returns: nullable(BOOLEAN),
  emit: ({ array, other }) => ts`${runtime.arraysOverlap}(${array}, ${other})`,
});
