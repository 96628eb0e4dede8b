import { join, member, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { arrow } from "../../code/nested.js";
import type { SqlType } from "../../ir/types.js";

/** Code for the JSON text of a present value. */
export function toJson(type: SqlType, value: Fragment, name: Namer): Fragment {
  const part = (inner: SqlType, item: Fragment): Fragment =>
    inner.nullable && inner.kind !== "null"
      ? ts`(${item} == null ? "null" : ${toJson(inner, item, name)})`
      : toJson(inner, item, name);
  switch (type.kind) {
    case "null":
      return ts`"null"`;
    case "string":
    case "date":
    case "time":
    case "timestamp":
      return ts`JSON.stringify(${value})`;
    case "bytes":
      return ts`JSON.stringify(toBase64(${value}))`;
    case "decimal":
      return value;
    case "float":
      return ts`doubleToJson(shortestFloat(${value}))`;
    case "double":
      return ts`doubleToJson(${value})`;
    case "array":
      return ts`("[" + ${value}.map(${arrow(name, "element", (element) => part(type.element, element))}).join() + "]")`;
    case "map":
      return ts`mapToJson(${value}, ${arrow(name, "key", (key) => part(type.key, key))}, ${arrow(name, "value", (each) => part(type.value, each))})`;
    case "row": {
      const fields = (row: Fragment): Fragment =>
        ts`[${join(type.fields.map((field) => ts`${`${JSON.stringify(field.name)}:`} + ${part(field.type, member(row, field.name))}`))}]`;
      return ts`("{" + convertRow(${value}, ${arrow(name, "fields", fields)}).join() + "}")`;
    }
    default:
      return ts`String(${value})`;
  }
}
