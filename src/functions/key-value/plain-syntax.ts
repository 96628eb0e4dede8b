import { constantText, type Expression, type Slot } from "../../ir/expression.js";
import { isEncodable } from "../span-match.js";
import { regexDelimiter, setDelimiter, type Delimiter } from "./delimiter.js";

export interface PlainSyntax {
  readonly pairs: Delimiter;
  readonly separator: Delimiter;
}

/**
 * The delimiters of a lookup, if its key can be found by comparing the start of each pair with a constant.
 * Everything else takes the general helpers, which cut every pair.
 */
export function plainSyntax(
  pairsArgument: Expression,
  separatorArgument: Expression,
  { key, rules }: Slot,
): PlainSyntax | undefined {
  const [pairs, separator] = [pairsArgument, separatorArgument].map((argument) => {
    const isSpace = rules === "MULTI_KEYVALUE" && argument.kind === "literal" && argument.value === null;
    const text = isSpace ? " " : constantText(argument);
    return text === undefined
      ? undefined
      : rules === "STR_TO_MAP"
        ? regexDelimiter(text)
        : setDelimiter(text);
  });
  const name = constantText(key);
  if (!pairs || !separator || !name || !isEncodable(name)) return undefined;
  const isCutElsewhere =
    separator.kind === "text"
      ? (name + separator.text).indexOf(separator.text) < name.length
      : [...name].some((each) => separator.text.includes(each));
  // MULTI_KEYVALUE skips runs of separators one UTF-16 unit at a time.
  return isCutElsewhere ||
    (rules === "MULTI_KEYVALUE" && separator.kind === "text" && separator.text.length > 1)
    ? undefined
    : { pairs, separator };
}
