// Before:  JSON_VALUE(line, '$.a.b'), get_json_object(line, '$.c') and from_json(line, schema).d each parse `line`
// After:   one scan of `line` finds the three paths, and builds nothing
import type { JsonPath } from "../../../templates/bytes/json-scan.js";
import type { JsonStep } from "../../../templates/text/json-document.js";
import { field, mapValue } from "../../functions/collections/access.js";
import { isJson, jsonExists, jsonQuery, jsonValue } from "../../functions/json/flink-paths.js";
import { fromJson, fromJsonField } from "../../functions/json/from-json.js";
import { constantSteps } from "../../functions/json/json-arguments.js";
import { jsonField } from "../../functions/json/json-tuple.js";
import { scannedSteps } from "../../functions/json/scanned-path.js";
import { getJsonObject } from "../../functions/json/spark-paths.js";
import { constantText, isCall, literal, type Expression, type ExpressionOf } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { definitionsIn, rewriteExpressions, type Query } from "../../ir/plan.js";
import { BOOLEAN } from "../../ir/types.js";
import type { PlanContext, Rule } from "../../optimize/rule.js";

interface Shared {
  readonly id: number;
  readonly paths: JsonPath[];
  /** By the identity of the call. */
  readonly slots: Map<number, number>;
  readonly text: Expression;
}

/** A field that doesn't fit is NULL whatever the others hold, so it can be read alone. So can a map's text. */
function readFieldsAlone(query: Query): Query {
  const definitions = definitionsIn(query.plan);
  /** The arguments of FROM_JSON, and then the keys that lead to a value. */
  function argumentsOf(node: Expression): readonly Expression[] | undefined {
    const definition = node.kind === "column" && definitions.get(node.column.id);
    if (definition) return argumentsOf(definition);
    if (node.kind !== "call" || node.canFail || node.imported) return undefined;
    if (node.name === fromJson.name) return node.args;
    if (node.name === fromJsonField.name) return node.args.toSpliced(3, 1);
    if (constantText(node.args[1]) === undefined) return undefined;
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
    };
  });
}

function stepsOf(
  { name, args }: ExpressionOf<"call">,
  { dialect }: PlanContext,
): readonly JsonStep[] | undefined {
  if (name === fromJsonField.name) return args.slice(4).map((key) => constantText(key)!);
  if (name === isJson.name) return [];
  const path = constantText(args[1]);
  if (path === undefined) return undefined;
  if (name === jsonField.name) return [path];
  const takesPath = [jsonValue, jsonQuery, jsonExists, getJsonObject].some((each) => each.name === name);
  return takesPath ? constantSteps(path, dialect) : undefined;
}

export const shareJsonScans: Rule = {
  name: "share-json-scans",
  apply(given, context) {
    const query = readFieldsAlone(given);
    const identify = createIdentify(definitionsIn(query.plan));
    const scans = new Map<number, Shared>();
    const shared = rewriteExpressions(query, (node) => {
      const steps = node.kind === "call" && !node.imported && stepsOf(node, context);
      if (!steps || node.kind !== "call") return node;
      const path = scannedSteps(steps);
      if (path.length === 0 && steps.length > 0) return node;
      const text = node.args[0]!;
      const scan: Shared = scans.get(identify(text)) ?? { id: scans.size, paths: [], slots: new Map(), text };
      scans.set(identify(text), scan);
      if (!scan.slots.has(identify(node))) scan.slots.set(identify(node), scan.paths.push(path) - 1);
      const slot = scan.slots.get(identify(node))!;
      return {
        ...node,
        json: { scan: { id: scan.id, paths: scan.paths }, slot, isWhole: path.length === steps.length },
      };
    });
    for (const { paths, text } of scans.values())
      context.note(
        `one scan finds ${[...new Set(paths.map((path) => ["$", ...path].join(".")))].join(", ")}`,
        text.span,
      );
    return shared;
  },
};
