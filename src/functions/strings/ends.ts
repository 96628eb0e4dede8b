import { runtime, ts } from "../../code/fragment.js";
import { BOOLEAN, INT, STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";
import { cutSpan, hasConstant, spanArguments } from "../spans/span-values.js";

export const left = scalar({
  name: "LEFT",
  summary: "The first `count` characters.",
  examples: [["LEFT('level', 2)", '"le"']],
  parameters: { text: STRING, count: INT },
  returns: STRING,
  emit: ({ text, count }) => ts`${runtime.sliceCharacters}(${text}, 0, Math.max(0, ${count}))`,
  emitOnSpans: ({ text, count }, context) =>
    cutSpan(
      text.span!,
      { end: () => ts`${runtime.skipCharacters}(${spanArguments(text.span!)}, ${count})` },
      context,
    ),
});

export const right = scalar({
  name: "RIGHT",
  summary: "The last `count` characters.",
  examples: [["RIGHT('level', 2)", '"el"']],
  parameters: { text: STRING, count: INT },
  returns: STRING,
  emit: ({ text, count }) => ts`${runtime.lastCharacters}(${text}, ${count})`,
  emitOnSpans({ text, count }, context) {
    const { input, start, end } = text.span!;
    const first = ts`${runtime.skipCharactersBack}(${input.bytes}, ${start}, ${end}, ${count})`;
    return cutSpan(text.span!, { start: first }, context);
  },
});

export const startsWith = scalar({
  name: "STARTSWITH",
  summary: "Whether `text` starts with `prefix`.",
  examples: [["STARTSWITH('/api/v1', '/api')", "true"]],
  parameters: { text: STRING, prefix: STRING },
  returns: BOOLEAN,
  emit: ({ text, prefix }) => ts`${text}.startsWith(${prefix})`,
  emitOnSpans: ({ text, prefix }, { scope }) => hasConstant(scope, text, prefix, "start"),
});

export const endsWith = scalar({
  name: "ENDSWITH",
  summary: "Whether `text` ends with `suffix`.",
  examples: [["ENDSWITH('a.html', '.css')", "false"]],
  parameters: { text: STRING, suffix: STRING },
  returns: BOOLEAN,
  emit: ({ text, suffix }) => ts`${text}.endsWith(${suffix})`,
  emitOnSpans: ({ text, suffix }, { scope }) => hasConstant(scope, text, suffix, "end"),
});
