import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { all, ALWAYS, NEVER } from "../../code/test.js";
import { orNull, type Value } from "../../code/value.js";
import { anyNullable } from "../../ir/expression.js";
import { BOOLEAN, INT, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { defaulted } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { isFlink, SPARK_ONLY } from "../shorthand.js";
import { utf8Constant } from "../spans/span-match.js";
import { cutSpan, encodableText, hasConstant, spanArguments } from "../spans/span-values.js";

/** Puts each dialect's rules for `start` around a search. */
function located(
  { search, text, start }: Record<"search" | "text" | "start", Value>,
  found: Fragment,
  { dialect, type, present }: EmitContext,
): Value | Fragment {
  if (isFlink(dialect) || Number(start.constant) > 0) return { type, present, code: found };
  // In Spark a NULL start gives 0, even for a NULL text.
  const code = ts`(${start} < 1 ? 0 : ${found})`;
  const texts = all([search.present, text.present]);
  if (start.present === ALWAYS) return { type, present: texts, code };
  return start.present === NEVER
    ? ts`0`
    : ts`(${start.present.no} ? 0 : ${orNull({ type, present: texts, code })})`;
}

export const locate = scalar({
  name: "LOCATE",
  aliases: ["POSITION"],
  summary:
    "Where `search` first stands at or after `start`, counted from 1, or 0. Also `POSITION(search IN text)`.",
  examples: [
    ["LOCATE('e', 'level', 3)", "4"],
    ["POSITION('v' IN 'level')", "3"],
  ],
  parameters: { search: STRING, text: STRING, start: defaulted(INT, 1) },
  returns: ({ search, text, start }, { dialect }) =>
    nullable(INT, anyNullable(isFlink(dialect) ? [search, text, start] : [search, text])),
  handlesNull: true,
  repeatsArguments: true,
  emit: (args, context) =>
    located(args, ts`${runtime.locateText}(${args.search}, ${args.text}, ${args.start})`, context),
  emitOnSpans(args, context) {
    const [{ span }, search] = [args.text, encodableText(args.search)];
    if (!span || !search) return undefined;
    const wanted = utf8Constant(context.scope, search, search);
    return located(
      args,
      ts`${runtime.locateBytes}(${spanArguments(span)}, ${wanted}, ${args.start})`,
      context,
    );
  },
});

export const instr = macro({
  name: "INSTR",
  summary: "Where `search` first stands, counted from 1, or 0.",
  examples: [["INSTR('level', 'e')", "2"]],
  parameters: { text: STRING, search: STRING },
  expand: ({ text, search }, site) => locate.resolve([search, text], site),
});

export const contains = scalar({
  name: "CONTAINS",
  ...SPARK_ONLY,
  summary: "Whether `text` holds `search`.",
  examples: [["contains('level', 'eve')", "true"]],
  parameters: { text: STRING, search: STRING },
  returns: BOOLEAN,
  emit: ({ text, search }) => ts`${text}.includes(${search})`,
  emitOnSpans: ({ text, search }, { scope }) => hasConstant(scope, text, search, "anywhere"),
});

export const findInSet = scalar({
  name: "FIND_IN_SET",
  ...SPARK_ONLY,
  summary: "The position of `item` in a list parted by commas, or 0.",
  examples: [["find_in_set('b', 'a,b')", "2"]],
  parameters: { item: STRING, list: STRING },
  returns: INT,
  emit: ({ item, list }) => ts`(${list}.split(",").indexOf(${item}) + 1)`,
});

export const substringIndex = scalar({
  name: "SUBSTRING_INDEX",
  ...SPARK_ONLY,
  summary: "The text before the `count`th delimiter, or after it, from the end, if `count` is negative.",
  examples: [["substring_index('www.example.org', '.', -2)", '"example.org"']],
  parameters: { text: STRING, delimiter: STRING, count: INT },
  returns: STRING,
  emit: ({ text, delimiter, count }) => ts`${runtime.substringIndex}(${text}, ${delimiter}, ${count})`,
  emitOnSpans({ text: { span }, delimiter, count: { constant: count } }, context) {
    const text = encodableText(delimiter);
    if (!span || !text || typeof count !== "number" || count === 0) return undefined;
    const args = ts`${spanArguments(span)}, ${utf8Constant(context.scope, text, "delimiter")}, ${Math.abs(count)}`;
    return cutSpan(
      span,
      count > 0
        ? { end: () => ts`${runtime.findNthBytes}(${args})` }
        : { start: ts`${runtime.afterNthLastBytes}(${args})` },
      context,
    );
  },
});
