import { join, ts, type Fragment } from "../../code/fragment.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import {
  containsType,
  innerTypes,
  INTEGER_BITS,
  isInteger,
  isNested,
  isTemporal,
  nullable,
  STRING,
  typeName,
  type SqlType,
} from "../../ir/types.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";
import { documentCode } from "./json-arguments.js";

function shapeCode(type: SqlType): Fragment {
  if (isInteger(type)) return ts`{ bits: ${INTEGER_BITS[type.kind]} }`;
  if (type.kind === "decimal") return ts`{ precision: ${type.precision}, scale: ${type.scale} }`;
  if (type.kind === "array") return ts`{ element: ${shapeCode(type.element)} }`;
  if (type.kind === "map") return ts`{ value: ${shapeCode(type.value)} }`;
  return type.kind === "row"
    ? ts`{ fields: [${join(type.fields.map((field) => ts`[${field.name}, ${shapeCode(field.type)}]`))}] }`
    : ts`${type.kind}`;
}

const isUnreadable = (type: SqlType): boolean =>
  isTemporal(type) ||
  type.kind === "bytes" ||
  (type.kind === "map" && type.key.kind !== "string") ||
  innerTypes(type).some((inner) => !inner.nullable);

export const fromJson = scalar({
  name: "FROM_JSON",
  ...SPARK_ONLY,
  summary:
    "A JSON text as the row, array or map that a constant schema describes. A field that doesn't fit is NULL.",
  examples: [[`from_json('{"a":1,"b":"x"}', 'a INT, b INT')`, '{"a":1,"b":null}']],
  // The parser turns the schema into a NULL of its type.
  parameters: { text: STRING, schema: ANY },
  returns({ schema: { type, span } }) {
    if (!isNested(type) || containsType(type, isUnreadable))
      reject(
        "unsupported",
        `FROM_JSON can't read ${typeName(type)}`,
        span,
        "give a STRUCT, ARRAY or MAP of strings, numbers and booleans, and CAST the rest",
      );
    return nullable(type);
  },
  handlesNull: true,
  repeatsArguments: true,
  emit({ text }, context) {
    const { scope, type, hint } = context;
    const read = ts`sparkFromJson<${typeSyntax(nullable(type, false))}>(${text}, ${documentCode(text, context)}, ${scope.shared("schema", ts`${shapeCode(type)} as const`)})`;
    return heldValue(
      scope.constant(hint, orNull({ type, present: text.present, code: read }, scope), {
        type: typeSyntax(type),
      }),
      type,
    );
  },
});
