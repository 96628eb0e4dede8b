import { runtime, ts } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { not } from "../../code/test.js";
import { spanValue, type ByteSpan, type Value } from "../../code/value.js";
import { constantOf, literal } from "../../ir/expression.js";
import { INT, isInteger, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { textDelimiter } from "../key-value/delimiter.js";
import { accessText } from "../key-value/text-access.js";
import { ANY, bindArguments } from "../parameters.js";
import { scalar } from "../scalar.js";
import { utf8Constant } from "../span-match.js";

/** A piece as a span, if the text is one and the separator and index are constants. NULL where there is none. */
function spanPiece(
  text: Value,
  separator: Value,
  index: Value,
  emptyHasPiece: boolean,
  context: EmitContext,
): (Value & { span: ByteSpan }) | undefined {
  const { scope, hint } = context;
  const delimiter = typeof separator.constant === "string" ? textDelimiter(separator.constant) : undefined;
  if (!text.span || !delimiter || typeof index.constant !== "number" || index.constant < 0) return undefined;
  const { input, start: from, end: to } = text.span;
  const found = ts`${runtime.pieceStart}(${input.buffer}, ${from}, ${to}, ${utf8Constant(scope, delimiter.text, "separator")}, ${index})`;
  const start = scope.constant(`${hint} start`, emptyHasPiece ? found : ts`${from} < ${to} ? ${found} : -1`);
  const end = scope.constant(
    `${hint} end`,
    ts`${start} < 0 ? -1 : ${accessText(scope, text, true).find(delimiter, start)}`,
  );
  const span = { input, start, end };
  return { ...spanValue(span, nullable(STRING), hint), span };
}

export const splitIndex = scalar({
  name: "SPLIT_INDEX",
  dialects: ["flink"],
  summary:
    "The piece of `text` at `index`, counted from 0. NULL where there is none. `separator` is plain text, or a character's code.",
  examples: [
    ["SPLIT_INDEX('a,,c', ',', 2)", '"c"'],
    ["SPLIT_INDEX('a;b', 59, 1)", '"b"'],
  ],
  parameters: { text: STRING, separator: ANY, index: INT },
  coerce({ text, separator, index }, site) {
    const code = isInteger(separator.type) ? constantOf(separator) : undefined;
    if (typeof code !== "number")
      return [text, ...bindArguments("SPLIT_INDEX", { separator: STRING }, [separator], site), index];
    return [
      text,
      literal(code >= 1 && code <= 255 ? String.fromCharCode(code) : null, STRING, separator.span),
      index,
    ];
  },
  returns: nullable(STRING),
  acceptsSpans: true,
  emit: ({ text, separator, index }, context) =>
    spanPiece(text, separator, index, false, context) ??
    ts`${runtime.flinkPieceAt}(${text}, ${separator}, ${index})`,
});

export const splitPiece = scalar({
  name: "SPLIT PIECE",
  dialects: ["spark"],
  hidden: true,
  summary: "An element of a split on plain text, without the array. It must exist if `required` is 1.",
  examples: [["split('a,b', ',')[1]", '"b"']],
  parameters: { text: STRING, separator: STRING, index: INT, required: INT },
  returns: ({ required }) => nullable(STRING, constantOf(required) === 0),
  canFail: ({ required }) => constantOf(required) === 1,
  acceptsSpans: true,
  emit({ text, separator, index, required }, context) {
    const fail = ts`${runtime.failRow}("the index is outside the array", ${context.where})`;
    const piece = spanPiece(text, separator, index, true, context);
    if (!piece)
      return required.constant
        ? ts`(${runtime.pieceAt}(${text}, ${separator}, ${index}) ?? ${fail})`
        : ts`${runtime.pieceAt}(${text}, ${separator}, ${index})`;
    if (required.constant)
      context.scope.when(text.present, (body) => body.add(ifThen(not(piece.present), ts`${fail};`)));
    return spanValue(piece.span, context.type, context.hint);
  },
});

export const splitPart = scalar({
  name: "SPLIT_PART",
  dialects: ["spark"],
  summary:
    "The piece of `text` at `position`, counted from 1 or back from -1. Empty where there is none. `separator` is plain text.",
  examples: [["split_part('a.b.c', '.', -1)", '"c"']],
  parameters: { text: STRING, separator: STRING, position: INT },
  returns: STRING,
  canFail: () => true,
  emit: ({ text, separator, position }, { where }) =>
    ts`${runtime.splitPart}(${text}, ${separator}, ${position}, ${where})`,
});
