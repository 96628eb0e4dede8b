import { translateJavaPattern } from "../../../templates/text/java-regex.js";
import { runtime, ts } from "../../code/fragment.js";
import { spanValue, type ByteSpan, type Value } from "../../code/value.js";
import { constantOf, constantText, type Expression } from "../../ir/expression.js";
import { arrayOf, INT, nullable, STRING } from "../../ir/types.js";
import type { CallSite, EmitContext, ScalarFunction } from "../definition.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, invoke, isFlink, SPARK_ONLY } from "../shorthand.js";
import { orEmptySpan } from "../spans/span-values.js";
import { checkPattern, matchCode, patternCode } from "./pattern-argument.js";
import { spanMatch } from "./span-groups.js";

type Arguments = Record<"text" | "regex" | "group", Expression>;

function canFail({ regex, group }: Arguments): boolean {
  const [pattern, index] = [constantText(regex), constantOf(group)];
  return (
    pattern === undefined ||
    typeof index !== "number" ||
    translateJavaPattern(pattern).groups[index] === undefined
  );
}

const EXTRACTION = {
  coerce: ({ text, regex, group }: Arguments, site: CallSite): Expression[] => (
    checkPattern(regex, site, group),
    [text, regex, group]
  ),
  canFail,
  repeatsArguments: true,
};

/** A constant group as a span, which is NULL where it has no text. */
function groupOfSpan(
  { text, regex, group }: Record<keyof Arguments, Value>,
  { scope }: EmitContext,
): ByteSpan | undefined {
  return typeof group.constant === "number"
    ? spanMatch(scope, text, regex)?.groups[group.constant]
    : undefined;
}

export const flinkExtract = scalar({
  name: "REGEXP_EXTRACT",
  ...FLINK_ONLY,
  ...EXTRACTION,
  summary: "A group of the first match, or NULL. Group 0, the default, is the whole match.",
  examples: [["REGEXP_EXTRACT('took 15ms', '([0-9]+)ms', 1)", '"15"']],
  parameters: { text: STRING, regex: STRING, group: defaulted(INT, 0) },
  returns: nullable(STRING),
  emit: ({ text, regex, group }, context) =>
    invoke(
      runtime.groupText,
      matchCode(text, regex, context),
      patternCode(regex, context),
      group,
      false,
      context.where,
    ),
  emitOnSpans(args, context) {
    const group = groupOfSpan(args, context);
    return group && spanValue(group, context.type, context.hint);
  },
});

export const matchGroup: ScalarFunction = {
  ...flinkExtract,
  name: "MATCH GROUP",
  dialects: ["flink", "spark"],
  hidden: true,
  summary: "A field of a log that a regex reads.",
  examples: [],
  resolve: (args, site) => ({ ...flinkExtract.resolve(args, site), name: "MATCH GROUP" }) as Expression,
};

export const sparkExtract = scalar({
  name: "REGEXP_EXTRACT",
  ...SPARK_ONLY,
  ...EXTRACTION,
  summary: "A group of the first match, by default the first, or an empty string.",
  examples: [["regexp_extract('took 15ms', '([0-9]+)ms')", '"15"']],
  parameters: { text: STRING, regex: STRING, group: defaulted(INT, 1) },
  returns: STRING,
  emit: ({ text, regex, group }, context) =>
    ts`(${invoke(runtime.groupText, matchCode(text, regex, context), patternCode(regex, context), group, true, context.where)} ?? "")`,
  emitOnSpans(args, context) {
    const group = groupOfSpan(args, context);
    return group && orEmptySpan(group, args.text.span!, context);
  },
});

export const extractAll = scalar({
  name: "REGEXP_EXTRACT_ALL",
  ...EXTRACTION,
  summary: "A group of every match, by default the first.",
  examples: [["REGEXP_EXTRACT_ALL('a=1;b=2', '([a-z])=')", '["a","b"]']],
  parameters: { text: STRING, regex: STRING, group: defaulted(INT, 1) },
  returns: (_, { dialect }) => nullable(arrayOf(nullable(STRING, isFlink(dialect))), isFlink(dialect)),
  emit: ({ text, regex, group }, context) =>
    invoke(
      isFlink(context.dialect) ? runtime.flinkExtractAll : runtime.sparkExtractAll,
      text,
      patternCode(regex, context),
      group,
      context.where,
    ),
});
