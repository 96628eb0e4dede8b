import { join, member, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { orNull, type Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { isCall, type Expression } from "../../ir/expression.js";
import {
  BOOLEAN,
  containsType,
  isInteger,
  isNested,
  isTemporal,
  STRING,
  typeName,
  type SqlType,
} from "../../ir/types.js";
import type { CallSite, Documented, EmitContext, ScalarFunction } from "../definition.js";
import { ANY, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, isFlink, requireConstant, SPARK_ONLY } from "../shorthand.js";

/** Code for the JSON text of a present value. */
function asJson(type: SqlType, value: Fragment, context: EmitContext): Fragment {
  const { dialect, scope } = context;
  const sorts = isFlink(dialect);
  const part = (inner: SqlType, code: Fragment, absent: string | null): Fragment =>
    inner.kind === "null"
      ? ts`${absent}`
      : inner.nullable
        ? ts`(${code} == null ? ${absent} : ${asJson(inner, code, context)})`
        : asJson(inner, code, context);
  switch (type.kind) {
    case "string":
    case "date":
      return ts`quoteJsonText(${value})`;
    case "timestamp":
      return ts`quoteJsonText(padFraction(${value}, 3).slice(0, 23).replace(" ", "T") + ${type.zoned ? "Z" : ""})`;
    case "bytes":
      return ts`quoteJsonText(toBase64(${value}))`;
    case "float":
    case "double":
      return ts`doubleAsJson(${type.kind === "float" ? ts`shortestFloat(${value})` : value})`;
    case "decimal":
      return sorts ? value : ts`bigDecimalText(${value})`;
    case "array":
      return ts`("[" + ${value}.map(${arrow(scope.name, "element", (element) => part(type.element, element, "null"))}).join() + "]")`;
    case "map":
      return ts`objectAsJson(Array.from(${value}, ${arrow(scope.name, "entry", (entry) => ts`[String(${entry}[0]), ${part(type.value, ts`${entry}[1]`, "null")}] as const`)}), ${sorts})`;
    case "row": {
      const members = (row: Fragment): Fragment[] =>
        type.fields.map(
          (field) => ts`[${field.name}, ${part(field.type, member(row, field.name), sorts ? "null" : null)}]`,
        );
      return ts`convertRow(${value}, ${arrow(scope.name, "fields", (row) => ts`objectAsJson([${join(members(row))}], ${sorts})`)})`;
    }
    default:
      return ts`String(${value})`;
  }
}

function writer(documented: Documented): ScalarFunction {
  return scalar({
    ...documented,
    parameters: { value: ANY },
    returns({ value }, { dialect }) {
      const isUnwritable = (type: SqlType): boolean =>
        type.kind === "time" ||
        (isTemporal(type) && isFlink(dialect)) ||
        (type.kind === "map" && type.key.kind !== "string" && !isInteger(type.key));
      if (containsType(value.type, isUnwritable) || (!isFlink(dialect) && !isNested(value.type)))
        reject(
          "unsupported",
          `${typeName(value.type)} can't be written as JSON here`,
          value.span,
          "CAST times and keys to STRING",
        );
      return STRING;
    },
    emit: ({ value }, context) => asJson(value.type, value.code, context),
  });
}

export const jsonString = writer({
  name: "JSON_STRING",
  ...FLINK_ONLY,
  summary: "A value as JSON, with keys sorted.",
  examples: [["JSON_STRING(ARRAY[1, 2])", '"[1,2]"']],
});
export const toJson = writer({
  name: "TO_JSON",
  ...SPARK_ONLY,
  summary: "A row, array or map as JSON. A row's NULL fields are left out.",
  examples: [["to_json(array(1, NULL))", '"[1,null]"']],
});

/** A constructor written directly inside another is JSON already. */
const embedded = (value: Expression, site: CallSite): Expression =>
  isCall(value, "JSON_OBJECT", "JSON_ARRAY") ? value : jsonString.resolve([value], site);
const orAbsent = (json: Value, keepsNulls: Value): Fragment =>
  !keepsNulls.constant || json.present === ALWAYS
    ? orNull(json)
    : json.present === NEVER
      ? ts`"null"`
      : ts`(${json.present.no} ? "null" : ${json})`;

export const jsonObject: ScalarFunction = {
  ...scalar({
    name: "JSON_OBJECT",
    ...FLINK_ONLY,
    summary: "A JSON object, with its keys sorted. NULLs are kept unless `ABSENT ON NULL` follows.",
    examples: [["JSON_OBJECT('n' VALUE 1)", '"{\\"n\\":1}"']],
    parameters: { keepsNulls: BOOLEAN, member: repeated(ANY, 0) },
    coerce: (args, site) => [
      args.keepsNulls,
      ...args.member.map((each, i) =>
        i % 2 === 0 ? (requireConstant(each, "a key"), each) : embedded(each, site),
      ),
    ],
    returns: STRING,
    handlesNull: true,
    emit: (args) =>
      ts`objectAsJson([${join(args.member.flatMap((key, i) => (i % 2 === 0 ? ts`[${key}, ${orAbsent(args.member[i + 1]!, args.keepsNulls)}]` : [])))}], true)`,
  }),
  signature: "[KEY] key VALUE value, ...",
};

export const jsonArray: ScalarFunction = {
  ...scalar({
    name: "JSON_ARRAY",
    ...FLINK_ONLY,
    summary: "A JSON array. NULLs are left out unless `NULL ON NULL` follows.",
    examples: [["JSON_ARRAY(1, JSON_ARRAY(TRUE))", '"[1,[true]]"']],
    parameters: { keepsNulls: BOOLEAN, value: repeated(ANY, 0) },
    coerce: ({ keepsNulls, value }, site) => [keepsNulls, ...value.map((each) => embedded(each, site))],
    returns: STRING,
    handlesNull: true,
    emit: ({ keepsNulls, value }) =>
      ts`("[" + joinPresent([${join(value.map((each) => orAbsent(each, keepsNulls)))}], ",") + "]")`,
  }),
  signature: "value, ...",
};

export const jsonQuote = scalar({
  name: "JSON_QUOTE",
  ...FLINK_ONLY,
  summary: "A text as a JSON string, in ASCII.",
  examples: [["JSON_QUOTE('a')", '"\\"a\\""']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`flinkJsonQuote(${text})`,
});

export const jsonUnquote = scalar({
  name: "JSON_UNQUOTE",
  ...FLINK_ONLY,
  summary: "The text that a JSON string stands for. Any other text stays as it is.",
  examples: [[`JSON_UNQUOTE('"a"')`, '"a"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`flinkJsonUnquote(${text})`,
});
