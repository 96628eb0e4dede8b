import { runtime, ts } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { FLINK } from "../../dialects/flink.js";
import { mapOf, STRING } from "../../ir/types.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { textDelimiter } from "./delimiter.js";
import { declareQuoting, isQuotedInBytes } from "./quoting.js";
import { declarePairList } from "./str-to-map.js";

export const parseKv = scalar({
  name: "PARSE_KV",
  summary:
    "A map of the pairs in `text`, whose values may be quoted. Delimiters are plain text, a piece without a key is skipped, and the last repeated key wins.",
  examples: [["PARSE_KV('level=warn msg=\"disk almost full\"')['msg']", '"disk almost full"']],
  parameters: {
    text: STRING,
    pairs: defaulted(STRING, " "),
    separator: defaulted(STRING, "="),
    quote: defaulted(STRING, '"'),
  },
  returns: mapOf(STRING, STRING),
  acceptsSpans: true,
  emit({ text, pairs, separator, quote }, { scope, present, type, hint }) {
    const constant = (value: Value): string => (value.constant as string | undefined) ?? "";
    const syntax = [constant(pairs), constant(separator), constant(quote)] as const;
    if (!text.span || !isQuotedInBytes(syntax))
      return ts`${runtime.parseQuotedPairs}(${text}, ${pairs}, ${separator}, ${quote})`;
    const { input, start, end } = text.span;
    const list = declarePairList(
      scope,
      input,
      hint,
      textDelimiter(syntax[0])!,
      textDelimiter(syntax[1])!,
      FLINK,
    );
    const quoting = declareQuoting(scope, input, syntax);
    scope.when(present, (body) =>
      body.add(ts`${runtime.fillQuotedPairs}(${list}, ${quoting}, ${start}, ${end});`),
    );
    const code = ts`(${runtime.decodePairs}(${list}) as Map<string, string>)`;
    return { type, present, code, pairs: { input, list }, hint };
  },
});
