// Before:  http.status and labels['app'], on columns of JSON Lines, build a ROW and a MAP and read one part of each
// After:   the reader's scan finds the two values, and builds nothing
// So it does for a nested value that is only tested for NULL, counted or unnested.
//
// A bad value in another part of such a column still fails the row, so the same rows fail as before.
import type { JsonPath } from "../../../templates/bytes/json/json-scan.js";
import { arrayElement, field, get, mapValue } from "../../functions/collections/access.js";
import { collectionSize } from "../../functions/collections/cardinality.js";
import { unbuilt } from "../../functions/json/from-json.js";
import { scannedSteps } from "../../functions/json/scanned-path.js";
import { isNull } from "../../functions/operators/logic.js";
import { constantOf, type ColumnPart, type Expression } from "../../ir/expression.js";
import { definitionsIn, rewriteExpressions, rewritePlan, tableScansOf } from "../../ir/plan.js";
import { containsType, innerTypes, isNested, type SqlType } from "../../ir/types.js";
import type { Rule } from "../../optimize/rule.js";

/** A scan can't tell that a value is missing. */
function requiresParts(type: SqlType): boolean {
  return (type.kind === "map" ? [type.value] : innerTypes(type)).some((inner) => !inner.nullable);
}

/** Inside an array, such a value is checked by building the array. */
function isAlwaysInDoubt(type: SqlType): boolean {
  if (type.kind === "map") return type.key.kind !== "string";
  return (
    !isNested(type) &&
    !["string", "int", "bigint", "float", "double", "decimal", "boolean"].includes(type.kind)
  );
}

export const pushJsonPaths: Rule = {
  name: "push-json-paths",
  apply(query, { dialect, note }) {
    const definitions = definitionsIn(query.plan);
    const columns = new Set(
      tableScansOf(query.plan).flatMap((scan) =>
        scan.columns.flatMap(({ id, type }) =>
          isNested(type) && type.nullable && !containsType(type, requiresParts) ? id : [],
        ),
      ),
    );

    function stepOf(node: Expression): JsonPath[number] | undefined {
      if (node.kind !== "call" || node.canFail || node.imported) return undefined;
      const step = constantOf(node.args[1]);
      const subject = node.args[0]?.type;
      if (typeof step === "string")
        return node.name === field.name ||
          (node.name === mapValue.name && subject?.kind === "map" && subject.key.kind === "string")
          ? step
          : undefined;
      if (typeof step !== "number" || (node.name !== arrayElement.name && node.name !== get.name))
        return undefined;
      return scannedSteps([step - dialect.firstArrayIndex])[0];
    }

    function partOf(node: Expression): ColumnPart | undefined {
      if (node.kind === "column") {
        const definition = definitions.get(node.column.id);
        if (definition) return partOf(definition);
        return columns.has(node.column.id) ? { column: node.column, path: [] } : undefined;
      }
      const step = stepOf(node);
      const whole = step !== undefined && node.kind === "call" ? partOf(node.args[0]!) : undefined;
      return whole && { column: whole.column, path: [...whole.path, step!] };
    }

    function pushed(node: Expression): ColumnPart | undefined {
      const part = partOf(node);
      if (part) note(`in JSON input, this is read without building \`${part.column.name}\``, node.span);
      return part;
    }

    function leftUnbuilt(node: Expression): Expression {
      const part = isNested(node.type) && pushed(node);
      if (!part) return node;
      const { type, span } = node;
      return {
        kind: "call",
        name: unbuilt.name,
        args: [node],
        yieldsNull: false,
        canFail: false,
        part,
        type,
        span,
      };
    }
    const arrayUnbuilt = (node: Expression): Expression =>
      node.type.kind === "array" && !containsType(node.type, isAlwaysInDoubt) ? leftUnbuilt(node) : node;

    const { plan, result } = rewriteExpressions(query, (node) => {
      if (node.kind !== "call") return node;
      if (node.name === isNull.name) return { ...node, args: node.args.map(leftUnbuilt) };
      if (node.name === collectionSize.name) return { ...node, args: node.args.map(arrayUnbuilt) };
      const part = !isNested(node.type) && pushed(node);
      return part ? { ...node, part } : node;
    });
    return {
      plan: rewritePlan(plan, (node) =>
        node.kind === "generate" ? { ...node, args: node.args.map(arrayUnbuilt) } : node,
      ),
      result,
    };
  },
};
