import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { NEVER } from "../../code/test.js";
import { orNull, type Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf } from "../../ir/expression.js";
import { arrayOf, BOOLEAN, nullable, STRING, typeName } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, invoke, MAY_FAIL } from "../shorthand.js";
import { checkPath, documentCode, isLax, pathCode } from "./json-arguments.js";
import { foundScalar, spanAtPath, withShortcuts } from "./scanned-path.js";

/** The parser turns each ON clause into two arguments: whether it is ERROR, and else its value. */
const ON_ERROR = { errorFails: BOOLEAN, onError: ANY };
const ON_CLAUSES = { emptyFails: BOOLEAN, onEmpty: ANY, ...ON_ERROR };
const READS_PATH = { ...FLINK_ONLY, ...MAY_FAIL, handlesNull: true, acceptsSpans: true };

const unlessError = (fails: Value, value: Value): Fragment | undefined =>
  fails.constant ? undefined : orNull(value);
const fallback = (fails: Value, value: Value): Fragment => unlessError(fails, value) ?? ts`undefined`;
const isNullClause = (fails: Value, value: Value): boolean => !fails.constant && value.present === NEVER;

const CONVERTERS: Readonly<Record<string, Fragment>> = {
  string: runtime.jsonScalarText,
  int: runtime.jsonScalarInt,
  double: runtime.jsonScalarDouble,
  boolean: runtime.jsonScalarBoolean,
};

export const jsonValue: ScalarFunction = {
  ...scalar({
    name: "JSON_VALUE",
    ...READS_PATH,
    summary:
      "The scalar at a constant path, or NULL. `RETURNING` takes STRING, INT, DOUBLE or BOOLEAN. `NULL`, `ERROR` or `DEFAULT value` may stand before `ON EMPTY` and `ON ERROR`.",
    examples: [
      [`JSON_VALUE('{"a":[1,2]}', '$.a[1]' RETURNING INT)`, "2"],
      ["JSON_VALUE('{}', 'lax $.a' DEFAULT '-' ON EMPTY)", '"-"'],
    ],
    parameters: { text: STRING, path: STRING, returning: ANY, ...ON_CLAUSES },
    coerce({ text, path, returning, emptyFails, onEmpty, errorFails, onError }, site) {
      checkPath(path, site);
      if (!CONVERTERS[returning.type.kind])
        reject(
          "unsupported",
          `JSON_VALUE can't return ${typeName(returning.type)}`,
          returning.span,
          "CAST its result",
        );
      return [
        text,
        path,
        returning,
        emptyFails,
        castTo(onEmpty, returning.type, site),
        errorFails,
        castTo(onError, returning.type, site),
      ];
    },
    returns: ({ returning }) => nullable(returning.type),
    emit({ text, path, emptyFails, onEmpty, errorFails, onError }, context) {
      const { type, where } = context;
      const fallbacks = ts`[${fallback(emptyFails, onEmpty)}, ${fallback(errorFails, onError)}]`;
      const general = invoke(
        runtime.flinkJsonValue,
        documentCode(text, context),
        pathCode(path, context),
        CONVERTERS[type.kind],
        fallbacks,
        where,
      );
      const givesNull = isNullClause(emptyFails, onEmpty) && isNullClause(errorFails, onError);
      const span = type.kind === "string" && givesNull ? spanAtPath(general, text, context) : undefined;
      const missing = isLax(path) ? unlessError(emptyFails, onEmpty) : unlessError(errorFails, onError);
      const shortcuts = { found: foundScalar(type.kind), missing };
      return span ?? { type, present: text.present, code: withShortcuts(general, shortcuts, context) };
    },
  }),
  signature: "text, path [RETURNING type] [... ON EMPTY] [... ON ERROR]",
};

export const jsonQuery: ScalarFunction = {
  ...scalar({
    name: "JSON_QUERY",
    ...READS_PATH,
    summary:
      "The object or array at a constant path, with its keys sorted, or NULL. `RETURNING ARRAY<STRING>` gives an array's elements. `NULL`, `ERROR`, `EMPTY ARRAY` or `EMPTY OBJECT` may stand before `ON EMPTY` and `ON ERROR`.",
    examples: [[`JSON_QUERY('{"a":[{"b":1},{"b":2}]}', '$.a[*].b')`, '"[1,2]"']],
    parameters: { text: STRING, path: STRING, returning: ANY, wrapper: STRING, ...ON_CLAUSES },
    returns({ path, returning: { type, span }, onEmpty, onError }, site) {
      checkPath(path, site);
      if (type.kind === "string") return nullable(STRING);
      if (type.kind !== "array" || type.element.kind !== "string")
        reject(
          "unsupported",
          `JSON_QUERY can't return ${typeName(type)}`,
          span,
          "use STRING or ARRAY<STRING>",
        );
      if ([onEmpty, onError].some((value) => constantOf(value) === "{}"))
        reject("type-mismatch", "an EMPTY OBJECT is no ARRAY", span, "write EMPTY ARRAY");
      return nullable(arrayOf(nullable(STRING)));
    },
    emit({ text, path, wrapper, emptyFails, onEmpty, errorFails, onError }, context) {
      const givesArray = context.type.kind === "array";
      const given = (fails: Value, value: Value): Fragment =>
        givesArray && value.present !== NEVER ? ts`[]` : fallback(fails, value);
      const fallbacks = ts`[${given(emptyFails, onEmpty)}, ${given(errorFails, onError)}]`;
      return {
        type: context.type,
        present: text.present,
        code: invoke(
          givesArray ? runtime.flinkJsonElements : runtime.flinkJsonQuery,
          documentCode(text, context),
          pathCode(path, context),
          wrapper,
          fallbacks,
          context.where,
        ),
      };
    },
  }),
  signature: "text, path [RETURNING type] [WITH [CONDITIONAL] ARRAY WRAPPER] [... ON EMPTY] [... ON ERROR]",
};

export const jsonExists: ScalarFunction = {
  ...scalar({
    name: "JSON_EXISTS",
    ...READS_PATH,
    summary: "Whether a constant path leads to something other than `null`.",
    examples: [[`JSON_EXISTS('{"a":1}', '$.b')`, "false"]],
    parameters: { text: STRING, path: STRING, ...ON_ERROR },
    returns: ({ path }, site) => (checkPath(path, site), nullable(BOOLEAN)),
    emit({ text, path, errorFails, onError }, context) {
      const general = invoke(
        runtime.flinkJsonExists,
        documentCode(text, context),
        pathCode(path, context),
        fallback(errorFails, onError),
        context.where,
      );
      const missing = isLax(path) ? ts`false` : unlessError(errorFails, onError);
      const code = withShortcuts(general, { found: [runtime.foundSomething], missing }, context);
      return { type: context.type, present: text.present, code };
    },
  }),
  signature: "text, path [TRUE | FALSE | UNKNOWN | ERROR ON ERROR]",
};

export const isJson = scalar({
  name: "IS JSON",
  ...FLINK_ONLY,
  hidden: true,
  summary: "`text IS JSON [VALUE | OBJECT | ARRAY | SCALAR]`. FALSE for NULL.",
  examples: [["'[1]' IS JSON ARRAY", "true"]],
  parameters: { text: STRING, kind: STRING },
  returns: BOOLEAN,
  handlesNull: true,
  repeatsArguments: true,
  acceptsSpans: true,
  emit: ({ text, kind }, context) =>
    withShortcuts(
      ts`${runtime.isJsonOfKind}(${documentCode(text, context)}, ${kind})`,
      { found: [runtime.foundOfKind, kind.code] },
      context,
    ),
});
