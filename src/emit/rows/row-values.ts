import { member, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { convertParts, type Conversion } from "../../code/nested.js";
import { sketch } from "../../code/print.js";
import { representationOf, toCanonical } from "../../code/representations/canonical.js";
import type { Scope } from "../../code/scope.js";
import type { ValueForms } from "../../code/value-forms.js";
import { heldValue, hold, orNull, type Value } from "../../code/value.js";
import type { Column } from "../../ir/expression.js";
import { containsType, innerTypes, isNested, nullable, typeName, type SqlType } from "../../ir/types.js";
import { parseCellText } from "../bytes/cell-parsers.js";
import { columnLabel, requireValue } from "../column-checks.js";
import type { Binding } from "../expression/compiler.js";

/** These come as strings in any valid spelling, and are checked and made canonical. */
const isSpelled = (type: SqlType): boolean => representationOf(type) !== undefined;

/** Where values pass between a query and the user's code. */
export interface Boundary {
  readonly name: Namer;
  /** Names the place in a run-time error. */
  readonly where: Fragment;
  readonly forms: ValueForms;
  /** Arrays, maps and rows are rebuilt even if nothing in them needs converting. */
  readonly copies?: boolean;
}

/** From what a caller passes to what the query works on. */
export function inward(type: SqlType, boundary: Boundary): Conversion {
  const { name, where, forms, copies } = boundary;
  if (isNested(type)) {
    const unchanged: Conversion = copies ? (value) => value : undefined;
    return convertParts(
      name,
      type,
      type,
      innerTypes(type).map((inner) => inward(inner, boundary) ?? unchanged),
    );
  }
  if (isSpelled(type))
    return (text) =>
      ts`(${parseCellText(type, text)} ?? ${runtime.failValue}(${text}, ${typeName(type)}, ${where}))`;
  if (type.kind === "float") return (value) => ts`Math.fround(${value})`;
  if (type.kind !== "bigint") return undefined;
  return (value) =>
    forms.bigint === "number"
      ? ts`${runtime.safeInteger}(${value}, ${where})`
      : ts`${runtime.toLong}(${value})`;
}

export function outward(type: SqlType, boundary: Boundary): Conversion {
  const { name, where, forms } = boundary;
  if (isNested(type))
    return convertParts(
      name,
      type,
      type,
      innerTypes(type).map((inner) => outward(inner, boundary)),
    );
  if (type.kind === "float") return (value) => ts`${runtime.shortestFloat}(${value})`;
  if (type.kind !== "bigint") return toCanonical(type, name);
  return (value) =>
    forms.bigint === "number" ? ts`${runtime.safeInteger}(${value}, ${where})` : ts`BigInt(${value})`;
}

export function mayNotFit(type: SqlType, forms: ValueForms): boolean {
  return forms.bigint === "number" && containsType(type, ({ kind }) => kind === "bigint");
}

export function fieldCanFail(type: SqlType, forms: ValueForms): boolean {
  return !type.nullable || containsType(type, isSpelled) || mayNotFit(type, forms);
}

/** Under this a scope remembers the field from which a variable was converted. */
const givenKey = ({ code }: Value): string => `given for ${sketch(code)}`;

export function bindField(home: Scope, row: Fragment, { name, type }: Column, forms: ValueForms): Binding {
  // A missing field must not fall back on `constructor` and the rest of Object.prototype.
  const field =
    name in Object.prototype
      ? ts`(Object.hasOwn(${row}, ${name}) ? ${member(row, name)} : null)`
      : member(row, name);
  const given = heldValue(home.constant(name, ts`${field} ?? null`), nullable(type));
  const convert = inward(type, { name: home.name, where: columnLabel(name), forms });
  const canFail = fieldCanFail(type, forms);
  return {
    home,
    canFail,
    read(scope) {
      const present = scope.simplify(given.present);
      const code = convert && orNull({ type, present, code: convert(given.code) });
      const value = code
        ? heldValue(scope.constant(`${name} value`, code, { canFail }), nullable(type))
        : given;
      scope.once(givenKey(value), () => given.code);
      return requireValue(scope, { ...value, hint: name }, type, name);
    },
  };
}

/** A column's value as the module's caller gets it. */
export function outwardCode(scope: Scope, value: Value, column: string, forms: ValueForms): Fragment {
  const convert = outward(value.type, { name: scope.name, where: columnLabel(column), forms });
  if (!convert) return orNull(value, scope);
  const held = hold(scope, value);
  // A text that only passes through is cheaper to check than to write again.
  const given = scope.recall<Fragment>(givenKey(held));
  const isKept = given && representationOf(held.type)?.isCanonical?.(given);
  const code = isKept ? ts`(${isKept} ? ${given} : ${convert(held.code)})` : convert(held.code);
  return orNull({ type: held.type, present: held.present, code }, scope);
}
