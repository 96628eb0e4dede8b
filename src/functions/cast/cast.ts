import { ts } from "../../code/fragment.js";
import { orNull } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { FLINK } from "../../dialects/flink.js";
import { DEFAULT_SESSION } from "../../dialects/session.js";
import { isNumeric, isTemporal, STRING } from "../../ir/types.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { findCast, lenientRules } from "./conversion.js";
import { toText } from "./to-string.js";

/** No number or time has a longer text. */
const LONGEST_TEXT = 256;

function castFunction(documented: Documented, rules: (dialect: Dialect) => Dialect): ScalarFunction {
  return {
    ...documented,
    kind: "scalar",
    hidden: true,
    signature: "value AS type",
    acceptsSpans: true,
    repeatsArguments: true,
    resolve() {
      throw new Error("A cast is typed by castTo");
    },
    emit([operand], { dialect, session, scope, type, where, present }) {
      const value = operand!;
      const { convert, fromSpan } = findCast(value.type, type, {
        dialect: rules(dialect),
        session,
        name: scope.name,
        where,
      })!;
      if (convert && fromSpan && value.span) return ts`(${fromSpan(value.span)} ?? ${convert(value.code)})`;
      if (convert && type.kind === "string" && (isNumeric(value.type) || isTemporal(value.type)))
        return { type, present, code: convert(value.code), longest: LONGEST_TEXT };
      if (convert) return convert(value.code);
      return value.type.kind === "null" ? orNull(value) : { ...value, type };
    },
  };
}

export const cast = castFunction(
  {
    name: "CAST",
    summary: "Converts a value. One that doesn't convert is an error, or NULL in Spark with ANSI mode off.",
    examples: [
      ["CAST(' 12 ' AS INT)", "12"],
      ["CAST(1e21 AS STRING)", '"1.0E21"'],
      ["CAST('1.9' AS INT)", "1", "flink"],
    ],
  },
  (dialect) => dialect,
);

export const tryCast = castFunction(
  {
    name: "TRY_CAST",
    summary: "Converts a value, or gives NULL.",
    examples: [["TRY_CAST('n/a' AS INT)", "null"]],
  },
  lenientRules,
);

export const display = scalar({
  name: "DISPLAY",
  hidden: true,
  summary: "A value as a printed table shows it, which is as Flink's client does.",
  examples: [],
  parameters: { value: ANY },
  returns: STRING,
  acceptsSpans: true,
  emit: ({ value }, { scope, type }) =>
    toText(value.type, { dialect: FLINK, session: DEFAULT_SESSION, name: scope.name })?.(value.code) ?? {
      ...value,
      type,
    },
});
