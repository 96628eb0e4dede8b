import { join, member, NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { canonicalText } from "../../code/representations/canonical.js";
import type { Scope } from "../../code/scope.js";
import { asPrinted } from "../../functions/cast/to-string.js";
import { formatCode } from "../../functions/time/date-pattern-argument.js";
import { patternFor, type CsvFormat, type JsonFormat } from "../../ir/table.js";
import type { SqlType, TypeOf } from "../../ir/types.js";

function isIsoTime(type: SqlType, format: JsonFormat | CsvFormat): type is TypeOf<"timestamp"> {
  return type.kind === "timestamp" && format.kind === "json" && Boolean(format.writesIsoTimes);
}

/** Whether a format spells a decimal or a time as its canonical text. */
export function writesCanonically(type: SqlType, format: JsonFormat | CsvFormat): boolean {
  return patternFor(type, format) === undefined && !isIsoTime(type, format);
}

/** Code for the text of a date or time, as a format spells it. */
export function timeText(
  type: SqlType,
  value: Fragment,
  format: JsonFormat | CsvFormat,
  scope: Scope,
): Fragment {
  const pattern = patternFor(type, format);
  if (pattern !== undefined) return formatCode({ type, code: value }, pattern, "strict", { scope });
  const text = canonicalText(type, value);
  if (!isIsoTime(type, format)) return text;
  return ts`(${text}.replace(" ", "T")${type.zoned ? ts` + "Z"` : NOTHING})`;
}

/** Code for the JSON text of a present value. */
export function toJson(type: SqlType, value: Fragment, format: JsonFormat, scope: Scope): Fragment {
  const { name } = scope;
  const part = (inner: SqlType, item: Fragment): Fragment =>
    inner.nullable && inner.kind !== "null"
      ? ts`(${item} == null ? "null" : ${toJson(inner, item, format, scope)})`
      : toJson(inner, item, format, scope);
  switch (type.kind) {
    case "null":
      return ts`"null"`;
    case "string":
    case "date":
    case "time":
    case "interval":
    case "timestamp":
      return ts`${runtime.textToJson}(${timeText(type, value, format, scope)})`;
    case "bytes":
      return ts`JSON.stringify(${runtime.toBase64}(${value}))`;
    case "decimal":
      return canonicalText(type, value);
    case "float":
    case "double":
      return ts`${runtime.doubleToJson}(${asPrinted(type, value)})`;
    case "array":
      return ts`("[" + ${value}.map(${arrow(name, "element", (element) => part(type.element, element))}).join() + "]")`;
    case "map": {
      const { nullKey } = format;
      const key = (each: Fragment): Fragment =>
        type.key.nullable && typeof nullKey === "string"
          ? ts`(${each} == null ? ${JSON.stringify(nullKey)} : ${toJson(type.key, each, format, scope)})`
          : part(type.key, each);
      const entries =
        type.key.nullable && nullKey === null
          ? ts`new Map([...${value}].filter((entry) => entry[0] !== null))`
          : value;
      return ts`${runtime.mapToJson}(${entries}, ${arrow(name, "key", key)}, ${arrow(name, "value", (each) => part(type.value, each))})`;
    }
    case "row": {
      const fields = (row: Fragment): Fragment =>
        ts`[${join(type.fields.map((field) => ts`${`${JSON.stringify(field.name)}:`} + ${part(field.type, member(row, field.name))}`))}]`;
      const kept = format.omitsNulls ? ts`.filter((field) => !field.endsWith('":null'))` : NOTHING;
      return ts`("{" + ${runtime.convertRow}(${value}, ${arrow(name, "fields", fields)})${kept}.join() + "}")`;
    }
    default:
      return ts`String(${value})`;
  }
}
