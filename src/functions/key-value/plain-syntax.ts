import { constantText, type Expression, type Slot } from "../../ir/expression.js";
import { isEncodable } from "../spans/span-match.js";
import { regexDelimiter, setDelimiter, textDelimiter, type Delimiter } from "./delimiter.js";
import { isDistinct, type QuotedSyntax } from "./quoting.js";

export interface PlainSyntax {
  readonly pairs: Delimiter;
  readonly separator: Delimiter;
  readonly quoted?: QuotedSyntax;
}

const DELIMITERS = {
  STR_TO_MAP: regexDelimiter,
  KEYVALUE: setDelimiter,
  MULTI_KEYVALUE: setDelimiter,
  PARSE_KV: textDelimiter,
};

/**
 * The delimiters of a lookup, if its key can be found by comparing the start of each pair with a constant.
 * Everything else takes the general helpers, which cut every pair.
 */
export function plainSyntax(
  pairsArgument: Expression,
  separatorArgument: Expression,
  { key, rules, quote }: Slot,
): PlainSyntax | undefined {
  const [pairs, separator] = [pairsArgument, separatorArgument].map((argument) => {
    const isSpace = rules === "MULTI_KEYVALUE" && argument.kind === "literal" && argument.value === null;
    const text = isSpace ? " " : constantText(argument);
    return text === undefined ? undefined : DELIMITERS[rules](text);
  });
  const name = constantText(key);
  if (!pairs || !separator || !name || !isEncodable(name)) return undefined;
  const isCutElsewhere =
    separator.kind === "text"
      ? (name + separator.text).indexOf(separator.text) < name.length
      : [...name].some((each) => separator.text.includes(each));
  if (isCutElsewhere) return undefined;
  // MULTI_KEYVALUE skips runs of separators one UTF-16 unit at a time.
  if (rules === "MULTI_KEYVALUE" && separator.kind === "text" && separator.text.length > 1) return undefined;
  if (quote === undefined) return { pairs, separator };
  const quoted = [pairs.text, separator.text, quote] as const;
  return isDistinct(quoted) ? { pairs, separator, quoted } : undefined;
}
