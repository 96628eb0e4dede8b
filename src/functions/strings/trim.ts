import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { STRING } from "../../ir/types.js";
import type { EmitContext, Example, ScalarFunction } from "../definition.js";
import { isAscii } from "../key-value/text-access.js";
import { defaulted, optional } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { cutSpan, encodableText } from "../spans/span-values.js";

const PARAMETERS = { text: STRING, characters: defaulted(STRING, " ") };

/** Trims a constant set of ASCII characters off one end of a span, or both. */
function trimSpan(
  { span }: Value,
  characters: Value,
  side: "start" | "end" | "both",
  context: EmitContext,
): Value | undefined {
  const members = encodableText(characters);
  if (!span || members === undefined || !isAscii(members)) return undefined;
  const set = context.scope.shared("trimmed", ts`${runtime.byteSet}(${members})`);
  const skip = (helper: Fragment, from: Fragment): Fragment =>
    ts`${helper}(${span.input.bytes}, ${set}, ${from}, ${span.end})`;
  const start = side === "end" ? undefined : skip(runtime.skipAnyByte, span.start);
  return cutSpan(
    span,
    { start, end: side === "start" ? undefined : (from) => skip(runtime.skipAnyByteBack, from) },
    context,
  );
}

export const btrim = scalar({
  name: "BTRIM",
  summary: "`text` without any of `characters` at either end.",
  examples: [["BTRIM('\"ok\"', '\"')", '"ok"']],
  parameters: PARAMETERS,
  returns: STRING,
  repeatsArguments: true,
  emit: ({ text, characters }) =>
    ts`${runtime.trimTrailing}(${runtime.trimLeading}(${text}, ${characters}), ${characters})`,
  emitOnSpans: ({ text, characters }, context) => trimSpan(text, characters, "both", context),
});

export const trim = macro({
  name: "TRIM",
  summary:
    "`text` without spaces at either end. `TRIM(BOTH | LEADING | TRAILING characters FROM text)` works too.",
  examples: [
    ["TRIM('  a b ')", '"a b"'],
    ["TRIM(LEADING '0' FROM '007')", '"7"'],
  ],
  parameters: { text: STRING },
  expand: ({ text }, site) => btrim.resolve([text], site),
});

/** Spark takes the characters first. */
function oneSided(name: string, end: "start" | "end", helper: Fragment, example: Example): ScalarFunction[] {
  const shared = {
    name,
    summary: `\`text\` without any of \`characters\` at its ${end}.`,
    examples: [example],
    returns: STRING,
  };
  return [
    scalar({
      ...shared,
      dialects: ["flink"],
      parameters: PARAMETERS,
      emit: ({ text, characters }) => ts`${helper}(${text}, ${characters})`,
      emitOnSpans: ({ text, characters }, context) => trimSpan(text, characters, end, context),
    }),
    scalar({
      ...shared,
      dialects: ["spark"],
      summary: `With one argument, that text without spaces at its ${end}. ${shared.summary}`,
      parameters: { characters: STRING, text: optional(STRING) },
      coerce: ({ characters, text }, { span }) =>
        text ? [characters, text] : [literal(" ", STRING, span), characters],
      emit: ({ characters, text }) => ts`${helper}(${text!}, ${characters})`,
      emitOnSpans: ({ characters, text }, context) => trimSpan(text!, characters, end, context),
    }),
  ];
}

export const oneSidedTrims = [
  ...oneSided("LTRIM", "start", runtime.trimLeading, ["LTRIM(' a ')", '"a "']),
  ...oneSided("RTRIM", "end", runtime.trimTrailing, ["RTRIM(' a ')", '" a"']),
];
