import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { all, not } from "../../code/test.js";
import { constantValue, spanValue, type Value } from "../../code/value.js";
import { constantOf, literal, type Constant } from "../../ir/expression.js";
import { INT, isInteger, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { textDelimiter } from "../key-value/delimiter.js";
import { accessText, byteLiteral } from "../key-value/text-access.js";
import { ANY, bindArguments } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { utf8Constant, utf8Length } from "../spans/span-match.js";
import { cutSpan, encodableText, orEmptySpan, spanArguments } from "../spans/span-values.js";

/** A piece as a span, if the text is one and the separator is a constant. NULL where there is none. */
function spanPiece(text: Value, separator: Value, index: Value, context: EmitContext): Value | undefined {
  const { scope, dialect } = context;
  const { span } = text;
  const delimiter = textDelimiter(encodableText(separator) ?? "");
  if (!span || !delimiter) return undefined;
  const isByte = utf8Length(delimiter.text) === 1 && Number(index.constant) > 0;
  const found = isByte
    ? ts`${runtime.afterNthByte}(${spanArguments(span)}, ${byteLiteral(delimiter.text)}, ${index})`
    : ts`${runtime.pieceStart}(${spanArguments(span)}, ${utf8Constant(scope, delimiter.text, "separator")}, ${index})`;
  // In Flink an empty text has no pieces.
  const start = isFlink(dialect) && !isByte ? ts`${span.start} === ${span.end} ? -1 : ${found}` : found;
  const end = (from: Fragment): Fragment => accessText(scope, text, true).find(delimiter, from);
  return cutSpan(span, { start, end, mayMiss: true }, context);
}

/** The same in Spark, for a constant position that is counted from 1 or back from -1. */
export function pieceAtPosition(
  text: Value,
  separator: string | undefined,
  position: Constant | undefined,
  context: EmitContext,
): Value | undefined {
  const { span } = text;
  if (!span || !separator || typeof position !== "number" || position === 0) return undefined;
  if (position > 0)
    return spanPiece(text, constantValue(separator, STRING), constantValue(position - 1, INT), context);
  // Longer separators can overlap, and then cut elsewhere when they are counted from the end.
  if (utf8Length(separator) > 1) return undefined;
  const byte = byteLiteral(separator);
  const start = ts`${runtime.pieceStartFromEnd}(${spanArguments(span)}, ${byte}, ${-position})`;
  const end = (from: Fragment): Fragment =>
    position === -1 ? span.end : ts`${span.input.buffer}.find(${from}, ${span.end}, ${byte})`;
  return cutSpan(span, { start, end, mayMiss: true }, context);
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
  emit: ({ text, separator, index }) => ts`${runtime.flinkPieceAt}(${text}, ${separator}, ${index})`,
  emitOnSpans: ({ text, separator, index }, context) => spanPiece(text, separator, index, context),
});

function failIndex(where: Fragment): Fragment {
  return ts`${runtime.failRow}("the index is outside the array", ${where})`;
}

export const splitPiece = scalar({
  name: "SPLIT PIECE",
  dialects: ["spark"],
  hidden: true,
  summary: "An element of a split on plain text, without the array. It must exist if `required` is 1.",
  examples: [["split('a,b', ',')[1]", '"b"']],
  parameters: { text: STRING, separator: STRING, index: INT, required: INT },
  returns: ({ required }) => nullable(STRING, constantOf(required) === 0),
  canFail: ({ required }) => constantOf(required) === 1,
  emit({ text, separator, index, required }, { where }) {
    const piece = ts`${runtime.pieceAt}(${text}, ${separator}, ${index})`;
    return required.constant ? ts`(${piece} ?? ${failIndex(where)})` : piece;
  },
  emitOnSpans({ text, separator, index, required }, context) {
    const { scope, present, type, hint, where } = context;
    const piece = spanPiece(text, separator, index, context);
    if (!piece || !required.constant) return piece;
    scope.add(ifThen(scope.simplify(all([present, not(piece.present)])), ts`${failIndex(where)};`));
    return spanValue(piece.span!, type, hint);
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
  emitOnSpans({ text, separator, position: { constant: position } }, context) {
    const { hint, type } = context;
    const piece = { ...context, hint: `${hint} piece`, type: nullable(type) };
    const span = pieceAtPosition(text, encodableText(separator), position, piece)?.span;
    return span && orEmptySpan(span, text.span!, context);
  },
});
