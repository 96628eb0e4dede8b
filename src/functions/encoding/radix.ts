import { runtime, ts } from "../../code/fragment.js";
import { BIGINT, INT, isInteger, nullable, STRING } from "../../ir/types.js";
import { ANY, bindArguments } from "../parameters.js";
import { scalar } from "../scalar.js";
import { BYTES, invoke, isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { bytesOf, TEXT_OR_BYTES } from "./bytes-argument.js";

export const hex = scalar({
  name: "HEX",
  summary: "An integer, or the bytes of a string, in hexadecimal.",
  examples: [
    ["HEX(255)", '"FF"'],
    ["HEX('é')", '"C3A9"'],
  ],
  parameters: { value: ANY },
  acceptsSpans: true,
  coerce: ({ value }, site) =>
    TEXT_OR_BYTES.accepts(value.type) ? [value] : bindArguments("HEX", { value: BIGINT }, [value], site),
  returns: STRING,
  emit: ({ value }) =>
    isInteger(value.type)
      ? ts`${runtime.unsignedDigits}(${value}, 16, 64).toUpperCase()`
      : ts`${runtime.bytesAsHex}(${bytesOf(value)})`,
});

export const unhex = scalar({
  name: "UNHEX",
  summary: "The bytes that hexadecimal digits stand for, or NULL.",
  examples: [["CAST(UNHEX('6F6B') AS STRING)", '"ok"']],
  parameters: { text: STRING },
  returns: nullable(BYTES),
  emit: ({ text }, { dialect }) => ts`${runtime.parseHex}(${text}, ${!isFlink(dialect)})`,
});

export const bin = scalar({
  name: "BIN",
  summary: "An integer in binary.",
  examples: [["BIN(5)", '"101"']],
  parameters: { number: BIGINT },
  returns: STRING,
  emit: ({ number }) => ts`${runtime.unsignedDigits}(${number}, 2, 64)`,
});

export const conv = scalar({
  name: "CONV",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "A number's digits in another base. The result is unsigned unless `to` is negative.",
  examples: [["conv('ff', 16, 10)", '"255"']],
  parameters: { digits: STRING, from: INT, to: INT },
  returns: nullable(STRING),
  emit: ({ digits, from, to }, { dialect, where }) =>
    invoke(runtime.convertRadix, digits, from, to, dialect.onOverflow === "fail" ? where : undefined),
});
