import { objectLiteral, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { arrow } from "../../code/nested.js";
import { fitted } from "../../functions/cast/step.js";
import { isInteger, typeName, type SqlType } from "../../ir/types.js";

/** Parses the text of a scalar cell, giving `null` if it is bad. A file's values are held to stricter rules than a CAST's. */
export function parseCellText(type: SqlType, text: Fragment): Fragment {
  if (isInteger(type)) return fitted(ts`parseInteger(${text})`, type.kind);
  switch (type.kind) {
    case "boolean":
      return ts`parseBoolean(${text}.trim())`;
    case "float":
      return ts`toFloat(parseDouble(${text}))`;
    case "double":
      return ts`parseDouble(${text})`;
    case "decimal":
      return ts`parseDecimal(${text}, ${type.precision}, ${type.scale})`;
    case "date":
      return ts`parseDate(${text})`;
    case "time":
      return ts`parseTime(${text}, ${type.precision})`;
    case "timestamp":
      return ts`parseTimestamp(${text}, ${type.precision})`;
    case "bytes":
      return ts`parseBase64(${text})`;
    default:
      throw new Error(`${typeName(type)} is not parsed from text`);
  }
}

/** Converts a `JsonTree` that is not null. */
export function fromJsonTree(type: SqlType, tree: Fragment, name: Namer, where: Fragment): Fragment {
  const part = (inner: SqlType, item: Fragment): Fragment =>
    inner.nullable
      ? ts`unlessNull(${item}, ${arrow(name, "item", (present) => fromJsonTree(inner, present, name, where))})`
      : fromJsonTree(inner, ts`(${item} ?? null)`, name, where);
  switch (type.kind) {
    case "array":
      return ts`expectArray(${tree}, ${where}).map(${arrow(name, "element", (element) => part(type.element, element))})`;
    case "map": {
      const key = arrow(name, "key", (text) => fromJsonTree(type.key, text, name, where));
      return ts`convertMap(expectObject(${tree}, ${where}), ${key}, ${arrow(name, "value", (value) => part(type.value, value))})`;
    }
    case "row": {
      const build = (fields: Fragment): Fragment =>
        objectLiteral(
          type.fields.map((field) => [field.name, part(field.type, ts`${fields}.get(${field.name})`)]),
        );
      return ts`convertRow(expectObject(${tree}, ${where}), ${arrow(name, "fields", build)})`;
    }
    default: {
      const text = ts`expectText(${tree}, ${where})`;
      return type.kind === "string"
        ? text
        : ts`(${parseCellText(type, text)} ?? failValue(${text}, ${typeName(type)}, ${where}))`;
    }
  }
}
