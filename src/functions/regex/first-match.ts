import { runtime, ts } from "../../code/fragment.js";
import { ALWAYS, notNull } from "../../code/test.js";
import { spanValue } from "../../code/value.js";
import type { Expression } from "../../ir/expression.js";
import { BOOLEAN, INT, nullable, STRING } from "../../ir/types.js";
import type { CallSite } from "../definition.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { cutSpan, spanArguments } from "../spans/span-values.js";
import { checkPattern, isDynamic, matchCode, patternCode } from "./pattern-argument.js";
import { spanMatch, spanRegex } from "./span-groups.js";

const SEARCH = {
  parameters: { text: STRING, regex: STRING },
  coerce: ({ text, regex }: Record<"text" | "regex", Expression>, site: CallSite): Expression[] => (
    checkPattern(regex, site),
    [text, regex]
  ),
  canFail: isDynamic,
  repeatsArguments: true,
};

export const regexp = scalar({
  name: "REGEXP",
  aliases: ["REGEXP_LIKE", "RLIKE"],
  ...SEARCH,
  summary: "Whether a Java regex matches anywhere in `text`. Spark also writes `text RLIKE regex`.",
  examples: [["REGEXP('WARN disk', '(?i)^warn')", "true"]],
  returns: BOOLEAN,
  emit: ({ text, regex }, context) => notNull(matchCode(text, regex, context)),
  emitOnSpans: ({ text, regex }, { scope }) => spanMatch(scope, text, regex)?.isFound,
});

export const regexpSubstr = scalar({
  name: "REGEXP_SUBSTR",
  ...SEARCH,
  summary: "The first match, or NULL. In Spark an empty match is NULL too.",
  examples: [["REGEXP_SUBSTR('took 15ms', '[0-9]+')", '"15"']],
  returns: nullable(STRING),
  emit: ({ text, regex }, context) =>
    ts`(${matchCode(text, regex, context)}?.[0] ${isFlink(context.dialect) ? ts`??` : ts`||`} null)`,
  emitOnSpans({ text, regex }, context) {
    const match = spanMatch(context.scope, text, regex)?.groups[0];
    if (!match || isFlink(context.dialect)) return match && spanValue(match, context.type, context.hint);
    const start = ts`${match.start} < ${match.end} ? ${match.start} : -1`;
    return cutSpan(match, { start, mayMiss: true }, { ...context, present: ALWAYS });
  },
});

export const regexpInstr = scalar({
  name: "REGEXP_INSTR",
  ...SEARCH,
  summary: "Where the first match starts, counted from 1, or 0.",
  examples: [["REGEXP_INSTR('took 15ms', '[0-9]')", "6"]],
  returns: INT,
  emit: ({ text, regex }, context) => ts`${runtime.matchPosition}(${matchCode(text, regex, context)})`,
  emitOnSpans({ text, regex }, { scope }) {
    const match = spanMatch(scope, text, regex)?.groups[0];
    const before = match && spanArguments({ ...text.span!, end: match.start });
    return before && ts`(${match.start} < 0 ? 0 : ${runtime.countCharacters}(${before}) + 1)`;
  },
});

export const regexpCount = scalar({
  name: "REGEXP_COUNT",
  ...SEARCH,
  summary: "The number of matches.",
  examples: [["REGEXP_COUNT('a=1;b=2', '=')", "2"]],
  returns: INT,
  emit: ({ text, regex }, context) => ts`(${text}.match(${patternCode(regex, context)}.regex)?.length ?? 0)`,
  emitOnSpans({ text, regex }, { scope }) {
    const pattern = spanRegex(scope, text, regex)?.pattern;
    return pattern && ts`${runtime.countSpanMatches}(${pattern}, ${spanArguments(text.span!)})`;
  },
});
