// The cells of Hive's text format. Each level of an array, a map or a struct takes the next of the table's `separators`, and a
// map takes two.
import { join, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import {
  innerTypes,
  INT,
  isInteger,
  isNested,
  nullable,
  STRING,
  typeName,
  type SqlType,
} from "../../ir/types.js";
import { parseCellText } from "../cast/cell-text.js";
import { readPlain } from "../cast/step.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke } from "../shorthand.js";

/** Gives `null` for a bad value. Hive's spellings are not quite those of the other formats. */
function parseScalar(type: SqlType, text: Fragment, escape: string): Fragment {
  if (isInteger(type)) return parseCellText(type, invoke(runtime.hiveInteger, text));
  switch (type.kind) {
    case "string":
      if (type.instantIn !== undefined) return ts`(${runtime.hiveTime}(${text}, true) || null)`;
      return escape === "" ? text : invoke(runtime.unescapeHive, text, escape);
    case "boolean":
      return parseCellText(type, invoke(runtime.hiveBoolean, text));
    case "decimal":
      return parseCellText(type, invoke(runtime.hiveDecimal, text));
    case "date":
    case "timestamp":
      return parseCellText(type, ts`${runtime.hiveTime}(${text}, ${type.kind === "timestamp"})`);
    case "bytes":
      return ts`(${parseCellText(type, text)} ?? ${runtime.toUtf8}(${text}))`;
    default:
      return parseCellText(type, text);
  }
}

export const hiveCell = scalar({
  name: "HIVE CELL",
  hidden: true,
  summary: "The cell at `index` of a line that has escapes, with those left in it.",
  examples: [],
  parameters: { line: STRING, separator: STRING, index: INT, escape: STRING },
  returns: nullable(STRING),
  emit: ({ line, separator, index, escape }) =>
    ts`(${runtime.splitHive}(${line}, ${separator}, ${escape})[${index}] ?? null)`,
});

export const readHiveValue = scalar({
  name: "READ HIVE VALUE",
  hidden: true,
  summary:
    "A column from its cell. The second argument is a NULL of its type. What is bad is NULL, as in Hive.",
  examples: [],
  parameters: {
    text: STRING,
    declared: ANY,
    separators: STRING,
    nullText: STRING,
    escape: STRING,
    column: STRING,
  },
  handlesNull: true,
  acceptsSpans: true,
  returns: ({ declared }) => nullable(declared.type),
  emit({ text, separators, nullText, escape: escapeValue, column }, { type: whole, scope: { name } }) {
    const escape = escapeValue.constant as string;
    const separatorAt = (level: number): string => (separators.constant as string)[level]!;
    const part = (type: SqlType, item: Fragment, level: number): Fragment =>
      ts`(${item} == null ? null : ${read(type, item, level)})`;
    function read(type: SqlType, code: Fragment, level: number): Fragment {
      if (!isNested(type)) return parseScalar(type, code, escape);
      const all = invoke(runtime.hiveItems, code, separatorAt(level), nullText, escape);
      if (type.kind === "row") {
        const build = (cells: Fragment): Fragment =>
          objectLiteral(
            type.fields.map((field, i) => [field.name, part(field.type, ts`${cells}[${i}]`, level + 1)]),
          );
        return invoke(runtime.convertRow, all, arrow(name, "fields", build));
      }
      const items = ts`(${code} === "" ? [] : ${all})`;
      if (type.kind === "array")
        return ts`${items}.map(${arrow(name, "item", (item) => part(type.element, item, level + 1))})`;
      const [key, value] = innerTypes(type).map((inner, i) =>
        arrow(name, i === 0 ? "key" : "value", (each) => read(inner, each, level + 2)),
      );
      return invoke(runtime.hiveMap, items, separatorAt(level + 1), nullText, escape, key, value);
    }
    const { span, code, present } = text;
    const value = read(whole, code, 1);
    if (isNested(whole)) return { type: whole, present, code: value };
    if (!span || whole.kind === "string" || whole.kind === "bytes")
      return ts`(${present.no} ? null : ${value})`;
    const quick = readPlain(span, whole);
    const where = `column \`${column.constant as string}\``;
    const bad = invoke(runtime.badHiveCell, span.input.buffer, code, typeName(whole), where);
    return ts`(${present.no} ? null : (${join(quick ? [quick, value, bad] : [value, bad], ts` ?? `)}))`;
  },
});
