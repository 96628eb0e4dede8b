// From what a caller passes to what the query works on. Each value is checked by one call:
//
//   const line = takeText(row.line, "column `line`");
//   const tags = takeArray(row.tags, "column `tags`", (element) => takeText(element, "column `tags`"));
import { member, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow, passNull } from "../../code/nested.js";
import { sketch } from "../../code/print.js";
import { representationOf } from "../../code/representations/canonical.js";
import type { Scope } from "../../code/scope.js";
import { notNull } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import type { ValueForms } from "../../code/value-forms.js";
import { heldValue, type Value } from "../../code/value.js";
import { parseCellText } from "../../functions/cast/cell-text.js";
import { invoke } from "../../functions/shorthand.js";
import { shownIn, unlessBad, zoneCode } from "../../functions/time/time-code.js";
import { INTEGER_BITS, isNested, nullable, typeName, type Field, type SqlType } from "../../ir/types.js";
import { columnLabel, readCanFail, requireValue } from "../column-checks.js";
import type { Binding } from "../expression/compiler.js";
import type { Boundary } from "./boundary.js";

interface Inward extends Boundary {
  /** Even a Map in which nothing changes is copied. */
  readonly copies?: boolean;
}

/** A missing field must not fall back on `constructor` and the rest of Object.prototype. */
function fieldOf(row: Fragment, name: string, read = member(row, name)): Fragment {
  return name in Object.prototype ? ts`(Object.hasOwn(${row}, ${name}) ? ${read} : null)` : read;
}

/** Code that checks and converts a value of any JavaScript type, and gives `null` for NULL. */
export function inward(type: SqlType, given: Fragment, boundary: Inward): Fragment {
  const { scope, where, forms, copies } = boundary;
  const take = (helper: Fragment, ...more: (Fragment | number | undefined)[]): Fragment =>
    invoke(helper, given, where, ...more);
  function part(inner: SqlType, item: Fragment): Fragment {
    const code = inward(inner, item, boundary);
    return inner.nullable ? code : ts`(${code} ?? ${runtime.failNull}(${where}))`;
  }
  const taker = (inner: SqlType, hint: string): Fragment =>
    arrow(scope.name, hint, (item) => part(inner, item));
  function parsed(text: Fragment): Fragment {
    const parse = arrow(scope.name, "text", (each) => parseSpelling(type, each, scope));
    return invoke(runtime.takeParsed, text, typeName(type), where, parse);
  }
  switch (type.kind) {
    case "null":
      return ts`null`;
    case "string":
      return invoke(runtime.takeText, type.instantIn ? invoke(runtime.dateAsText, given) : given, where);
    case "boolean":
      return take(runtime.takeBoolean);
    case "tinyint":
    case "smallint":
      return take(runtime.takeInteger, INTEGER_BITS[type.kind]);
    case "int":
      return take(runtime.takeInteger);
    case "bigint":
      return take(forms.bigint === "number" ? runtime.takeSafeInteger : runtime.takeLong);
    case "float":
      return take(runtime.takeFloat);
    case "double":
      return take(runtime.takeDouble);
    case "bytes":
      return take(runtime.takeBytes);
    case "decimal":
      return parsed(invoke(runtime.numberAsText, given));
    case "timestamp":
      return parsed(invoke(runtime.dateAsText, given));
    case "date":
    case "time":
    case "interval":
      return parsed(given);
    case "array":
      return take(runtime.takeArray, taker(type.element, "element"));
    case "map": {
      const { key, value } = type;
      const helper = copies ? runtime.takeMapCopy : runtime.takeMap;
      return take(helper, taker(key, "key"), taker(value, "value"), keyParser(key, boundary));
    }
    case "row": {
      // The fields are those of an index signature, for which `noPropertyAccessFromIndexSignature` refuses a dot.
      const fields = (row: Fragment): Fragment =>
        objectLiteral(
          type.fields.map(({ name, type: inner }) => [
            name,
            part(inner, fieldOf(row, name, ts`${row}[${name}]`)),
          ]),
        );
      return take(runtime.takeRow, arrow(scope.name, "fields", fields));
    }
  }
}

