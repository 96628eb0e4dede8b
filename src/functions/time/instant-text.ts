import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { convertParts, type Conversion } from "../../code/nested.js";
import { canonicalText } from "../../code/representations/canonical.js";
import { rangeOf } from "../../code/representations/times.js";
import type { Value } from "../../code/value.js";
import {
  innerTypes,
  isNested,
  mapInnerTypes,
  nullable,
  typeName,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, MAY_FAIL } from "../shorthand.js";
import { changeMicros, shownIn, zoneCode, type Time } from "./time-code.js";

/** Code for a value with each instant in it converted. */
function convertInstants(
  value: Value,
  { type, scope }: EmitContext,
  convert: (instant: Time, to: TypeOf<"timestamp">) => Fragment,
): Fragment {
  function conversion(from: SqlType, to: SqlType): Conversion {
    if (isNested(from))
      return convertParts(
        scope.name,
        from,
        to,
        innerTypes(from).map((inner, i) => conversion(inner, innerTypes(to)[i]!)),
      );
    return to.kind === "timestamp" && typeName(from) !== typeName(to)
      ? (code) => convert({ type: from, code }, to)
      : undefined;
  }
  return conversion(value.type, type)!(value.code);
}

export function replaceInstants(type: SqlType, replace: (instant: TypeOf<"timestamp">) => SqlType): SqlType {
  return type.kind === "timestamp" && type.zoned
    ? replace(type)
    : mapInnerTypes(type, (inner) => replaceInstants(inner, replace));
}

export const readInstants = scalar({
  name: "READ INSTANTS",
  hidden: true,
  ...MAY_FAIL,
  summary:
    "An input column whose instants were read as text. The second argument is a NULL of its real type.",
  examples: [],
  parameters: { column: ANY, declared: ANY },
  handlesNull: true,
  acceptsSpans: true,
  returns: ({ column, declared }) => nullable(declared.type, column.type.nullable),
  emit: ({ column }, context) => ({
    type: context.type,
    present: column.present,
    code: convertInstants(column, context, (given, type) => {
      const { scope, session, where } = context;
      const zone = zoneCode(session.timeZone, scope);
      const isText = given.type.kind === "string";
      const read = isText
        ? invoke(runtime.parseTimestamp, given, type.precision, zone)
        : changeMicros(given, scope.name, (wall) => invoke(runtime.toInstant, wall, zone));
      const shown = canonicalText(given.type, given.code);
      const checked = ts`${read} ?? ${runtime.failValue}(${shown}, ${typeName(type)}, ${where})`;
      const scanned =
        column.span && invoke(runtime.scanTimestamp, rangeOf(column.span), type.precision, "iso", zone);
      return scanned ? ts`(${scanned} ?? ${checked})` : ts`(${checked})`;
    }),
  }),
});

export const showInstants = scalar({
  name: "SHOW INSTANTS",
  hidden: true,
  summary: "A result with its instants as the session's clocks show them.",
  examples: [],
  parameters: { value: ANY },
  returns: ({ value }, { session }) =>
    nullable(
      replaceInstants(value.type, (type) => ({ ...type, zoned: false, instantIn: session.timeZone })),
      false,
    ),
  emit: ({ value }, context) =>
    convertInstants(value, context, (time) =>
      shownIn(time, context.session.timeZone, context.scope.name, context.scope),
    ),
});
