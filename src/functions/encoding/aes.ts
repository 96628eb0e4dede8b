import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { literal, type Expression } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import { defaulted, optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { BYTES, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { wordArgument } from "../time/time-arguments.js";

const COMMON = {
  data: BYTES,
  key: BYTES,
  mode: defaulted(STRING, "GCM"),
  padding: defaulted(STRING, "DEFAULT"),
};
const PADDINGS = { ECB: "PKCS", CBC: "PKCS", GCM: "NONE" };

/** Each mode has one padding, so that argument is only checked. */
function checked({
  data,
  key,
  mode,
  padding,
  ...more
}: Record<keyof typeof COMMON, Expression>): Expression[] {
  const name = wordArgument(mode, { ECB: "ECB", CBC: "CBC", GCM: "GCM" } as const, "mode");
  wordArgument(padding, { DEFAULT: true, [PADDINGS[name]]: true }, "padding");
  const given = Object.values<Expression | undefined>(more).filter((arg) => arg !== undefined);
  return [data, key, literal(name, STRING, mode.span), padding, ...given];
}

const orEmpty = (bytes: Value | undefined): Fragment => bytes?.code ?? ts`new Uint8Array(0)`;

export const aesEncrypt = scalar({
  name: "AES_ENCRYPT",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary:
    "The IV, random if left out, and the ciphertext in the mode GCM, CBC or ECB. `key` has 16, 24 or 32 bytes.",
  examples: [
    ["hex(aes_encrypt('Spark SQL', '0000111122223333', 'ECB'))", '"B00F6FF4BF69F8A482DDF536CDFB0449"'],
  ],
  parameters: { ...COMMON, iv: optional(BYTES), aad: optional(BYTES) },
  coerce: checked,
  returns: BYTES,
  emit: ({ data, key, mode, iv, aad }, { where }) =>
    ts`(${runtime.aesEncrypt}(${data}, ${key}, ${mode}, ${orEmpty(aad)}, ${orEmpty(iv)}) ?? ${runtime.failRow}("the key, IV or AAD has the wrong length", ${where}))`,
});

export const aesDecrypts = [false, true].map((tries) =>
  scalar({
    name: `${tries ? "TRY_" : ""}AES_DECRYPT`,
    ...SPARK_ONLY,
    summary: `The bytes that AES_ENCRYPT was given. A key that doesn't fit gives ${tries ? "NULL" : "an error"}.`,
    examples: [
      tries
        ? ["try_aes_decrypt(x'00', '0000111122223333')", "null"]
        : ["string(aes_decrypt(aes_encrypt('ok', '0000111122223333'), '0000111122223333'))", '"ok"'],
    ],
    parameters: { ...COMMON, aad: optional(BYTES) },
    coerce: checked,
    returns: nullable(BYTES, tries),
    canFail: () => !tries,
    emit({ data, key, mode, aad }, { where }) {
      const opened = ts`${runtime.aesDecrypt}(${data}, ${key}, ${mode}, ${orEmpty(aad)})`;
      return tries
        ? opened
        : ts`(${opened} ?? ${runtime.failRow}("this key doesn't decrypt the data", ${where}))`;
    },
  }),
);
