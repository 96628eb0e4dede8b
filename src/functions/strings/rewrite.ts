import { runtime, ts } from "../../code/fragment.js";
import { literal } from "../../ir/expression.js";
import { INT, STRING } from "../../ir/types.js";
import { coalesce } from "../control/conditional.js";
import { isAscii } from "../key-value/text-access.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, isFlink, SPARK_ONLY } from "../shorthand.js";
import { rewriteSpan } from "../spans/span-values.js";

export const initcap = scalar({
  name: "INITCAP",
  summary:
    "Each word in lower case with a capital. A word is ASCII letters and digits in Flink, and ends at a space in Spark.",
  examples: [["INITCAP('disk FULL')", '"Disk Full"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }, { dialect }) =>
    invoke(isFlink(dialect) ? runtime.flinkInitcap : runtime.sparkInitcap, text),
  emitOnSpans({ text }, context) {
    const isSpark = !isFlink(context.dialect);
    return rewriteSpan(
      text.span!,
      { append: runtime.appendInitcap, args: [isSpark], growth: isSpark ? 3 : 1 },
      context,
    );
  },
});

export const translate = scalar({
  name: "TRANSLATE",
  aliases: ["TRANSLATE3"],
  summary: "`text` with each character of `from` replaced by its match in `to`, or dropped if it has none.",
  examples: [["TRANSLATE('a-b_c', '-_', '.')", '"a.bc"']],
  parameters: { text: STRING, from: STRING, to: STRING },
  // Flink takes NULL for no characters.
  coerce: ({ text, from, to }, site) => [
    text,
    ...[from, to].map((each) =>
      isFlink(site.dialect) && each.type.nullable
        ? coalesce.resolve([each, literal("", STRING, site.span)], site)
        : each,
    ),
  ],
  returns: STRING,
  emit: ({ text, from, to }) => ts`${runtime.translateCharacters}(${text}, ${from}, ${to})`,
  emitOnSpans({ text: { span }, from, to }, context) {
    if (!span || ![from, to].every(({ constant }) => typeof constant === "string" && isAscii(constant)))
      return undefined;
    const table = context.scope.shared("translation", ts`${runtime.translationTable}(${from}, ${to})`);
    return rewriteSpan(span, { append: runtime.appendTranslated, args: [table], growth: 1 }, context);
  },
});

export const overlay = scalar({
  name: "OVERLAY",
  summary: "`text` with `length` characters from `position` replaced.",
  examples: [["OVERLAY('abcdef' PLACING 'X' FROM 2 FOR 3)", '"aXef"']],
  parameters: { text: STRING, replacement: STRING, position: INT, length: optional(INT) },
  returns: STRING,
  emit: ({ text, replacement, position, length }, { dialect }) =>
    isFlink(dialect)
      ? invoke(runtime.flinkOverlay, text, replacement, position, length)
      : invoke(runtime.sparkOverlay, text, replacement, position, length ?? -1),
});

export const soundex = scalar({
  name: "SOUNDEX",
  ...SPARK_ONLY,
  summary: "The Soundex code of a name.",
  examples: [["soundex('Ashcraft')", '"A261"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${runtime.soundexOf}(${text})`,
});

export const quote = scalar({
  name: "QUOTE",
  ...SPARK_ONLY,
  summary: "`text` in single quotes, with a backslash before each that it holds.",
  examples: [["quote('a')", `"'a'"`]],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`("'" + ${text}.replaceAll("'", ${"\\'"}) + "'")`,
});
