import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { literal } from "../../ir/expression.js";
import { STRING } from "../../ir/types.js";
import type { Example, ScalarFunction } from "../definition.js";
import { defaulted, optional } from "../parameters.js";
import { macro, scalar } from "../scalar.js";

const PARAMETERS = { text: STRING, characters: defaulted(STRING, " ") };

export const btrim = scalar({
  name: "BTRIM",
  summary: "`text` without any of `characters` at either end.",
  examples: [["BTRIM('\"ok\"', '\"')", '"ok"']],
  parameters: PARAMETERS,
  returns: STRING,
  repeatsArguments: true,
  emit: ({ text, characters }) =>
    ts`${runtime.trimTrailing}(${runtime.trimLeading}(${text}, ${characters}), ${characters})`,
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
function oneSided(name: string, end: string, helper: Fragment, example: Example): ScalarFunction[] {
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
    }),
    scalar({
      ...shared,
      dialects: ["spark"],
      summary: `With one argument, that text without spaces at its ${end}. ${shared.summary}`,
      parameters: { characters: STRING, text: optional(STRING) },
      coerce: ({ characters, text }, { span }) =>
        text ? [characters, text] : [literal(" ", STRING, span), characters],
      emit: ({ characters, text }) => ts`${helper}(${text!}, ${characters})`,
    }),
  ];
}

export const oneSidedTrims = [
  ...oneSided("LTRIM", "start", runtime.trimLeading, ["LTRIM(' a ')", '"a "']),
  ...oneSided("RTRIM", "end", runtime.trimTrailing, ["RTRIM(' a ')", '" a"']),
];
