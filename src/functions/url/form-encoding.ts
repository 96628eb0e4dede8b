import { runtime, ts } from "../../code/fragment.js";
import { nullable, STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";
import { isFlink, SPARK_ONLY } from "../shorthand.js";

export const urlEncode = scalar({
  name: "URL_ENCODE",
  summary: "`text` as a form encodes it, with `+` for a space.",
  examples: [["URL_ENCODE('a b&c')", '"a+b%26c"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${runtime.encodeForm}(${text})`,
});

export const urlDecode = scalar({
  name: "URL_DECODE",
  summary: "Undoes URL_ENCODE. A broken `%` gives NULL in Flink, and an error in Spark.",
  examples: [["URL_DECODE('a+b%26c')", '"a b&c"']],
  parameters: { text: STRING },
  returns: (_, { dialect }) => nullable(STRING, isFlink(dialect)),
  canFail: (_, { dialect }) => !isFlink(dialect),
  emit: ({ text }, { dialect, where }) =>
    isFlink(dialect)
      ? ts`${runtime.decodeForm}(${text})`
      : ts`(${runtime.decodeForm}(${text}) ?? ${runtime.failValue}(${text}, "URL-encoded text", ${where}))`,
});

export const tryUrlDecode = scalar({
  name: "TRY_URL_DECODE",
  ...SPARK_ONLY,
  summary: "URL_DECODE, with NULL for a broken `%`.",
  examples: [["try_url_decode('100%')", "null"]],
  parameters: { text: STRING },
  returns: nullable(STRING),
  emit: ({ text }) => ts`${runtime.decodeForm}(${text})`,
});
