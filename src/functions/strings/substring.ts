import { join, runtime, ts } from "../../code/fragment.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import { defaulted, optional } from "../parameters.js";
import { scalar } from "../scalar.js";

const SUBSTRING = { name: "SUBSTRING", aliases: ["SUBSTR"] };

export const flinkSubstring = scalar({
  ...SUBSTRING,
  dialects: ["flink"],
  summary: "The characters from `position`, counted from 1 or back from -1. NULL for a negative `length`.",
  examples: [["SUBSTRING('level' FROM 2 FOR 3)", '"eve"']],
  parameters: { text: STRING, position: INT, length: optional(INT) },
  returns: nullable(STRING),
  emit: ({ text, position, length }) =>
    ts`${runtime.flinkSubstring}(${join([text, position, ...(length ? [length] : [])])})`,
});

export const sparkSubstring = scalar({
  ...SUBSTRING,
  dialects: ["spark"],
  summary: "The characters from `position`, counted from 1 or back from -1.",
  examples: [["substring('level', -2)", '"el"']],
  parameters: { text: STRING, position: INT, length: defaulted(INT, 2 ** 31 - 1) },
  returns: STRING,
  emit: ({ text, position, length }) => ts`${runtime.sparkSubstring}(${text}, ${position}, ${length})`,
});
