import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { all, not } from "../../code/test.js";
import { spanValue, type Value } from "../../code/value.js";
import { constantOf } from "../../ir/expression.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { regexArgument, regexDelimiter } from "../key-value/delimiter.js";
import { byteLiteral } from "../key-value/text-access.js";
import { shortestMatch } from "../regex/regex-tree.js";
import { spanRegex } from "../regex/span-groups.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { utf8Length } from "../spans/span-match.js";
import { cutSpan, spanArguments } from "../spans/span-values.js";
import { pieceAtPosition } from "./split-index.js";

type Arguments = Record<"text" | "regex" | "position" | "required", Value>;

/** The element, from the whole array. */
function fromArray({ text, regex, position, required }: Arguments, context: EmitContext): Fragment {
  const pieces = ts`${runtime.sparkSplit}(${text}, ${regexArgument(regex, context)})`;
  const index = (position.constant as number) - Number((position.constant as number) > 0);
  return required.constant
    ? ts`${runtime.requirePiece}(${pieces}, ${index}, ${context.where})`
    : ts`(${pieces}.at(${index}) ?? null)`;
}

function regexPiece({ text, regex, position }: Arguments, context: EmitContext): Value | undefined {
  const index = (position.constant as number) - 1;
  const compiled = index < 0 ? undefined : spanRegex(context.scope, text, regex);
  if (!compiled || shortestMatch(compiled.tree) === 0) return undefined;
  const start = ts`${runtime.findRegexPiece}(${compiled.pattern}, ${spanArguments(text.span!)}, ${index})`;
  return cutSpan(text.span!, { start, end: () => ts`${compiled.spans}[0]!`, mayMiss: true }, context);
}

export const splitElement = scalar({
  name: "SPLIT ELEMENT",
  dialects: ["spark"],
  hidden: true,
  summary:
    "An element of a split on a constant regex, counted from 1 or back from -1. It must exist if `required` is 1.",
  examples: [
    ["element_at(split('a,b', ','), -1)", '"b"'],
    ["split('a  b', ' +')[1]", '"b"'],
  ],
  parameters: { text: STRING, regex: STRING, position: INT, required: INT },
  returns: nullable(STRING),
  canFail: ({ required }) => constantOf(required) === 1,
  emit: fromArray,
  emitOnSpans(args, context) {
    const { scope, present, type, hint } = context;
    const plain = regexDelimiter(args.regex.constant as string);
    const piece =
      plain?.kind === "text"
        ? pieceAtPosition(args.text, plain.text, args.position.constant, context)
        : regexPiece(args, context);
    if (!piece || !args.required.constant) return piece;
    // The error tells how many pieces there are.
    scope.add(ifThen(scope.simplify(all([present, not(piece.present)])), ts`${fromArray(args, context)};`));
    return spanValue(piece.span!, type, hint);
  },
});

export const pieceCount = scalar({
  name: "PIECE COUNT",
  hidden: true,
  summary: "The size of a split on plain text, without the array. In Flink an empty text has no pieces.",
  examples: [["CARDINALITY(SPLIT('a,,b', ','))", "3"]],
  parameters: { text: STRING, separator: STRING },
  returns: INT,
  repeatsArguments: true,
  emit({ text, separator }, { dialect }) {
    const count = ts`${runtime.countPieces}(${text}, ${separator})`;
    return isFlink(dialect) ? ts`(${text}.length === 0 ? 0 : ${count})` : count;
  },
  emitOnSpans({ text, separator }, { dialect }) {
    const { input, start, end } = text.span!;
    const delimiter = separator.constant as string;
    if (utf8Length(delimiter) > 1) return undefined;
    const count = ts`${input.buffer}.count(${start}, ${end}, ${byteLiteral(delimiter)}) + 1`;
    return isFlink(dialect) ? ts`(${start} === ${end} ? 0 : ${count})` : ts`(${count})`;
  },
});
