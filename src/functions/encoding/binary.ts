import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ALWAYS } from "../../code/test.js";
import type { Value } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { BYTES, SPARK_ONLY } from "../shorthand.js";
import { wordArgument } from "../time/time-arguments.js";
import { TEXT_OR_BYTES } from "./bytes-argument.js";

export const constantBytes = scalar({
  name: "BYTES LITERAL",
  hidden: true,
  summary: "`x'4F4B'`.",
  examples: [["CAST(x'4F4B' AS STRING)", '"OK"']],
  parameters: { digits: STRING },
  returns: BYTES,
  emit: ({ digits }) => ts`${runtime.parseHex}(${digits}, true)!`,
});

const READERS: Readonly<Record<string, (text: Value) => Fragment>> = {
  HEX: (text) => ts`${runtime.parseHex}(${text}, true)`,
  BASE64: (text) => ts`${runtime.parseWholeBase64}(${text})`,
  "UTF-8": (text) => ts`${runtime.toUtf8}(${text})`,
};
const BINARY_FORMATS = { HEX: "HEX", BASE64: "BASE64", "UTF-8": "UTF-8", UTF8: "UTF-8" } as const;

export const toBinary = [false, true].map((tries) =>
  scalar({
    name: `${tries ? "TRY_" : ""}TO_BINARY`,
    ...SPARK_ONLY,
    summary: `The bytes that \`text\` spells in \`hex\`, \`base64\` or \`utf-8\`. Bad text is ${tries ? "NULL" : "an error"}.`,
    examples: [tries ? ["try_to_binary('zz')", "null"] : ["string(to_binary('b2s=', 'base64'))", '"ok"']],
    parameters: { text: STRING, format: defaulted(STRING, "hex") },
    coerce: ({ text, format }) => [
      text,
      literal(wordArgument(format, BINARY_FORMATS, "format"), STRING, format.span),
    ],
    returns: nullable(BYTES, tries),
    canFail: () => !tries,
    emit({ text, format }, { where }) {
      const read = READERS[format.constant as string]!(text);
      return tries ? read : ts`(${read} ?? ${runtime.failValue}(${text}, ${format}, ${where}))`;
    },
  }),
);

/** A STRING is always valid: bytes that are not were replaced when it was made. */
const CHECKS_UTF8 = { ...SPARK_ONLY, parameters: { data: TEXT_OR_BYTES } };
const validText = (data: Value): Fragment =>
  data.type.kind === "bytes" ? ts`${runtime.fromValidUtf8}(${data})` : data.code;

export const utf8Checks = [
  scalar({
    name: "IS_VALID_UTF8",
    ...CHECKS_UTF8,
    summary: "Whether bytes are valid UTF-8.",
    examples: [["is_valid_utf8(x'FF')", "false"]],
    returns: BOOLEAN,
    emit: ({ data }) => (data.type.kind === "bytes" ? ts`(${validText(data)} !== null)` : ALWAYS),
  }),
  scalar({
    name: "MAKE_VALID_UTF8",
    ...CHECKS_UTF8,
    summary: "Bytes as a string, with U+FFFD for those that are not valid UTF-8.",
    examples: [["hex(make_valid_utf8(x'41FF'))", '"41EFBFBD"']],
    returns: STRING,
    emit: ({ data }) => (data.type.kind === "bytes" ? ts`${runtime.fromUtf8}(${data})` : data.code),
  }),
  scalar({
    name: "TRY_VALIDATE_UTF8",
    ...CHECKS_UTF8,
    summary: "Bytes as a string, or NULL if they are not valid UTF-8.",
    examples: [["try_validate_utf8(x'FF')", "null"]],
    returns: nullable(STRING),
    emit: ({ data }) => validText(data),
  }),
  scalar({
    name: "VALIDATE_UTF8",
    ...CHECKS_UTF8,
    summary: "Bytes as a string. It is an error if they are not valid UTF-8.",
    examples: [["validate_utf8(x'C3A9')", '"é"']],
    returns: STRING,
    canFail: ({ data }) => data.type.kind === "bytes",
    emit: ({ data }, { where }) =>
      data.type.kind === "bytes"
        ? ts`(${validText(data)} ?? ${runtime.failRow}("the bytes are not valid UTF-8", ${where}))`
        : data.code,
  }),
];
