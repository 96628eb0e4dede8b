// Before:  SPLIT(line, ';')[3]
// After:   the third piece, found by skipping two delimiters
import { splitIndex, splitPiece } from "../../functions/split/split-index.js";
import { constantOf, isCall, literal } from "../../ir/expression.js";
import { rewriteExpressions } from "../../ir/plan.js";
import { INT, STRING } from "../../ir/types.js";
import type { Rule } from "../../optimize/rule.js";
import { asPlainSplit } from "./plain-split.js";

export const pickPiece: Rule = {
  name: "pick-piece",
  apply: (query, { dialect, note }) =>
    rewriteExpressions(query, (node) => {
      if (!isCall(node, "ARRAY ITEM", "GET")) return node;
      const split = asPlainSplit(node.args[0], dialect);
      const index = constantOf(node.args[1]);
      if (split?.delimiter.kind !== "text" || typeof index !== "number") return node;
      const { span } = node;
      note("one piece is found without building the array", span);
      const args = [
        split.text,
        literal(split.delimiter.text, STRING, span),
        literal(index - dialect.firstArrayIndex, INT, span),
      ];
      if (dialect.name === "flink") return { ...node, name: splitIndex.name, args };
      return { ...node, name: splitPiece.name, args: [...args, literal(Number(node.canFail), INT, span)] };
    }),
};
