import {
  join,
  NOTHING,
  objectLiteral,
  propertyName,
  runtime,
  target,
  ts,
  type Fragment,
  type Name,
} from "../../code/fragment.js";
import { createNamer } from "../../code/names.js";
import { reads, sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { block, closure, ifRead, RETURN } from "../../code/statement.js";
import { ALWAYS } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull, type Value } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import { nullable } from "../../ir/types.js";

/** Declares a `KeyBatch`, and submits the key just packed with some values. `take` writes what an entry does with them. */
export function submitKey(
  scope: Scope,
  {
    hint,
    table,
    takesOnlyNewKeys,
  }: { readonly hint: string; readonly table: Name; readonly takesOnlyNewKeys?: true },
  values: readonly Value[],
  take: (body: Scope, entry: Name, values: readonly Value[]) => void,
): Name {
  const { root } = scope;
  const fieldName = createNamer([]);
  const fields = new Map<
    string,
    { readonly field: string; readonly type: Fragment; readonly code: Fragment; readonly name: Name }
  >();
  const carried = values.map((value): Value => {
    if (value.constant !== undefined) return value;
    const type = nullable(value.type, scope.simplify(value.present) !== ALWAYS);
    const code = orNull(value, scope);
    if (!fields.has(sketch(code)))
      fields.set(sketch(code), {
        field: fieldName(value.hint ?? "input").name,
        type: typeSyntax(type),
        code,
        name: root.name(value.hint ?? "input"),
      });
    return heldValue(fields.get(sketch(code))!.name, type);
  });
  const [entry, body] = [root.name("entry"), root.child("row", RETURN)];
  take(body, entry, carried);

  const items = [...fields.values()].filter(({ name }) => reads(body.code, name));
  const [first, second] = items;
  const parameter = second
    ? ts`, ${objectLiteral(items.map(({ field, name }) => [field, name]))}: { ${join(
        items.map(({ field, type }) => ts`${propertyName(field)}: ${type}`),
        ts`; `,
      )} }`
    : first
      ? ts`, ${first.name}: ${first.type}`
      : NOTHING;
  const item = second
    ? objectLiteral(items.map(({ field, code }) => [field, code]))
    : (first?.code ?? ts`undefined`);
  const taker = first
    ? block(ts`(${ifRead(entry, target(entry), ts`_${target(entry)}`)}${parameter}) => {\n${body}\n}`)
    : closure([entry], body);
  const batch = root.constant(hint, invoke(runtime.createKeyBatch, table, taker, takesOnlyNewKeys));
  scope.add(ts`${runtime.submitKey}(${batch}, ${item});`);
  return batch;
}
