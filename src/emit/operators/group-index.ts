import { ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull, type Value } from "../../code/value.js";
import { identityCode, isCompared } from "../../functions/ordering.js";
import { nullable } from "../../ir/types.js";

/** Code for a dense number that stands for a span's text. */
export function spanNumber(scope: Scope, { span, hint = "key" }: Value): Fragment | undefined {
  if (!span) return undefined;
  const table = scope.root.constant(`${hint} numbers`, ts`createSpanTable()`);
  return ts`numberOfSpan(${table}, ${span.input.view}, ${span.start}, ${span.end})`;
}

/** The Map and the key in it under which a combination of values is filed. Several keys make a Map of Maps. */
export function indexEntry(
  scope: Scope,
  hint: string,
  keys: readonly Value[],
  entry: Fragment,
): { map: Fragment; key: Fragment } {
  const parts = keys.map((key) => {
    const number = spanNumber(scope, key);
    if (number) return { type: ts`number`, code: number };
    return {
      type: isCompared(key.type) ? typeSyntax(nullable(key.type)) : ts`string`,
      code: identityCode(key.type, orNull(key, scope)),
    };
  });
  const type = parts.reduceRight((inner, part) => ts`Map<${part.type}, ${inner}>`, entry);
  const index: Fragment = scope.root.constant(hint, ts`new ${type}()`);
  const innermost = parts.slice(0, -1).reduce((map, part) => ts`innerMap(${map}, ${part.code})`, index);
  const last = parts.at(-1)!.code;
  const lastKey = keys.at(-1)!;
  return {
    map: parts.length > 1 ? scope.constant("siblings", innermost) : index,
    key: lastKey.held && isCompared(lastKey.type) ? last : scope.constant("key", last),
  };
}
