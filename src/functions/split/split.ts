import { NOTHING, runtime, ts } from "../../code/fragment.js";
import { arrayOf, INT, nullable, STRING } from "../../ir/types.js";
import { checkRegex, regexArgument } from "../key-value/delimiter.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";

export const flinkSplit = scalar({
  name: "SPLIT",
  dialects: ["flink"],
  summary: "The pieces of `text`. `separator` is plain text, and an empty one gives the characters.",
  examples: [
    ["SPLIT('a||b', '|')", '["a","","b"]'],
    ["SPLIT('', '|')", "[]"],
  ],
  parameters: { text: STRING, separator: STRING },
  returns: arrayOf(nullable(STRING)),
  emit: ({ text, separator }) => ts`${runtime.flinkSplit}(${text}, ${separator})`,
});

export const sparkSplit = scalar({
  name: "SPLIT",
  dialects: ["spark"],
  summary:
    "The pieces of `text` between matches of a Java regex, and at most `limit` of them if that is positive.",
  examples: [["split('a,b;c', '[,;]', 2)", '["a","b;c"]']],
  parameters: { text: STRING, regex: STRING, limit: defaulted(INT, -1) },
  coerce: ({ text, regex, limit }, site) => [text, checkRegex(regex, site), limit],
  returns: arrayOf(STRING),
  canFail: ({ regex }) => regex.kind !== "literal",
  emit: ({ text, regex, limit }, context) =>
    ts`${runtime.sparkSplit}(${text}, ${regexArgument(regex, context)}${limit.constant === -1 ? NOTHING : ts`, ${limit}`})`,
});
