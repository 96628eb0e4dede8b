import type { Semantics } from "../dialects/session.js";
import { mapValue } from "../functions/collections/access.js";
import { nullIf } from "../functions/control/conditional.js";
import { readHiveValue } from "../functions/csv/hive-text.js";
import { keyValue } from "../functions/key-value/key-value.js";
import { quietSite } from "../functions/shorthand.js";
import { resolved } from "../ir/columns.js";
import { constantText, isCall, literal, type Expression } from "../ir/expression.js";
import { definitionsIn, rewriteExpressions, type Query } from "../ir/plan.js";
import { STRING } from "../ir/types.js";

/** In Hive text without escapes, `attrs['os']` becomes `NULLIF(KEYVALUE(text, '\002', '\003', 'os'), '\N')`, which builds no map. */
export function scanningHiveMaps(query: Query, semantics: Semantics): Query {
  const definitions = definitionsIn(query.plan);
  return rewriteExpressions(query, (node) => {
    if (!isCall(node, mapValue.name) || node.type.kind !== "string" || node.type.instantIn) return node;
    const [map, key] = [resolved(node.args[0]!, definitions), node.args[1]!];
    if (!isCall(map, readHiveValue.name) || !constantText(key) || key.type.kind !== "string") return node;
    const [text, , separators, nullText, escape] = map.args as [Expression, ...Expression[]];
    if (constantText(key) === constantText(nullText) || constantText(escape) !== "") return node;
    const site = quietSite(semantics, node.span);
    const delimiters = [...constantText(separators)!.slice(1, 3)].map((each) =>
      literal(each, STRING, node.span),
    );
    const found = keyValue.resolve([text, ...delimiters, key], site);
    return nullIf.resolve([found, nullText!], site);
  });
}
