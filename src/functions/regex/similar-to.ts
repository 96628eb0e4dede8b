import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import { STRING } from "../../ir/types.js";
import { optional } from "../parameters.js";
import { macro } from "../scalar.js";
import { FLINK_ONLY, requireConstant } from "../shorthand.js";
import { regexp } from "./first-match.js";

/** SQL's regex as Java's. */
function asJavaRegex(pattern: Expression, escape: string | undefined): string {
  const characters = Array.from(requireConstant(pattern, "the pattern of SIMILAR TO"));
  const quoted = (character: string): string => (/[a-zA-Z\d]/.test(character) ? character : `\\${character}`);
  let inClass = false;
  let regex = "";
  for (let character; (character = characters.shift()) !== undefined;) {
    if (character === escape)
      regex += quoted(
        characters.shift() ??
          reject("invalid-regex", "the pattern ends in its escape character", pattern.span),
      );
    else if (character === "[" && (inClass || characters[0] === ":"))
      reject(
        "unsupported",
        "named and nested classes are not supported in SIMILAR TO",
        pattern.span,
        "use REGEXP",
      );
    else if (!inClass && (character === "%" || character === "_"))
      regex += character === "%" ? "(?s:.*)" : ".";
    else {
      inClass = character === "[" || (inClass && character !== "]");
      regex += character === "\\" || character === "$" ? quoted(character) : character;
    }
  }
  return `\\A(?:${regex})\\z`;
}

export const similarTo = macro({
  name: "SIMILAR",
  ...FLINK_ONLY,
  hidden: true,
  summary: "`text SIMILAR TO pattern`: whether a constant SQL regex matches the whole text.",
  examples: [["'ab1' SIMILAR TO '(a|b)+_'", "true"]],
  parameters: { text: STRING, pattern: STRING, escape: optional(STRING) },
  expand: ({ text, pattern, escape }, site) =>
    regexp.resolve(
      [
        text,
        literal(
          asJavaRegex(pattern, escape && requireConstant(escape, "the escape character")),
          STRING,
          pattern.span,
        ),
      ],
      site,
    ),
});
