import { runtime, ts } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, constantText } from "../../ir/expression.js";
import { INT, STRING } from "../../ir/types.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { utf8Length } from "../span-match.js";
import { buildText, encodableText, storedText, stretchOf, type Piece } from "../span-values.js";
import { checkPattern, isDynamic, patternCode } from "./pattern-argument.js";
import { shortestMatch } from "./regex-tree.js";
import { spanRegex } from "./span-groups.js";

export const regexpReplace = scalar({
  name: "REGEXP_REPLACE",
  summary:
    "`text` with every match replaced. In Spark `$1` in the replacement is a group, and a constant `position` says where the search starts. In Flink the replacement is plain text.",
  examples: [
    ["REGEXP_REPLACE('a1b22', '[0-9]+', '#')", '"a#b#"'],
    ["regexp_replace('a=1', '(.)=(.)', '$2=$1')", '"1=a"', "spark"],
  ],
  parameters: { text: STRING, regex: STRING, replacement: STRING, position: optional(INT) },
  coerce({ text, regex, replacement, position }, { dialect }) {
    if (position && (isFlink(dialect) || !((constantOf(position) as number) >= 1)))
      reject("unsupported", "only Spark takes a position, which must be a constant from 1", position.span);
    return [text, regex, replacement, ...(position && constantOf(position) !== 1 ? [position] : [])];
  },
  returns: ({ regex }, site) => (checkPattern(regex, site), STRING),
  canFail: ({ regex, replacement }, { dialect }) =>
    isDynamic({ regex }) || (!isFlink(dialect) && /[$\\]/.test(constantText(replacement) ?? "$")),
  emit({ text, regex, replacement, position }, context) {
    const pattern = patternCode(regex, context);
    if (position)
      return ts`${runtime.replaceMatchesFrom}(${text}, ${position}, ${pattern}, ${replacement}, ${context.where})`;
    if (!isFlink(context.dialect))
      return ts`${runtime.replaceMatches}(${text}, ${pattern}, ${replacement}, ${context.where})`;
    const { constant } = replacement;
    const plain =
      typeof constant === "string"
        ? constant.split("$").join("$$")
        : ts`${replacement}.split("$").join("$$")`;
    return ts`${text}.replace(${pattern}.regex, ${plain})`;
  },
  emitOnSpans({ text, regex, replacement, position }, context) {
    const { scope, dialect } = context;
    const plain = encodableText(replacement);
    if (position || plain === undefined || (!isFlink(dialect) && /[$\\]/.test(plain))) return undefined;
    const compiled = spanRegex(scope, text, regex);
    const shortest = compiled ? shortestMatch(compiled.tree) : 0;
    if (!compiled || shortest === 0) return undefined;
    const span = text.span!;
    const args = ts`${span.start}, ${span.end}, ${compiled.pattern}, ${storedText(scope, span.input, plain)}`;
    const piece: Piece = {
      stretch: stretchOf(span) * Math.max(1, utf8Length(plain) / shortest),
      append: (builder, to) => ts`${runtime.appendMatchesReplaced}(${builder}, ${to}, ${args})`,
    };
    return buildText(span.input, [piece], undefined, context);
  },
});
