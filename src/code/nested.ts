import { innerTypes, type SqlType } from "../ir/types.js";
import { member, objectLiteral, runtime, ts, type Fragment } from "./fragment.js";
import type { Namer } from "./names.js";
import { block, callbackParameters } from "./statement.js";

/** Code that turns a present value into another form. Undefined where the value can stay as it is. */
export type Conversion = ((value: Fragment) => Fragment) | undefined;

/** Extends a conversion of present values to a variable that may hold `null`. */
export function passNull(value: Fragment, type: SqlType, convert: Conversion): Fragment {
  if (type.kind === "null") return ts`null`;
  if (!convert) return value;
  return type.nullable ? ts`(${value} == null ? null : ${convert(value)})` : convert(value);
}

/** An arrow function of one parameter. */
export function arrow(name: Namer, hint: string, body: (parameter: Fragment) => Fragment): Fragment {
  const parameter = name(hint);
  return block(ts`(${callbackParameters([[parameter]])}) => (${body(parameter)})`);
}

/**
 * Converts an array, map or row part by part. `parts` follows the order of `innerTypes`. A row takes its
 * field names from `to`.
 */
export function convertParts(
  name: Namer,
  from: SqlType,
  to: SqlType,
  parts: readonly Conversion[],
): Conversion {
  const types = innerTypes(from);
  const part = (i: number, hint: string): Fragment =>
    arrow(name, hint, (item) => passNull(item, types[i]!, parts[i]));
  const unchanged = parts.every((conversion) => !conversion);
  if (from.kind === "row" && to.kind === "row") {
    if (unchanged && from.fields.every((field, i) => field.name === to.fields[i]!.name)) return undefined;
    const rebuild = (row: Fragment): Fragment =>
      objectLiteral(
        from.fields.map((field, i) => [
          to.fields[i]!.name,
          passNull(member(row, field.name), field.type, parts[i]),
        ]),
      );
    return (row) => ts`${runtime.convertRow}(${row}, ${arrow(name, "fields", rebuild)})`;
  }
  if (unchanged) return undefined;
  if (from.kind === "array") return (array) => ts`${array}.map(${part(0, "element")})`;
  return (map) => ts`${runtime.convertMap}(${map}, ${part(0, "key")}, ${part(1, "value")})`;
}
