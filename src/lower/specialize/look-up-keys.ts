// Before:  STR_TO_MAP(line, ';', '=')['user'], PARSE_KV(line)['user'], KEYVALUE(line, ';', '=', 'user'),
//          a column of MULTI_KEYVALUE
// After:   a lookup, which scans the text for that key and builds nothing
import { mapContainsKey, mapValue } from "../../functions/collections/access.js";
import { keyValue, multiKeyValueColumn } from "../../functions/key-value/key-value.js";
import { plainSyntax } from "../../functions/key-value/plain-syntax.js";
import { constantText, isCall, type Expression, type ExpressionOf, type Slot } from "../../ir/expression.js";
import { rewriteExpressions } from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

function lookup({ type, span, folded }: Expression, parse: ExpressionOf<"call">, slot: Slot): Expression {
  const [text, pairs, separator] = parse.args;
  return {
    kind: "lookup",
    args: [text!, pairs!, separator!],
    scan: { slots: [slot] },
    slot,
    canFail: parse.canFail,
    type,
    span,
    folded,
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
      if (node.name !== mapValue.name && node.name !== mapContainsKey.name) return node;
      if (!isCall(map!, "STR_TO_MAP", "PARSE_KV")) return node;
      const wants = node.name === mapValue.name ? "value" : "presence";
      const slot: Slot =
        map.name === "PARSE_KV"
          ? { key: key!, rules: "PARSE_KV", wants, quote: constantText(map.args[3]) ?? "" }
          : { key: key!, rules: "STR_TO_MAP", wants };
      // Quoted text has no general scan, so its other lookups share the map.
      if (slot.rules === "PARSE_KV" && !plainSyntax(map.args[1]!, map.args[2]!, slot)) return node;
      note("the key is found by a scan, without building the map", node.span);
      return lookup(node, map, slot);
    }),
};
