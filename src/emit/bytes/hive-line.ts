import { join, member, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import type { Scope } from "../../code/scope.js";
import { orNull, type Value } from "../../code/value.js";
import { scalarText } from "../../functions/cast/to-string.js";
import { invoke } from "../../functions/shorthand.js";
import type { HiveSyntax } from "../../ir/table.js";
import { innerTypes, type SqlType } from "../../ir/types.js";

/** Code for a row in Hive's text format. It fails where a value holds a delimiter that can't be escaped. */
export function hiveLine(
  { separators, nullText, escape }: HiveSyntax,
  values: readonly Value[],
  labels: readonly Fragment[],
  scope: Scope,
): Fragment {
  const part = (type: SqlType, item: Fragment, level: number, where: Fragment): Fragment =>
    ts`(${item} == null ? ${nullText} : ${write(type, item, level, where)})`;
  const joined = (parts: Fragment, level: number, where: Fragment): Fragment =>
    invoke(runtime.joinHive, parts, separators[level], escape, where);
  function write(type: SqlType, code: Fragment, level: number, where: Fragment): Fragment {
    switch (type.kind) {
      case "array": {
        const element = arrow(scope.name, "item", (item) => part(type.element, item, level + 1, where));
        return joined(ts`${code}.map(${element})`, level, where);
      }
      case "row": {
        const fields = type.fields.map((field) =>
          part(field.type, member(code, field.name), level + 1, where),
        );
        return joined(ts`[${join(fields)}]`, level, where);
      }
      case "map": {
        const pair = (entry: Fragment): Fragment => {
          const sides = innerTypes(type).map((inner, i) => part(inner, ts`${entry}[${i}]`, level + 2, where));
          return joined(ts`[${join(sides)}]`, level + 1, where);
        };
        return joined(ts`Array.from(${code}, ${arrow(scope.name, "entry", pair)})`, level, where);
      }
      case "string":
        return invoke(runtime.escapeHive, code, separators, escape, where);
      default:
        return scalarText(type, code);
    }
  }
  const cells = values.map(({ type, present, code }, i) => {
    const cell = joined(ts`[${write(type, code, 1, labels[i]!)}]`, 0, labels[i]!);
    return ts`${orNull({ type, present, code: cell }, scope)} ?? ${nullText}`;
  });
  return ts`[${join(cells)}].join(${separators[0]!})`;
}
