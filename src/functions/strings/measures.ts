import { runtime, ts } from "../../code/fragment.js";
import { INT, STRING } from "../../ir/types.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { BYTES, invoke, isFlink, SPARK_ONLY } from "../shorthand.js";

export const ascii = scalar({
  name: "ASCII",
  summary:
    "The first character's code point in Spark, and its first UTF-8 byte, signed, in Flink. 0 for empty text.",
  examples: [["ASCII('A')", "65"]],
  parameters: { text: STRING },
  returns: INT,
  emit: ({ text }, { dialect }) =>
    isFlink(dialect)
      ? ts`${runtime.wrapInteger}(${runtime.toUtf8}(${text})[0] ?? 0, 8)`
      : ts`(${text}.codePointAt(0) ?? 0)`,
});

export const octetLength = scalar({
  name: "OCTET_LENGTH",
  ...SPARK_ONLY,
  summary: "The number of bytes, as UTF-8 for a string.",
  examples: [["octet_length('é')", "2"]],
  parameters: { data: BYTES },
  returns: INT,
  emit: ({ data }) => ts`${data}.length`,
});

export const bitLength = scalar({
  name: "BIT_LENGTH",
  ...SPARK_ONLY,
  summary: "Eight times OCTET_LENGTH.",
  examples: [["bit_length('é')", "16"]],
  parameters: { data: BYTES },
  returns: INT,
  emit: ({ data }) => ts`(${data}.length * 8)`,
});

export const levenshtein = scalar({
  name: "LEVENSHTEIN",
  ...SPARK_ONLY,
  summary:
    "How many characters must be added, dropped or replaced to turn one text into the other. -1 if that is more than `most`.",
  examples: [["levenshtein('kitten', 'sitting')", "3"]],
  parameters: { text: STRING, other: STRING, most: optional(INT) },
  returns: INT,
  emit: ({ text, other, most }) => invoke(runtime.editDistance, text, other, most),
});
