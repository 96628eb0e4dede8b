import { join, objectLiteral, runtime, ts } from "../../code/fragment.js";
import { all } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { anyNullable } from "../../ir/expression.js";
import { arrayOf, INT, nullable, rowOf, type TypeOf } from "../../ir/types.js";
import { ANY, ANY_ARRAY, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { elementType, withElement } from "./element-arguments.js";

export const arraySize = scalar({
  name: "ARRAY_SIZE",
  ...SPARK_ONLY,
  summary: "The number of elements.",
  examples: [["array_size(array(1, NULL))", "2"]],
  parameters: { array: ANY_ARRAY },
  returns: INT,
  emit: ({ array }) => ts`${array}.length`,
});

export const arrayInsert = scalar({
  name: "ARRAY_INSERT",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary:
    "The array with a value at `position`, counted from 1 or back from -1. A gap is filled with NULLs.",
  examples: [["array_insert(array(1), 3, 9)", "[1,null,9]"]],
  parameters: { array: ANY_ARRAY, position: INT, value: ANY },
  handlesNull: true,
  coerce({ array, position, value }, site) {
    const [elements, element] = withElement({ array, value }, site);
    return [elements!, position, element!];
  },
  returns: ({ array, position }) =>
    nullable(arrayOf(nullable(elementType(array))), anyNullable([array, position])),
  emit: ({ array, position, value }, { type, where }) => ({
    type,
    present: all([array.present, position.present]),
    code: ts`${runtime.insertElement}<${typeSyntax(elementType({ type }))}>(${array}, ${position}, ${orNull(value)}, ${where})`,
  }),
});

export const arraysZip = scalar({
  name: "ARRAYS_ZIP",
  ...SPARK_ONLY,
  summary: "A row for each position, with a field for each array, named after its column or else its number.",
  examples: [["arrays_zip(array(1, 2), array('a'))", '[{"0":1,"1":"a"},{"0":2,"1":null}]']],
  parameters: { array: repeated(ANY_ARRAY) },
  repeatsArguments: true,
  returns({ array }, { span }) {
    const fields = array.map((each, i) => ({
      name: each.kind === "column" || each.kind === "parameter" ? each.column.name : `${i}`,
      type: nullable(elementType(each)),
    }));
    if (new Set(fields.map(({ name }) => name)).size < fields.length)
      reject("duplicate-name", "two of these arrays have one name", span, "give one an alias in a subquery");
    return arrayOf(rowOf(fields));
  },
  emit({ array }, { scope, type }) {
    const index = scope.name("index");
    const { fields } = elementType({ type }) as TypeOf<"row">;
    const row = objectLiteral(fields.map(({ name }, i) => [name, ts`${array[i]!}?.[${index}] ?? null`]));
    return ts`Array.from({ length: Math.max(${join(array.map((each) => ts`${each}.length`))}) }, (_, ${index}) => (${row}))`;
  },
});
