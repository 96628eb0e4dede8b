// Before:  SPLIT(line, ';')[3], CARDINALITY(SPLIT(line, ';'))
// After:   the third piece, found by skipping two delimiters, and a count of the delimiters
import type { Dialect } from "../../dialects/dialect.js";
import { pieceCount, splitElement } from "../../functions/split/split-element.js";
import { splitIndex, splitPiece } from "../../functions/split/split-index.js";
import {
  constantOf,
  constantText,
  isCall,
  literal,
  type Expression,
  type ExpressionOf,
} from "../../ir/expression.js";
import { rewriteExpressions } from "../../ir/plan.js";
import { INT, STRING } from "../../ir/types.js";
import type { Rule } from "../../optimize/rule.js";
import { asPlainSplit } from "./plain-split.js";

type Call = ExpressionOf<"call">;

function onPlainText(node: Call, dialect: Dialect): Expression | undefined {
  const split = asPlainSplit(node.args[0], dialect);
  if (split?.delimiter.kind !== "text" || node.name === "ARRAY POSITION") return undefined;
  const { span } = node;
  const args = [split.text, literal(split.delimiter.text, STRING, span)];
  if (node.name === "COLLECTION SIZE") return { ...node, name: pieceCount.name, args };
  const index = constantOf(node.args[1]);
  if (typeof index !== "number") return undefined;
  args.push(literal(index - dialect.firstArrayIndex, INT, span));
  if (dialect.name === "flink") return { ...node, name: splitIndex.name, args };
  return { ...node, name: splitPiece.name, args: [...args, literal(Number(node.canFail), INT, span)] };
}

/** Spark's split on any constant regex, and its ELEMENT_AT. */
function onRegex(node: Call, dialect: Dialect): Expression | undefined {
  const [array, key] = node.args as [Expression, Expression?];
  const index = constantOf(key);
  if (dialect.name !== "spark" || !isCall(array, "SPLIT") || typeof index !== "number") return undefined;
  const [text, regex, limit] = array.args as [Expression, Expression, Expression];
  const position = node.name === "ARRAY POSITION" ? index : index < 0 ? 0 : index + 1;
  if (!constantText(regex) || constantOf(limit) !== -1 || position === 0) return undefined;
  const required = node.name !== "GET" && dialect.onBadIndex === "fail";
  const numbers = [position, Number(required)].map((number) => literal(number, INT, node.span));
  return { ...node, name: splitElement.name, args: [text, regex, ...numbers] };
}

export const pickPiece: Rule = {
  name: "pick-piece",
  apply: (query, { dialect, note }) =>
    rewriteExpressions(query, (node) => {
      if (!isCall(node, "ARRAY ITEM", "GET", "ARRAY POSITION", "COLLECTION SIZE")) return node;
      const picked = onPlainText(node, dialect) ?? onRegex(node, dialect);
      if (!picked) return node;
      const found = node.name === "COLLECTION SIZE" ? "the pieces are counted" : "one piece is found";
      note(`${found} without building the array`, node.span);
      return picked;
    }),
};
