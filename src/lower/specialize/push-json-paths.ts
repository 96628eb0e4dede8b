// Before:  http.status and labels['app'], on columns of JSON Lines, build a ROW and a MAP and read one part of each
// After:   the reader's scan finds the two values, and builds nothing
//
// A bad value in another part of such a column still fails the row, so the same rows fail as before.
import type { JsonPath } from "../../../templates/bytes/json-scan.js";
import { arrayElement, field, get, mapValue } from "../../functions/collections/access.js";
import { scannedSteps } from "../../functions/json/scanned-path.js";
import { constantOf, type ColumnPart, type Expression } from "../../ir/expression.js";
import { definitionsIn, rewriteExpressions, scansOf } from "../../ir/plan.js";
import { containsType, innerTypes, isNested, type SqlType } from "../../ir/types.js";
import type { Rule } from "../../optimize/rule.js";

/** A scan can't tell that a value is missing. */
function requiresParts(type: SqlType): boolean {
  return (type.kind === "map" ? [type.value] : innerTypes(type)).some((inner) => !inner.nullable);
}

export const pushJsonPaths: Rule = {
  name: "push-json-paths",
  apply(query, { dialect }) {
    const definitions = definitionsIn(query.plan);
    const columns = new Set(
      scansOf(query.plan).flatMap((scan) =>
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

    return rewriteExpressions(query, (node) => {
      const part = node.kind === "call" && !isNested(node.type) && partOf(node);
      return part ? { ...node, part } : node;
    });
  },
};
