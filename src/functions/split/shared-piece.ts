import { comment, join, quote, runtime, ts, type Fragment } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { ALWAYS, not } from "../../code/test.js";
import { heldValue, spanValue, type ByteSpan, type Value } from "../../code/value.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { listPieces } from "../key-value/text-access.js";
import { repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { utf8Length } from "../spans/span-match.js";
import { orEmptySpan } from "../spans/span-values.js";

export type WhenMissing = "null" | "empty" | "fail";

const PIECE = nullable(STRING);

/** The marks last only until the next scan, so every piece is read from them at once. */
function piecesOfSpan(
  scope: Scope,
  span: ByteSpan,
  separator: string,
  indexes: readonly number[],
  hasPieces: Fragment,
): Value[] {
  const listed = listPieces(scope, span, { kind: "text", text: separator });
  const count = scope.constant("pieceCount", ts`${hasPieces} ? ${listed} : 0`);
  const marks = scope.constant("pieceEnds", ts`${span.input.buffer}.marks`);
  return indexes.map((index) => {
    const hint = `piece ${index}`;
    const from = index === 0 ? span.start : ts`${marks}[${index - 1}]! + ${utf8Length(separator)}`;
    const start = scope.constant(`${hint} start`, ts`${count} > ${index} ? ${from} : -1`);
    const end = scope.constant(`${hint} end`, ts`${count} > ${index} ? ${marks}[${index}]! : -1`);
    return spanValue({ input: span.input, start, end }, PIECE, hint);
  });
}

/** A value for each index, NULL where there is no such piece. In Flink an empty text has none. */
function findPieces(
  text: Value,
  separator: string,
  indexes: readonly number[],
  { scope, dialect, present }: EmitContext,
): Value[] {
  const { span } = text;
  scope.add(comment(`One pass on ${quote(separator)} finds the pieces at ${indexes.join(", ")}.`));
  if (span) {
    const hasPieces = isFlink(dialect) ? ts`${span.start} < ${span.end}` : ts`${span.start} >= 0`;
    return piecesOfSpan(scope, span, separator, indexes, hasPieces);
  }
  const found = ts`${runtime.piecesAt}(${text}, ${separator}, ${scope.shared("pieceIndexes", ts`[${join(indexes)}]`)})`;
  const hasPieces = isFlink(dialect) ? text.code : present !== ALWAYS && present.yes;
  const pieces = scope.constant(
    `${text.hint ?? ""} pieces`,
    hasPieces ? ts`${hasPieces} ? ${found} : []` : found,
  );
  return indexes.map((index, i) => {
    const hint = `piece ${index}`;
    return { ...heldValue(scope.constant(hint, ts`${pieces}[${i}] ?? null`), PIECE), hint };
  });
}

function orEmptyPiece(piece: Value, text: Value, context: EmitContext): Value {
  const { type, present } = context;
  return piece.span && text.span
    ? orEmptySpan(piece.span, text.span, context)
    : { type, present, code: ts`(${piece} ?? "")` };
}

export const sharedPiece = scalar({
  name: "SHARED PIECE",
  hidden: true,
  summary: "The piece at `index`, from one pass that finds all of the `wanted` ones.",
  examples: [
    ["SPLIT_INDEX('a,b,c', ',', 2) || SPLIT_INDEX('a,b,c', ',', 0)", '"ca"', "flink"],
    ["split_part('a,b', ',', 3) || split('a,b', ',')[1]", '"b"', "spark"],
  ],
  parameters: { text: STRING, separator: STRING, whenMissing: STRING, index: INT, wanted: repeated(INT) },
  returns: PIECE,
  acceptsSpans: true,
  repeatsArguments: true,
  emit({ text, separator, whenMissing, index, wanted }, context) {
    const { scope, where, present, type } = context;
    const indexes = wanted.map(({ constant }) => constant as number);
    const pieces = scope.once(`pieces ${sketch(ts`${text} ${separator} ${join(indexes)}`)}`, () =>
      findPieces(text, separator.constant as string, indexes, context),
    );
    const piece = pieces[indexes.indexOf(index.constant as number)]!;
    if (whenMissing.constant === "empty") return orEmptyPiece(piece, text, context);
    if (whenMissing.constant === "null") return piece;
    const fail = ts`${runtime.failRow}("the index is outside the array", ${where})`;
    scope.when(present, (body) => body.add(ifThen(not(piece.present), ts`${fail};`)));
    return piece.span ? spanValue(piece.span, type, context.hint) : heldValue(piece.code, type);
  },
});
