import { ts } from "../../code/fragment.js";
import { nullable, type TypeOf } from "../../ir/types.js";
import { comparator, compareWithNulls, requireOrder } from "../ordering.js";
import { ANY_ARRAY } from "../parameters.js";
import { scalar } from "../scalar.js";

export const arraySort = scalar({
  name: "ARRAY_SORT",
  summary: "An array in ascending order. NULLs come first in Flink, and last in Spark.",
  examples: [["ARRAY_SORT(SPLIT('b;a', ';'))", '["a","b"]']],
  parameters: { array: ANY_ARRAY },
  returns: ({ array }) => nullable(requireOrder(array, "ARRAY_SORT").type, false),
  emit({ array }, { dialect, scope: { name } }) {
    const { element } = array.type as TypeOf<"array">;
    const nullOrder = dialect.name === "flink" ? -1 : 1;
    return ts`[...${array}].sort(${comparator(name, (a, b) => compareWithNulls(element, a, b, nullOrder, name))})`;
  },
});
