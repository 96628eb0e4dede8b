import { join, runtime, ts, type Fragment, type Interpolated } from "../../code/fragment.js";
import { ALWAYS } from "../../code/test.js";
import type { Value } from "../../code/value.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { defaulted, optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { cutSpan, spanArguments } from "../spans/span-values.js";

const SUBSTRING = { name: "SUBSTRING", aliases: ["SUBSTR"] };

const LONGEST = 2 ** 31 - 1;

/** A position before the text gives an empty string in Flink, and in Spark uses up some of the length. */
function substringOfSpan(
  {
    text,
    position,
    length,
  }: { readonly text: Value; readonly position: Value; readonly length?: Value | undefined },
  context: EmitContext,
): Value {
  const { scope, dialect, hint, present } = context;
  const span = text.span!;
  const skip = (from: Fragment, count: Interpolated): Fragment =>
    ts`${runtime.skipCharacters}(${span.input.buffer}, ${from}, ${span.end}, ${count})`;
  let start: Fragment | undefined;
  let count = length?.code;
  if (typeof position.constant === "number" && position.constant >= 0) {
    if (position.constant > 1) start = skip(span.start, position.constant - 1);
    if (length?.constant === LONGEST) count = undefined;
  } else {
    const found = ts`${runtime.charactersBefore}(${spanArguments(span)}, ${position})`;
    const guard = scope.simplify(present);
    const before = scope.constant(
      `${hint} offset`,
      guard === ALWAYS ? found : ts`${guard.no} ? 0 : ${found}`,
    );
    start = skip(span.start, before);
    if (isFlink(dialect)) start = ts`(${before} < 0 ? ${span.end} : ${start})`;
    else count = ts`${length!} + Math.min(0, ${before})`;
  }
  const mayMiss = isFlink(dialect) && length !== undefined && !(Number(length.constant) >= 0);
  if (mayMiss) start = ts`(${length} < 0 ? -1 : ${start ?? span.start})`;
  return cutSpan(span, { start, end: count && ((from) => skip(from, count)), mayMiss }, context);
}

export const flinkSubstring = scalar({
  ...SUBSTRING,
  dialects: ["flink"],
  summary: "The characters from `position`, counted from 1 or back from -1. NULL for a negative `length`.",
  examples: [["SUBSTRING('level' FROM 2 FOR 3)", '"eve"']],
  parameters: { text: STRING, position: INT, length: optional(INT) },
  returns: nullable(STRING),
  emit: ({ text, position, length }) =>
    ts`${runtime.flinkSubstring}(${join([text, position, ...(length ? [length] : [])])})`,
  emitOnSpans: substringOfSpan,
});

export const sparkSubstring = scalar({
  ...SUBSTRING,
  dialects: ["spark"],
  summary: "The characters from `position`, counted from 1 or back from -1.",
  examples: [["substring('level', -2)", '"el"']],
  parameters: { text: STRING, position: INT, length: defaulted(INT, LONGEST) },
  returns: STRING,
  emit: ({ text, position, length }) => ts`${runtime.sparkSubstring}(${text}, ${position}, ${length})`,
  emitOnSpans: substringOfSpan,
});
