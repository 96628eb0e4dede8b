// Converts between a query's values and the cells of framed records.
import { join, member, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import type { Scope } from "../../code/scope.js";
import type { ByteSpan, Value } from "../../code/value.js";
import { parseCellText } from "../../functions/cast/cell-text.js";
import { scalarText } from "../../functions/cast/to-string.js";
import { invoke } from "../../functions/shorthand.js";
import type { Format, FramedFormat } from "../../ir/table.js";
import { hasNullableKeys, typeName, type SqlType } from "../../ir/types.js";

/** Whether framed cells of a type may hold a map with a NULL key. */
export function hasNullKeys(format: Format, type: SqlType): boolean {
  return format.kind === "framed" && !format.refusesNullKeys && hasNullableKeys(type);
}

/** Code for the value of a `FramedValue`, which must be a variable. */
function fromFramed(type: SqlType, code: Fragment, where: Fragment, scope: Scope): Fragment {
  const converter = (inner: SqlType, hint: string): Fragment =>
    arrow(scope.name, hint, (item) => fromFramed(inner, item, where, scope));
  const failure = invoke(runtime.failValue, code, typeName(type), where);
  function present(): Fragment {
    switch (type.kind) {
      case "array":
        return ts`${code}.map(${converter(type.element, "element")})`;
      case "map":
        return invoke(runtime.framedMap, code, converter(type.key, "key"), converter(type.value, "value"));
      case "row":
        return objectLiteral(
          type.fields.map((field, i) => [
            field.name,
            fromFramed(field.type, ts`${code}[${i}]`, where, scope),
          ]),
        );
      case "string":
        return code;
      case "null":
        return failure;
      default:
        return ts`(${parseCellText(type, code)} ?? ${failure})`;
    }
  }
  return ts`(${code} === null ? ${type.nullable ? ts`null` : failure} : ${present()})`;
}

/** Code for the array, map or row in a cell that is there. */
export function readFramedList(
  type: SqlType,
  { input, start }: ByteSpan,
  where: Fragment,
  scope: Scope,
): Fragment {
  const convert = arrow(scope.name, "list", (list) => fromFramed(type, list, where, scope));
  return invoke(runtime.convertRow, invoke(runtime.readFramedCell, input.buffer, start), convert);
}

/** Code for the `FramedValue` of a value that is not NULL. */
function toFramed(type: SqlType, code: Fragment, scope: Scope): Fragment {
  const part = (inner: SqlType, item: Fragment): Fragment =>
    ts`(${item} == null ? null : ${toFramed(inner, item, scope)})`;
  switch (type.kind) {
    case "array":
      return ts`${code}.map(${arrow(scope.name, "element", (element) => part(type.element, element))})`;
    case "map": {
      const pair = (entry: Fragment): Fragment =>
        ts`[${part(type.key, ts`${entry}[0]`)}, ${part(type.value, ts`${entry}[1]`)}]`;
      return ts`[...${code}].flatMap(${arrow(scope.name, "entry", pair)})`;
    }
    case "row": {
      const fields = (row: Fragment): Fragment =>
        ts`[${join(type.fields.map((field) => part(field.type, member(row, field.name))))}]`;
      return invoke(runtime.convertRow, code, arrow(scope.name, "fields", fields));
    }
    default:
      return scalarText(type, code);
  }
}

export function writeFramedRecord(
  scope: Scope,
  output: Fragment,
  { columns }: FramedFormat,
  names: readonly string[],
  values: readonly Value[],
): void {
  const record = scope.variable("record", ts`number`, ts`0`);
  scope.assign(record, invoke(runtime.openFrame, output, 0));
  values.forEach(({ type, span, present, code }, i) => {
    const column = columns ? columns.indexOf(names[i]!) : i;
    if (column < 0) return;
    if (span) return scope.add(ts`${invoke(runtime.writeFramedSpan, output, column, span.start, span.end)};`);
    scope.when(present, (body) =>
      body.add(ts`${invoke(runtime.writeFramedValue, output, column, toFramed(type, code, body))};`),
    );
  });
  scope.add(ts`${invoke(runtime.closeFrame, output, record)};`);
}
