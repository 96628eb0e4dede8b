import { join, member, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { canonicalText } from "../../code/representations/canonical.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { orNull, type Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, isCall, type Expression } from "../../ir/expression.js";
import {
  BOOLEAN,
  containsType,
  isInteger,
  isNested,
  isTemporal,
  nullable,
  STRING,
  typeName,
  type SqlType,
} from "../../ir/types.js";
import { asPrinted, toText } from "../cast/to-string.js";
import type { CallSite, Documented, EmitContext, ScalarFunction } from "../definition.js";
import {
  oneOf,
  optionsArgument,
  optionsOf,
  writeTimeText,
  WRITING_OPTIONS,
  type FormatOptions,
  type OptionCheck,
} from "../format-options.js";
import { ANY, optional, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, isFlink, MAY_FAIL, requireConstant, SPARK_ONLY } from "../shorthand.js";

/** Code for the JSON text of a present value. */
function asJson(type: SqlType, value: Fragment, options: FormatOptions, context: EmitContext): Fragment {
  const { dialect, scope } = context;
  const sorts = isFlink(dialect);
  const part = (inner: SqlType, code: Fragment, absent: string | null): Fragment =>
    inner.kind === "null"
      ? ts`${absent}`
      : inner.nullable
        ? ts`(${code} == null ? ${absent} : ${asJson(inner, code, options, context)})`
        : asJson(inner, code, options, context);
  switch (type.kind) {
    case "string":
      return ts`${runtime.quoteJsonText}(${value})`;
    case "date":
    case "timestamp":
      return sorts && type.kind === "timestamp"
        ? ts`${runtime.quoteJsonText}(${canonicalText(type, value)}.replace(" ", "T") + ${type.zoned ? "Z" : ""})`
        : ts`${runtime.quoteJsonText}(${writeTimeText(value, type, options, context)})`;
    case "interval":
      return ts`${runtime.quoteJsonText}(${toText(type, { ...context, name: scope.name })!(value)})`;
    case "bytes":
      return ts`${runtime.quoteJsonText}(${runtime.toBase64}(${value}))`;
    case "float":
    case "double":
      return ts`${runtime.doubleToJson}(${asPrinted(type, value)})`;
    case "decimal":
      return sorts
        ? canonicalText(type, value)
        : ts`${runtime.bigDecimalText}(${canonicalText(type, value)})`;
    case "array":
      return ts`("[" + ${value}.map(${arrow(scope.name, "element", (element) => part(type.element, element, "null"))}).join() + "]")`;
    case "map":
      return ts`${runtime.objectAsJson}(Array.from(${value}, ${arrow(scope.name, "entry", (entry) => ts`[String(${entry}[0]), ${part(type.value, ts`${entry}[1]`, "null")}] as const`)}), ${sorts})`;
    case "row": {
      if (type.isVariant) return ts`${value}.json`;
      const absent = sorts || options.ignoreNullFields === "FALSE" ? "null" : null;
      const object = (row: Fragment): Fragment =>
        objectCode(
          type.fields.map(({ name, type: inner }) => [name, part(inner, member(row, name), absent)]),
          sorts,
        );
      return ts`${runtime.convertRow}(${value}, ${arrow(scope.name, "fields", object)})`;
    }
    default:
      return ts`String(${value})`;
  }
}

/** An object whose keys are constants, and so are sorted here. The last of a repeated key is then kept. */
function objectCode(members: readonly (readonly [key: string, json: Fragment])[], sorts: boolean): Fragment {
  const ordered = sorts ? [...new Map(members)].sort(([a], [b]) => (a < b ? -1 : 1)) : members;
  return ts`${runtime.objectAsJson}([${join(ordered.map(([key, json]) => ts`[${key}, ${json}]`))}], false)`;
}

const WITH_OPTIONS = { value: ANY, options: optional(ANY) };

function writer(documented: Documented, known?: Readonly<Record<string, OptionCheck>>): ScalarFunction {
  return scalar({
    ...documented,
    parameters: (known ? WITH_OPTIONS : { value: ANY }) as typeof WITH_OPTIONS,
    coerce: ({ value, options }, site) => (known ? [value, optionsArgument(options, known, site)] : [value]),
    // An instant may lie outside the years that a zone's clocks can show.
    canFail: ({ value, options }, { session }) =>
      known !== undefined &&
      (session.timeZone !== "UTC" || constantText(options) !== "{}") &&
      containsType(value.type, isTemporal),
    returns({ value }, { dialect }) {
      const isUnwritable = (type: SqlType): boolean =>
        type.kind === "time" ||
        ((type.kind === "date" || type.kind === "interval") && isFlink(dialect)) ||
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
    emit: ({ value, options }, context) => asJson(value.type, value.code, optionsOf(options), context),
  });
}

export const jsonString = writer({
  name: "JSON_STRING",
  ...FLINK_ONLY,
  summary: "A value as JSON, with keys sorted.",
  examples: [["JSON_STRING(ARRAY[1, 2])", '"[1,2]"']],
});
export const toJson = writer(
  {
    name: "TO_JSON",
    ...SPARK_ONLY,
    summary: "A row, array or map as JSON. A row's NULL fields are left out.",
    examples: [["to_json(array(1, NULL))", '"[1,null]"']],
  },
  { ...WRITING_OPTIONS, ignoreNullFields: oneOf("TRUE", "FALSE") },
);

export const rawJson = scalar({
  name: "JSON",
  ...FLINK_ONLY,
  ...MAY_FAIL,
  summary: "Inside JSON_OBJECT or JSON_ARRAY: a text that is JSON already. A blank one is NULL.",
  examples: [["JSON_ARRAY(JSON('[1, 2]'))", '"[[1,2]]"']],
  parameters: { text: STRING },
  returns: nullable(STRING),
  emit({ text }, { where }) {
    const root = ts`(${runtime.parseJsonDocument}(${text}, false) ?? ${runtime.failValue}(${text}, "JSON", ${where})).root`;
    return ts`(${text}.trim() === "" ? null : ${runtime.printJsonNode}(${root}, true))`;
  },
});

/** A constructor written directly inside another is JSON already. */
const embedded = (value: Expression, site: CallSite): Expression =>
  isCall(value, "JSON_OBJECT", "JSON_ARRAY", "JSON") ? value : jsonString.resolve([value], site);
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
      objectCode(
        args.member.flatMap((key, i) =>
          i % 2 === 0
            ? [[key.constant as string, orAbsent(args.member[i + 1]!, args.keepsNulls)] as const]
            : [],
        ),
        true,
      ),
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
      ts`("[" + ${runtime.joinPresent}([${join(value.map((each) => orAbsent(each, keepsNulls)))}], ",") + "]")`,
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
  emit: ({ text }) => ts`${runtime.flinkJsonQuote}(${text})`,
});

export const jsonUnquote = scalar({
  name: "JSON_UNQUOTE",
  ...FLINK_ONLY,
  summary: "The text that a JSON string stands for. Any other text stays as it is.",
  examples: [[`JSON_UNQUOTE('"a"')`, '"a"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${runtime.flinkJsonUnquote}(${text})`,
});
