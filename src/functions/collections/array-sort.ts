import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import type { Expression } from "../../ir/expression.js";
import { BOOLEAN, INT, nullable, type SqlType } from "../../ir/types.js";
import type { EmitContext, ScalarFunction } from "../definition.js";
import { comparator, compareWithNulls, requireOrder } from "../ordering.js";
import { ANY, ANY_ARRAY, defaulted, optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, SPARK_ONLY } from "../shorthand.js";
import { elementType } from "./element-arguments.js";

function sorted(
  array: Value,
  ascending: Value | undefined,
  nullsFirst: Value | undefined,
  { scope: { name } }: EmitContext,
): Fragment {
  const sign = (flag: Value): Fragment =>
    flag.constant === undefined ? ts`(${flag} ? 1 : -1)` : ts`${flag.constant ? 1 : -1}`;
  const order = (nullOrder: number): Fragment =>
    comparator(name, (a, b) => {
      const compared = compareWithNulls(elementType(array), a, b, nullOrder, name);
      return !ascending || ascending.constant === true ? compared : ts`${sign(ascending)} * ${compared}`;
    });
  if (!ascending) return ts`[...${array}].sort(${order(1)})`;
  return nullsFirst
    ? ts`${runtime.placeNulls}([...${array}].sort(${order(-1)}), ${nullsFirst})`
    : ts`[...${array}].sort(${order(-1)})`;
}

const sortedType = ({ array }: { readonly array: Expression }): SqlType =>
  nullable(requireOrder(array, "a sort").type, false);

export const flinkSort = scalar({
  name: "ARRAY_SORT",
  ...FLINK_ONLY,
  summary: "The array in order. NULL is the least value, unless `nullsFirst` says where it goes.",
  examples: [["ARRAY_SORT(ARRAY[1, 3, 2], FALSE)", "[3,2,1]"]],
  parameters: { array: ANY_ARRAY, ascending: defaulted(BOOLEAN, true), nullsFirst: optional(BOOLEAN) },
  returns: sortedType,
  emit: ({ array, ascending, nullsFirst }, context) => sorted(array, ascending, nullsFirst, context),
});

export const sparkSort: ScalarFunction = {
  ...scalar({
    name: "ARRAY_SORT",
    ...SPARK_ONLY,
    summary:
      "The array in ascending order with NULLs last, or in that of a lambda, which gives below 0 where `x` comes before `y`.",
    examples: [
      ["array_sort(array(2, NULL, 1))", "[1,2,null]"],
      ["array_sort(array(1, 3, 2), (x, y) -> y - x)", "[3,2,1]"],
    ],
    parameters: { array: ANY_ARRAY, lambda: optional(ANY) },
    returns: (args) => (args.lambda ? nullable(args.array.type, false) : sortedType(args)),
    canFail: ({ lambda }) => lambda !== undefined,
    emit: ({ array, lambda }, context) =>
      lambda
        ? ts`${runtime.sortedBy}(${array}, ${lambda}, ${context.where})`
        : sorted(array, undefined, undefined, context),
  }),
  lambdaAfter: ([array, other]) =>
    array?.type.kind === "array" && !other
      ? { parameters: [elementType(array), elementType(array)], result: INT }
      : undefined,
};

export const sortArray = scalar({
  name: "SORT_ARRAY",
  ...SPARK_ONLY,
  summary: "The array in order, with NULL as the least value.",
  examples: [["sort_array(array(2, NULL, 1))", "[null,1,2]"]],
  parameters: { array: ANY_ARRAY, ascending: defaulted(BOOLEAN, true) },
  returns: sortedType,
  emit: ({ array, ascending }, context) => sorted(array, ascending, undefined, context),
});
