// Before:  JSON_VALUE(line, '$.a.b'), get_json_object(line, '$.c') and from_json(line, schema).d each parse `line`
// After:   one scan of `line` finds the three paths, and builds nothing
import type { JsonPath } from "../../../templates/bytes/json/json-scan.js";
import type { JsonStep } from "../../../templates/text/json-document.js";
import { isJson, jsonExists, jsonQuery, jsonValue } from "../../functions/json/flink-paths.js";
import { fromJsonField } from "../../functions/json/from-json.js";
import { constantSteps } from "../../functions/json/json-arguments.js";
import { jsonField } from "../../functions/json/json-tuple.js";
import { scannedSteps } from "../../functions/json/scanned-path.js";
import { getJsonObject } from "../../functions/json/spark-paths.js";
import { constantText, type Expression, type ExpressionOf } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { definitionsIn, rewriteExpressions } from "../../ir/plan.js";
import type { PlanContext, Rule } from "../../optimize/rule.js";

interface Shared {
  readonly id: number;
  readonly paths: JsonPath[];
  /** By the identity of the call. */
  readonly slots: Map<number, number>;
  readonly text: Expression;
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
  apply(query, context) {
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
