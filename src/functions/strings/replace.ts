import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { utf8Constant, utf8Length } from "../spans/span-match.js";
import { encodableText, rewriteSpan, storedText } from "../spans/span-values.js";

function replaced(
  { text, search, replacement }: Record<"text" | "search" | "replacement", Value>,
  { dialect }: EmitContext,
): Fragment {
  return ts`${runtime.replaceText}(${text}, ${search}, ${replacement}, ${dialect.name === "flink"})`;
}

export const replace = scalar({
  name: "REPLACE",
  summary: "`text` with every `search` replaced. Neither is a regex.",
  examples: [["REPLACE('a.b.c', '.', '$&')", '"a$&b$&c"']],
  parameters: { text: STRING, search: STRING, replacement: defaulted(STRING, "") },
  returns: STRING,
  emit: replaced,
  emitOnSpans(args, context) {
    const { scope } = context;
    const [{ span }, search, replacement] = [
      args.text,
      encodableText(args.search),
      encodableText(args.replacement),
    ];
    if (!span || !search || replacement === undefined) return undefined;
    const rewrite = {
      append: runtime.appendReplaced,
      args: [utf8Constant(scope, search, "search"), storedText(scope, span.input, replacement)],
      growth: Math.max(1, utf8Length(replacement) / utf8Length(search)),
      code: replaced(args, context),
    };
    return rewriteSpan(span, rewrite, context);
  },
});
