import { runtime, ts } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { scalar } from "../scalar.js";
import { rewriteSpan } from "../spans/span-values.js";

/** How much longer a text can get, as from ΐ to its three capital characters, and from İ to i and a dot. */
const CASES = {
  upper: { growth: 3, append: runtime.appendUpper, method: ts`toUpperCase` },
  lower: { growth: 1.5, append: runtime.appendLower, method: ts`toLowerCase` },
};

export function recasedSpan(text: Value, to: keyof typeof CASES, context: EmitContext): Value | undefined {
  const { growth, append, method } = CASES[to];
  return rewriteSpan(text.span!, { append, growth, code: ts`${text}.${method}()` }, context);
}

export const upper = scalar({
  name: "UPPER",
  aliases: ["UCASE"],
  summary: "`text` in upper case.",
  examples: [["UPPER('straße')", '"STRASSE"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${text}.toUpperCase()`,
  emitOnSpans: ({ text }, context) => recasedSpan(text, "upper", context),
});

export const lower = scalar({
  name: "LOWER",
  aliases: ["LCASE"],
  summary: "`text` in lower case.",
  examples: [["LOWER('WARN')", '"warn"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${text}.toLowerCase()`,
  emitOnSpans: ({ text }, context) => recasedSpan(text, "lower", context),
});
