import { ts } from "../../code/fragment.js";
import { mapOf, STRING } from "../../ir/types.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";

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
  emit: ({ text, pairs, separator, quote }) =>
    ts`parseQuotedPairs(${text}, ${pairs}, ${separator}, ${quote})`,
});
