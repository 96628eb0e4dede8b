// Nested values that stay in the input. Their column has been checked, so nothing here can fail.
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { notNull, type Test } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull, spanValue, type InputNames, type Value } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import { isNested, nullable, type SqlType } from "../../ir/types.js";
import { parseInnerScalar } from "./cell-parsers.js";
import { encoded, fromJsonToken, onFirstUse, type TokenReading } from "./nested-cells.js";

type Reading = Omit<TokenReading, "scope"> & { readonly input: InputNames };

/** An array, a map or a row, whose parts are read from its token. Only its `code` builds it. */
export function unbuiltValue(
  { type, present, hint }: { readonly type: SqlType; readonly present: Test; readonly hint: string },
  token: Fragment,
  reading: Reading & Pick<TokenReading, "scope">,
  home = reading.scope,
): Value {
  const { tokens } = reading;
  const code = onFirstUse(
    home,
    `built ${hint}`,
    typeSyntax(nullable(type, false)),
    fromJsonToken(type, token, reading),
  );
  const value = { type, present, hint, code };
  if (type.kind === "array") {
    const element = (scope: Scope, item: Fragment): Value =>
      tokenValue(scope, type.element, item, "element", reading);
    const items = onFirstUse(
      home,
      `${hint} items`,
      ts`${runtime.JsonToken}[]`,
      invoke(runtime.jsonElements, tokens, token),
    );
    return { ...value, unbuilt: { items, element } };
  }
  if (type.kind !== "row") return { ...value, unbuilt: {} };
  const field = (scope: Scope, name: string): Value => {
    const position = type.fields.findIndex((each) => each.name === name);
    const member = reading.isPositional
      ? invoke(runtime.jsonElement, tokens, token, position)
      : invoke(runtime.jsonMember, tokens, token, encoded(scope, name, "key"));
    const inner = type.fields[position]!.type;
    return tokenValue(scope, inner, orNull({ type, present, code: member }, scope), name, reading);
  };
  return { ...value, unbuilt: { field } };
}

/** Where bad values are ignored, one of the wrong kind is NULL. */
function tokenValue(scope: Scope, type: SqlType, found: Fragment, hint: string, reading: Reading): Value {
  const { tokens, input, where } = reading;
  const kind = type.kind === "array" ? runtime.JSON_ARRAY : runtime.JSON_OBJECT;
  const token = scope.constant(
    `${hint} token`,
    isNested(type) ? invoke(runtime.tokenOfKind, tokens, found, kind) : found,
  );
  if (isNested(type))
    return unbuiltValue({ type, present: notNull(token), hint }, token, { ...reading, scope });
  const start = scope.constant(`${hint} start`, invoke(runtime.unescapedStart, tokens, token));
  const end = scope.constant(
    `${hint} end`,
    ts`${start} < 0 ? -1 : ${invoke(runtime.tokenEnd, tokens, ts`${token}!`)}`,
  );
  const text = spanValue({ input, start, end }, type, hint);
  if (type.kind === "string") return text;
  const code = ts`(${parseInnerScalar(type, text.span, text.code, { ...reading, scope, where })})`;
  return { ...heldValue(scope.constant(hint, orNull({ ...text, code })), type), hint };
}
