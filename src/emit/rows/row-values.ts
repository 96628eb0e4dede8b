import { member, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { convertParts, type Conversion } from "../../code/nested.js";
import type { Scope } from "../../code/scope.js";
import { heldValue, hold, orNull, type Value } from "../../code/value.js";
import type { Column } from "../../ir/expression.js";
import {
  containsType,
  innerTypes,
  isNested,
  isTemporal,
  nullable,
  typeName,
  type SqlType,
} from "../../ir/types.js";
import { parseCellText } from "../bytes/cell-parsers.js";
import { columnLabel, requireValue } from "../column-checks.js";
import type { Binding } from "../expression/compiler.js";

/** These come as strings in any valid spelling, and are checked and made canonical. */
const isSpelled = (type: SqlType): boolean => type.kind === "decimal" || isTemporal(type);

/** From what a caller passes to what the query works on. */
function inward(type: SqlType, name: Namer, where: Fragment): Conversion {
  if (isNested(type))
    return convertParts(
      name,
      type,
      type,
      innerTypes(type).map((inner) => inward(inner, name, where)),
    );
  if (isSpelled(type))
    return (text) => ts`(${parseCellText(type, text)} ?? failValue(${text}, ${typeName(type)}, ${where}))`;
  if (type.kind === "float") return (value) => ts`Math.fround(${value})`;
  return type.kind === "bigint" ? (value) => ts`toLong(${value})` : undefined;
}

function outward(type: SqlType, name: Namer): Conversion {
  if (isNested(type))
    return convertParts(
      name,
      type,
      type,
      innerTypes(type).map((inner) => outward(inner, name)),
    );
  if (type.kind === "float") return (value) => ts`shortestFloat(${value})`;
  return type.kind === "bigint" ? (value) => ts`BigInt(${value})` : undefined;
}

export function fieldCanFail(type: SqlType): boolean {
  return !type.nullable || containsType(type, isSpelled);
}

export function bindField(home: Scope, row: Fragment, { name, type }: Column): Binding {
  // A missing field must not fall back on `constructor` and the rest of Object.prototype.
  const field =
    name in Object.prototype
      ? ts`(Object.hasOwn(${row}, ${name}) ? ${member(row, name)} : null)`
      : member(row, name);
  const given = heldValue(home.constant(name, ts`${field} ?? null`), nullable(type));
  const convert = inward(type, home.name, columnLabel(name));
  const canFail = fieldCanFail(type);
  return {
    home,
    canFail,
    read(scope) {
      const present = scope.simplify(given.present);
      const code = convert && orNull({ type, present, code: convert(given.code) });
      const value = code
        ? heldValue(scope.constant(`${name} value`, code, { canFail }), nullable(type))
        : given;
      return requireValue(scope, { ...value, hint: name }, type, name);
    },
  };
}

/** A value as the module's caller gets it. */
export function outwardCode(scope: Scope, value: Value): Fragment {
  const convert = outward(value.type, scope.name);
  if (!convert) return orNull(value, scope);
  const held = hold(scope, value);
  return orNull({ type: held.type, present: held.present, code: convert(held.code) }, scope);
}
