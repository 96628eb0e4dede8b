// Before:  UNNEST(SPLIT(tags, '-')), explode(split(tags, '-'))
// After:   a loop that hands each piece on as it is found
import { explodes, unnest } from "../../functions/collections/unnest.js";
import { splitPieces } from "../../functions/split/pieces.js";
import { rewritePlan } from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";
import { asPlainSplit } from "./plain-split.js";

const UNNESTING = new Set([unnest, ...explodes].map((each) => each.name));

export const fuseSplit: Rule = {
  name: "fuse-split",
  apply: ({ plan, result }, { dialect, note }) => ({
    plan: rewritePlan(plan, (node) => {
      if (node.kind !== "generate" || !UNNESTING.has(node.name)) return node;
      const split = asPlainSplit(node.args[0], dialect);
      if (!split) return node;
      note("the pieces become rows without an array between", node.args[0]!.span);
      return { ...node, name: splitPieces.name, args: [split.text, split.argument] };
    }),
    result,
  }),
};