function parseSpelling(type: SqlType, text: Fragment, scope: Scope): Fragment {
  if (type.kind !== "timestamp" || !type.instantIn) return parseCellText(type, text);
  const zone = type.instantIn;
  const instant = invoke(runtime.parseTimestamp, text, type.precision, zoneCode(zone, scope));
  return unlessBad(instant, scope.name, (code) => shownIn({ type, code }, zone, scope.name, scope));
}

/** The keys of an object are text, so any other key is read as JSON spells it. */
function keyParser(key: SqlType, { scope, where }: Boundary): Fragment | undefined {
  if (key.kind === "string" || key.kind === "null" || isNested(key) || representationOf(key))
    return undefined;
  const parse = (text: Fragment): Fragment =>
    ts`${parseCellText(key, text)} ?? ${invoke(runtime.failValue, text, typeName(key), where)}`;
  return arrow(scope.name, "key", parse);
}

/** Under this a scope remembers the field from which a variable was taken. */
const givenKey = ({ code }: Value): string => `given for ${sketch(code)}`;

/** The caller's own value, if `value` is one of the row's fields. */
export function givenFor(scope: Scope, value: Value): Fragment | undefined {
  return scope.recall<Fragment>(givenKey(value));
}

/** Checks a field of text, once for all that `scope` holds. */
function textField(scope: Scope, row: Fragment, { name, type }: Field, forms: ValueForms): Value {
  return scope.once(`field ${name}`, () => {
    const code = inward(type, fieldOf(row, name), { scope, where: columnLabel(name), forms });
    const value = heldValue(scope.constant(name, code, { canFail: true }), nullable(type));
    scope.once(givenKey(value), () => value.code);
    return { ...value, hint: name };
  });
}

/** The canonical text of a time that has not been parsed. */
export function unparsedText(scope: Scope, value: Value): Fragment | undefined {
  return scope.recall<Fragment>(`text ${givenKey(value)}`);
}

/** For a time that nothing computes with. Where its text is canonical, it is parsed only if its value is asked for. */
function passingTime(
  scope: Scope,
  { name, type }: Field,
  given: Fragment,
  taken: Fragment,
): Value | undefined {
  const { isCanonical, toText, fromText } = representationOf(type) ?? {};
  if (!isCanonical || !toText || !fromText || (type.kind === "timestamp" && type.instantIn)) return undefined;
  const respelt = invoke(
    runtime.convertRow,
    taken,
    arrow(scope.name, "time", (time) => passNull(time, nullable(type), toText)),
  );
  const text = scope.constant(name, ts`${isCanonical(given)} ? ${given} : ${respelt}`, { canFail: true });
  const value = { type: nullable(type), present: notNull(text), code: fromText(text), hint: name };
  scope.once(`text ${givenKey(value)}`, () => text);
  return value;
}

/** `onlyPasses` says that the query does nothing with the field but give it out again. */
export function bindField(
  home: Scope,
  row: Fragment,
  field: Field,
  forms: ValueForms,
  onlyPasses = false,
): Binding {
  const { name, type } = field;
  const text = type.kind === "string" && textField(home, row, field, forms);
  function take(scope: Scope): Value {
    const given = fieldOf(row, name);
    const code = inward(type, given, { scope, where: columnLabel(name), forms });
    const passing = onlyPasses && passingTime(scope, field, given, code);
    if (passing) return passing;
    const syntax = typeSyntax(nullable(type));
    // Inside a loop a nested value is checked on the first round that reads it.
    const kept =
      isNested(type) &&
      scope.isInLoopWithin(home) &&
      home.variable(`taken ${name}`, ts`${syntax} | undefined`);
    const variable = scope.constant(name, kept ? ts`(${kept} ??= ${code})` : code, {
      canFail: true,
      type: isNested(type) ? syntax : undefined,
    });
    const value = { ...heldValue(variable, nullable(type)), hint: name };
    scope.once(givenKey(value), () => given);
    return value;
  }
  return {
    home,
    canFail: readCanFail(type),
    read: (scope) => requireValue(scope, text || take(scope), type, name),
  };
}
