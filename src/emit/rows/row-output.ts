// From what a query works on to what the caller gets. No string that goes out keeps the input alive.
import { objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow, convertParts, passNull, type Conversion } from "../../code/nested.js";
import { canonicalText, representationOf } from "../../code/representations/canonical.js";
import type { Scope } from "../../code/scope.js";
import { isObjectMap, type ValueForms } from "../../code/value-forms.js";
import { hold, kept, orNull, type Value } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import { showInstants } from "../../functions/time/instant-text.js";
import { changeMicros, zoneCode } from "../../functions/time/time-code.js";
import type { Expression } from "../../ir/expression.js";
import type { Query } from "../../ir/plan.js";
import { containsType, innerTypes, isNested, type SqlType, type TypeOf } from "../../ir/types.js";
import { columnLabel } from "../column-checks.js";
import type { Boundary } from "./boundary.js";
import { givenFor, unparsedText } from "./row-input.js";

export function outward(type: SqlType, boundary: Boundary): Conversion {
  const { scope, where, forms } = boundary;
  if (type.kind === "map" && isObjectMap(type, forms)) {
    const convert = arrow(scope.name, "value", (item) =>
      passNull(item, type.value, outward(type.value, boundary)),
    );
    return (map) => invoke(runtime.mapToObject, map, where, convert);
  }
  if (isNested(type))
    return convertParts(
      scope.name,
      type,
      type,
      innerTypes(type).map((inner) => outward(inner, boundary)),
    );
  const isIso = forms.timestamps === "iso";
  switch (type.kind) {
    case "string": {
      const zone = isIso && type.instantIn;
      return (text) =>
        zone
          ? invoke(runtime.isoInstant, text, zoneCode(zone, scope), where)
          : invoke(runtime.detached, text);
    }
    case "float":
      return (value) => invoke(runtime.shortestFloat, value);
    case "bigint":
      return (value) =>
        forms.bigint === "number" ? invoke(runtime.safeInteger, value, where) : ts`BigInt(${value})`;
    default:
      return isIso && type.kind === "timestamp"
        ? (time) => isoText(type, time, scope)
        : representationOf(type)?.toText;
  }
}

function isoText(type: TypeOf<"timestamp">, code: Fragment, scope: Scope): Fragment {
  const { zoned, instantIn } = type;
  const time = instantIn
    ? changeMicros({ type, code }, scope.name, (wall) =>
        invoke(runtime.toInstant, wall, zoneCode(instantIn, scope)),
      )
    : code;
  return invoke(runtime.isoTimestamp, canonicalText(type, time), zoned || instantIn ? "Z" : undefined);
}

/** Whether a value may have no counterpart in the caller's forms. */
export function failsOutward(type: SqlType, forms: ValueForms): boolean {
  return containsType(type, (inner) =>
    inner.kind === "map"
      ? inner.key.nullable && isObjectMap(inner, forms)
      : inner.kind === "bigint" && forms.bigint === "number",
  );
}

/** A column's value as the module's caller gets it. */
export function outwardCode(scope: Scope, value: Value, column: string, forms: ValueForms): Fragment {
  const { type, span } = value;
  if (type.kind === "string" && !(type.instantIn && forms.timestamps === "iso")) {
    if (span && type.nullable) return invoke(runtime.textAt, span.input.buffer, span.start, span.end);
    return givenFor(scope, value) ? value.code : kept(value, scope);
  }
  const convert = outward(type, { scope, where: columnLabel(column), forms });
  if (!convert) return orNull(value, scope);
  const unparsed = unparsedText(scope, value);
  if (unparsed) return unparsed;
  const held = hold(scope, value);
  // A text that only passes through is cheaper to check than to write again.
  const given = forms.timestamps === "text" || type.kind === "date" ? givenFor(scope, held) : undefined;
  const isKept =
    given &&
    !(type.kind === "timestamp" && type.instantIn) &&
    representationOf(held.type)?.isCanonical?.(given);
  const code = isKept ? ts`(${isKept} ? ${given} : ${convert(held.code)})` : convert(held.code);
  return orNull({ type: held.type, present: held.present, code }, scope);
}

/** The expressions of `Output`. An instant in ISO 8601 is in UTC, so it does without the session's zone. */
export function outputColumns({ result }: Query, forms: ValueForms): Query["result"] {
  const unshown = (expression: Expression): Expression =>
    expression.kind === "call" && expression.name === showInstants.name ? expression.args[0]! : expression;
  return forms.timestamps === "iso"
    ? result.map((column) => ({ ...column, expression: unshown(column.expression) }))
    : result;
}

/** An `Output`, from the values of `outputColumns`. */
export function outputRow(scope: Scope, query: Query, values: readonly Value[], forms: ValueForms): Fragment {
  return objectLiteral(
    query.result.map(({ name }, i) => {
      const value = values[i]!;
      const isChange = query.changes && i === 0 && value.constant === undefined;
      return [
        name,
        isChange ? invoke(runtime.asChange, orNull(value, scope)) : outwardCode(scope, value, name, forms),
      ];
    }),
  );
}

/** The statement that gives a row to `emit`. Modules that share a runtime must tell its errors from their own. */
export function emitting(emit: Fragment, row: Fragment, sharesRuntime = false): Fragment {
  return sharesRuntime ? ts`${runtime.handOver}(${emit}, ${row});` : ts`${emit}(${row});`;
}

/** Fails where `outputRow` would. */
export function tryOutputRow(scope: Scope, query: Query, values: readonly Value[], forms: ValueForms): void {
  query.result.forEach(({ name, expression }, i) => {
    if (failsOutward(expression.type, forms))
      scope.add(ts`void ${outwardCode(scope, values[i]!, name, forms)};`);
  });
}
