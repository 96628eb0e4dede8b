import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { BIGINT, INT, nullable, STRING } from "../../ir/types.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, isFlink, SPARK_ONLY } from "../shorthand.js";
import { bytesOf, TEXT_OR_BYTES } from "./bytes-argument.js";

function digest(
  name: string,
  start: string,
  code: (bytes: Fragment) => Fragment,
  more: Partial<Documented> = {},
): ScalarFunction {
  return scalar({
    name,
    ...more,
    summary: `The ${name} digest in hexadecimal. A string is hashed as UTF-8.`,
    examples: [[`LEFT(${name}('abc'), 8)`, `"${start}"`]],
    parameters: { data: TEXT_OR_BYTES },
    acceptsSpans: true,
    returns: STRING,
    emit: ({ data }) => code(bytesOf(data)),
  });
}

export const digests = [
  digest("MD5", "90015098", (bytes) => ts`${runtime.md5Hex}(${bytes})`),
  digest("SHA1", "a9993e36", (bytes) => ts`${runtime.sha1Hex}(${bytes})`, { aliases: ["SHA"] }),
  ...Object.entries({ 224: "23097d22", 256: "ba7816bf", 384: "cb00753f", 512: "ddaf35a1" }).map(
    ([bits, start]) =>
      digest(`SHA${bits}`, start, (bytes) => ts`${runtime.sha2Hex}(${bytes}, ${Number(bits)})!`, FLINK_ONLY),
  ),
];

export const sha2 = scalar({
  name: "SHA2",
  summary:
    "The SHA-2 digest of 224, 256, 384 or 512 bits. Other sizes are an error in Flink. In Spark 0 is 256, and the rest give NULL.",
  examples: [["LEFT(SHA2('abc', 512), 8)", '"ddaf35a1"']],
  parameters: { data: TEXT_OR_BYTES, bits: INT },
  acceptsSpans: true,
  returns: (_, { dialect }) => nullable(STRING, !isFlink(dialect)),
  canFail: (_, { dialect }) => isFlink(dialect),
  emit: ({ data, bits }, { dialect, where }) =>
    isFlink(dialect)
      ? ts`(${runtime.sha2Hex}(${bytesOf(data)}, ${bits}) ?? ${runtime.failValue}(${bits}, "size of SHA-2", ${where}))`
      : ts`${runtime.sha2Hex}(${bytesOf(data)}, ${bits.constant === undefined ? ts`${bits} || 256` : bits.constant || 256})`,
});

export const crc32 = scalar({
  name: "CRC32",
  ...SPARK_ONLY,
  summary: "The CRC-32 checksum.",
  examples: [["crc32('abc')", "891568578"]],
  parameters: { data: TEXT_OR_BYTES },
  acceptsSpans: true,
  returns: BIGINT,
  emit: ({ data }) => ts`${runtime.crc32Of}(${bytesOf(data)})`,
});

export const hashCode = scalar({
  name: "HASH_CODE",
  ...FLINK_ONLY,
  summary: "The absolute value of Java's hash code of a string.",
  examples: [["HASH_CODE('abc')", "96354"]],
  parameters: { text: STRING },
  returns: INT,
  emit: ({ text }) => ts`${runtime.flinkHashCode}(${text})`,
});
