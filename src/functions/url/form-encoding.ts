import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { all, not } from "../../code/test.js";
import { spanValue, type Value } from "../../code/value.js";
import { nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { scalar } from "../scalar.js";
import { isFlink, SPARK_ONLY } from "../shorthand.js";
import { rewriteSpan } from "../spans/span-values.js";

export const urlEncode = scalar({
  name: "URL_ENCODE",
  summary: "`text` as a form encodes it, with `+` for a space.",
  examples: [["URL_ENCODE('a b&c')", '"a+b%26c"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${runtime.encodeForm}(${text})`,
  emitOnSpans: ({ text }, context) =>
    rewriteSpan(text.span!, { append: runtime.appendFormEncoded, growth: 3 }, context),
});

/** NULL for a broken `%`. */
function decodedSpan(text: Value, context: EmitContext): Value | undefined {
  const { scope, type, hint } = context;
  const rewrite = { append: runtime.appendFormDecoded, growth: 1 };
  const built = rewriteSpan(text.span!, rewrite, { ...context, hint: `${hint} text` })?.span;
  if (!built) return undefined;
  const start = scope.constant(`${hint} start`, ts`${built.end} < 0 ? -1 : ${built.start}`);
  return spanValue({ ...built, start }, nullable(type), hint);
}

function failDecoding(text: Value, where: Fragment): Fragment {
  return ts`${runtime.failValue}(${text}, "URL-encoded text", ${where})`;
}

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
      : ts`(${runtime.decodeForm}(${text}) ?? ${failDecoding(text, where)})`,
  emitOnSpans({ text }, context) {
    const { scope, dialect, type, hint, where } = context;
    const decoded = decodedSpan(text, context);
    if (!decoded || isFlink(dialect)) return decoded;
    scope.add(
      ifThen(scope.simplify(all([text.present, not(decoded.present)])), ts`${failDecoding(text, where)};`),
    );
    return spanValue(decoded.span!, type, hint);
  },
});

export const tryUrlDecode = scalar({
  name: "TRY_URL_DECODE",
  ...SPARK_ONLY,
  summary: "URL_DECODE, with NULL for a broken `%`.",
  examples: [["try_url_decode('100%')", "null"]],
  parameters: { text: STRING },
  returns: nullable(STRING),
  emit: ({ text }) => ts`${runtime.decodeForm}(${text})`,
  emitOnSpans: ({ text }, context) => decodedSpan(text, context),
});
