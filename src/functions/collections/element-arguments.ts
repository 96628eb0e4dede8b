import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { toCanonical } from "../../code/representations/canonical.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import { arrayOf, mapOf, nullable, typeName, type SqlType, type TypeOf } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { commonType, rejectMix } from "../coercion.js";
import type { CallSite, EmitContext } from "../definition.js";
import { isCompared } from "../ordering.js";
import { invoke, isFlink } from "../shorthand.js";

export const elementType = ({ type }: { readonly type: SqlType }): SqlType =>
  (type as TypeOf<"array">).element;
export const mapType = ({ type }: { readonly type: SqlType }): TypeOf<"map"> => type as TypeOf<"map">;

/** The type of an argument, for a result that is NULL only where an argument is. */
export const typeOfArray = ({ array }: { readonly array: Expression }): SqlType =>
  nullable(array.type, false);

/** An array and a value, with the value and the elements brought to one type. */
export function withElement(
  { array, value }: Record<"array" | "value", Expression>,
  site: CallSite,
): Expression[] {
  const common =
    commonType(elementType(array), value.type, site.dialect) ??
    rejectMix("an array", elementType(array), value);
  return [
    castTo(array, arrayOf(nullable(common, elementType(array).nullable)), site),
    castTo(value, common, site),
  ];
}

/** Code for a map of `[key, value]` entries, under the dialect's rules for repeated and NULL keys. */
export function mapOfEntries(entries: Fragment, { dialect, scope, type, where }: EmitContext): Fragment {
  const { key, value } = mapType({ type });
  const types = ts`<${typeSyntax(key)}, ${typeSyntax(value)}>`;
  if (isFlink(dialect)) return ts`new Map${types}(${entries})`;
  const show = toCanonical(key, scope.name);
  return invoke(
    ts`${runtime.checkedMap}${types}`,
    entries,
    dialect.onRepeatedKey === "last",
    where,
    show && arrow(scope.name, "key", show),
  );
}

/** The type of a map that is built from keys of this type. */
export function builtMap(key: SqlType, value: SqlType, { dialect, span }: CallSite): SqlType {
  if (!isCompared(key)) reject("unsupported", `${typeName(key)} is not supported as a map's key`, span);
  return mapOf(nullable(key, key.nullable && isFlink(dialect)), value);
}
