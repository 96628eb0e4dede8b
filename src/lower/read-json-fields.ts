// A field of FROM_JSON that doesn't fit is NULL whatever the others hold, so it can be read alone. So can a map's text:
//
//   FROM_JSON(text, 'a INT, at DATE').a   ->   FROM_JSON FIELD(text, INT, 'a')
//
// This is no specialization, since a time that we can't hold then fails the row only if its field is read.
import { field, mapValue } from "../functions/collections/access.js";
import { failsFast, holdsTimes } from "../functions/format-options.js";
import { fromJson, fromJsonField } from "../functions/json/from-json.js";
import { resolved } from "../ir/columns.js";
import { constantText, isCall, literal, type Expression } from "../ir/expression.js";
import { definitionsIn, rewriteExpressions, type Query } from "../ir/plan.js";
import { BOOLEAN } from "../ir/types.js";
import type { Rule } from "../optimize/rule.js";

function readFieldsAlone(query: Query): Query {
  const definitions = definitionsIn(query.plan);
  /** The arguments of FROM_JSON, and then the keys that lead to a value. */
  function argumentsOf(value: Expression): readonly Expression[] | undefined {
    const node = resolved(value, definitions);
    if (node.kind !== "call" || node.imported) return undefined;
    if (node.name === fromJson.name) return failsFast({ options: node.args[2] }) ? undefined : node.args;
    if (node.name === fromJsonField.name) return node.args.toSpliced(3, 1);
    if (node.canFail || constantText(node.args[1]) === undefined) return undefined;
    const isStep = node.name === field.name || (node.name === mapValue.name && node.type.kind === "string");
    const before = isStep ? argumentsOf(node.args[0]!) : undefined;
    return before && [...before, node.args[1]!];
  }
  return rewriteExpressions(query, (node) => {
    const args = isCall(node, field.name, mapValue.name) && argumentsOf(node);
    if (!args || node.kind !== "call") return node;
    const schema = literal(null, node.type, node.span);
    return {
      ...node,
      name: fromJsonField.name,
      args: [
        args[0]!,
        schema,
        args[2]!,
        literal(node.name === mapValue.name, BOOLEAN, node.span),
        ...args.slice(3),
      ],
      yieldsNull: true,
      canFail: holdsTimes(node.type),
    };
  });
}

export const readJsonFields: Rule = { name: "read-json-fields", apply: readFieldsAlone };
