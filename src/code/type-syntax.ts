import type { SqlType } from "../ir/types.js";
import { join, propertyName, runtime, ts, type Fragment } from "./fragment.js";
import { representationOf } from "./representations/canonical.js";
import { isObjectMap, type ValueForms } from "./value-forms.js";

/** Inside a module a BIGINT is a `Long`. So it is in a snapshot, where decimals and times are text as for a caller. */
type Side = ValueForms | "inside" | "snapshot";

export function typeSyntax(type: SqlType, side: Side = "inside"): Fragment {
  const syntax = presentSyntax(type, side);
  return type.nullable && type.kind !== "null" ? ts`${syntax} | null` : syntax;
}

function presentSyntax(type: SqlType, side: Side): Fragment {
  switch (type.kind) {
    case "null":
      return ts`null`;
    case "boolean":
      return ts`boolean`;
    case "tinyint":
    case "smallint":
    case "int":
    case "float":
    case "double":
      return ts`number`;
    case "bigint":
      return typeof side === "string" ? runtime.Long : side.bigint === "number" ? ts`number` : ts`bigint`;
    case "string":
      return ts`string`;
    case "decimal":
    case "date":
    case "time":
    case "timestamp":
    case "interval":
      return side === "inside" ? representationOf(type)!.syntax : ts`string`;
    case "bytes":
      return ts`Uint8Array`;
    case "array":
      return ts`(${typeSyntax(type.element, side)})[]`;
    case "map":
      if (typeof side === "object" && isObjectMap(type, side))
        return ts`Record<string, ${typeSyntax(type.value, side)}>`;
      return ts`Map<${typeSyntax(type.key, side)}, ${typeSyntax(type.value, side)}>`;
    case "row": {
      const fields = type.fields.map(
        (field) => ts`${propertyName(field.name)}: ${typeSyntax(field.type, side)}`,
      );
      return ts`{ ${join(fields, ts`; `)} }`;
    }
  }
}
