// Arrays, maps and structs in Hive's text format. Each level takes the next of the table's `separators`, and a map takes two.
import { join, member, objectLiteral, runtime, ts, type Fragment } from "../code/fragment.js";
import { arrow } from "../code/nested.js";
import { nullable, STRING, typeName, type SqlType } from "../ir/types.js";
import { parseCellText } from "./cast/cell-text.js";
import { ANY } from "./parameters.js";
import { scalar } from "./scalar.js";
import { invoke, MAY_FAIL } from "./shorthand.js";

export const readHiveValue = scalar({
  name: "READ HIVE VALUE",
  hidden: true,
  ...MAY_FAIL,
  summary:
    "A nested column from its text. The second argument is a NULL of its type. A bad part is NULL, as in Hive.",
  examples: [],
  parameters: { text: STRING, declared: ANY, separators: STRING, nullText: STRING },
  handlesNull: true,
  returns: ({ declared }) => nullable(declared.type),
  emit({ text, separators, nullText }, { type: whole, scope: { name }, where }) {
    const part = (type: SqlType, item: Fragment, level: number): Fragment =>
      ts`(${item} == null ? null : ${read(type, item, level)})`;
    function read(type: SqlType, code: Fragment, level: number): Fragment {
      const separator = ts`${separators}[${level}]!`;
      const items = invoke(runtime.hiveItems, code, separator, nullText);
      if (type.kind === "array")
        return ts`(${code} === "" ? [] : ${items}.map(${arrow(name, "item", (item) => part(type.element, item, level + 1))}))`;
      if (type.kind === "row") {
        const build = (cells: Fragment): Fragment =>
          objectLiteral(
            type.fields.map((field, i) => [field.name, part(field.type, ts`${cells}[${i}]`, level + 1)]),
          );
        return invoke(runtime.convertRow, items, arrow(name, "fields", build));
      }
      if (type.kind !== "map") return type.kind === "string" ? code : parseCellText(type, code);
      const keyOf = (key: Fragment): Fragment =>
        ts`${read(type.key, key, level + 2)} ?? ${invoke(runtime.failValue, key, typeName(type.key), where)}`;
      return invoke(
        runtime.convertMap,
        invoke(runtime.hiveMap, code, separator, ts`${separators}[${level + 1}]!`, nullText),
        arrow(name, "key", keyOf),
        arrow(name, "value", (value) => part(type.value, value, level + 2)),
      );
    }
    return { type: whole, present: text.present, code: read(whole, text.code, 0) };
  },
});

export const writeHiveValue = scalar({
  name: "WRITE HIVE VALUE",
  hidden: true,
  ...MAY_FAIL,
  summary: "The text of a nested value whose scalars are strings. It fails where one holds a separator.",
  examples: [],
  parameters: { value: ANY, separators: STRING, nullText: STRING },
  returns: STRING,
  emit({ value, separators, nullText }, { scope: { name }, where }) {
    const part = (type: SqlType, item: Fragment, level: number): Fragment =>
      ts`(${item} == null ? ${nullText} : ${write(type, item, level)})`;
    const joined = (parts: Fragment, level: number): Fragment =>
      invoke(runtime.joinElements, parts, ts`${separators}[${level}]!`, where);
    function write(type: SqlType, code: Fragment, level: number): Fragment {
      if (type.kind === "array")
        return joined(
          ts`${code}.map(${arrow(name, "item", (item) => part(type.element, item, level + 1))})`,
          level,
        );
      if (type.kind === "row")
        return joined(
          ts`[${join(type.fields.map((field) => part(field.type, member(code, field.name), level + 1)))}]`,
          level,
        );
      if (type.kind !== "map") return code;
      const pair = (entry: Fragment): Fragment =>
        joined(
          ts`[${part(type.key, ts`${entry}[0]`, level + 2)}, ${part(type.value, ts`${entry}[1]`, level + 2)}]`,
          level + 1,
        );
      return joined(ts`Array.from(${code}, ${arrow(name, "entry", pair)})`, level);
    }
    return write(value.type, value.code, 0);
  },
});
