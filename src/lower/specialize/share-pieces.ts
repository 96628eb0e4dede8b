// Before:  SPLIT_INDEX(line, '|', 1) and SPLIT_INDEX(line, '|', 4) each skip delimiters from the start of `line`
// After:   one pass over `line` finds both
import { textDelimiter } from "../../functions/key-value/delimiter.js";
import { sharedPiece, type WhenMissing } from "../../functions/split/shared-piece.js";
import { splitIndex, splitPart, splitPiece } from "../../functions/split/split-index.js";
import {
  constantOf,
  constantText,
  isCall,
  literal,
  visitExpressions,
  type Expression,
} from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { allExpressions, definitionsIn, rewriteExpressions, type Query } from "../../ir/plan.js";
import { INT, STRING } from "../../ir/types.js";
import type { Rule, RuleContext } from "../../optimize/rule.js";

interface Piece {
  readonly text: Expression;
  readonly separator: Expression;
  readonly index: number;
  readonly whenMissing: WhenMissing;
}

function asPiece(node: Expression): Piece | undefined {
  if (!isCall(node, splitIndex.name, splitPiece.name, splitPart.name)) return undefined;
  const [text, separator, position] = node.args as [Expression, Expression, Expression];
  const isPart = node.name === splitPart.name;
  const index = ((constantOf(position) ?? -1) as number) - Number(isPart);
  if (index < 0 || !textDelimiter(constantText(separator) ?? "")) return undefined;
  return { text, separator, index, whenMissing: isPart ? "empty" : node.canFail ? "fail" : "null" };
}

/** Shares one split at a time, since that changes the texts of the splits around it. */
function shareSplits(query: Query, context: RuleContext): Query {
  const identify = createIdentify(definitionsIn(query.plan));
  const splitOf = ({ text, separator }: Piece): string => `${identify(text)} ${identify(separator)}`;
  const wanted = new Map<string, Set<number>>();
  visitExpressions(allExpressions(query), (node) => {
    const piece = asPiece(node);
    if (piece) wanted.set(splitOf(piece), (wanted.get(splitOf(piece)) ?? new Set<number>()).add(piece.index));
  });
  const [split, found] = [...wanted].find(([, each]) => each.size > 1) ?? [];
  if (!found) return query;

  const indexes = [...found].sort((a, b) => a - b);
  const shared = rewriteExpressions(query, (node) => {
    const piece = asPiece(node);
    if (node.kind !== "call" || !piece || splitOf(piece) !== split) return node;
    const { span } = node;
    if (piece.index === indexes[0]) context.note(`one pass finds ${indexes.length} pieces`, piece.text.span);
    const numbers = [piece.index, ...indexes].map((index) => literal(index, INT, span));
    return {
      ...node,
      name: sharedPiece.name,
      args: [piece.text, piece.separator, literal(piece.whenMissing, STRING, span), ...numbers],
      canFail: piece.whenMissing === "fail",
    };
  });
  return shareSplits(shared, context);
}

export const sharePieces: Rule = { name: "share-pieces", apply: shareSplits };
