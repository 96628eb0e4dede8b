// Before:  STR_TO_MAP(line, ';', '=')['user'], KEYVALUE(line, ';', '=', 'user'), a column of MULTI_KEYVALUE
// After:   a lookup, which scans the text for that key and builds nothing
import { mapContainsKey, mapValue } from "../functions/collections/access.js";
import { keyValue, multiKeyValueColumn } from "../functions/key-value/key-value.js";
import { isCall, type Expression, type ExpressionOf, type Slot } from "../ir/expression.js";
import { rewriteExpressions } from "../ir/plan.js";
import type { Rule } from "./rule.js";

function lookup({ type, span }: Expression, parse: ExpressionOf<"call">, slot: Slot): Expression {
  const [text, pairs, separator] = parse.args;
  return {
    kind: "lookup",
    args: [text!, pairs!, separator!],
    scan: { slots: [slot] },
    slot,
    canFail: parse.canFail,
    type,
    span,
  };
}

export const lookUpKeys: Rule = {
  name: "look-up-keys",
  apply: (query, { note }) =>
    rewriteExpressions(query, (node) => {
      if (node.kind !== "call") return node;
      if (node.name === keyValue.name || node.name === multiKeyValueColumn.name) {
        note("the key is found by a scan", node.span);
        return lookup(node, node, {
          key: node.args[3]!,
          rules: node.name === keyValue.name ? "KEYVALUE" : "MULTI_KEYVALUE",
          wants: "value",
        });
      }
      const [map, key] = node.args;
      if ((node.name !== mapValue.name && node.name !== mapContainsKey.name) || !isCall(map!, "STR_TO_MAP"))
        return node;
      note("the key is found by a scan, without building the map", node.span);
      return lookup(node, map, {
        key: key!,
        rules: "STR_TO_MAP",
        wants: node.name === mapValue.name ? "value" : "presence",
      });
    }),
};
