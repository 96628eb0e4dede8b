// let dt = null;
// withFileValues(createReader(...), (values) => { dt = values["dt"] ...; })
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { closure } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull, type Value } from "../../code/value.js";
import { parseCellText } from "../../functions/cast/cell-text.js";
import type { Format } from "../../ir/table.js";
import { nullable, typeName, type Field } from "../../ir/types.js";
import { columnLabel, requireValue } from "../column-checks.js";
import type { Binding } from "../expression/compiler.js";
import { OUTPUT, tryRecord, writeRecord } from "./write-record.js";

/** The columns of one table that have one value for a whole file, and are parsed once for it. */
export interface FileColumns {
  /** Undefined for a column that is in the records. */
  bind(home: Scope, column: Field): Binding | undefined;
  /** Call it after all the columns are bound. */
  around(reader: Fragment): Fragment;
}

export function fileColumns(state: Scope, names: readonly string[]): FileColumns {
  const bound = new Map<string, { variable: Fragment; column: Field }>();
  return {
    bind(home, column) {
      const { name, type } = column;
      if (!names.includes(name)) return undefined;
      const variable =
        bound.get(name)?.variable ?? state.variable(`file ${name}`, typeSyntax(nullable(type)), ts`null`);
      bound.set(name, { variable, column });
      const value = { ...heldValue(variable, nullable(type)), hint: name };
      return { home, canFail: !type.nullable, read: (scope) => requireValue(scope, value, type, name) };
    },
    around(reader) {
      if (names.length === 0) return reader;
      const [values, body] = [state.name("values"), state.child("lambda")];
      for (const { variable, column } of bound.values()) {
        const text = ts`${values}[${column.name}]`;
        body.add(ts`${variable} = ${column.type.kind === "string" ? text : parsed(text, column)};`);
      }
      return ts`${runtime.withFileValues}(${reader}, ${closure([values], body)})`;
    },
  };
}

function parsed(text: Fragment, { name, type }: Field): Fragment {
  const failure = ts`${runtime.failValue}(${text}, ${typeName(type)}, ${columnLabel(name)})`;
  return ts`${text} === null ? null : (${parseCellText(type, text)} ?? ${failure})`;
}

/** The values beyond `names` choose the row's folder. They come first, each between two bytes 0xff, which UTF-8 never has. */
export function writePartitionedLine(
  scope: Scope,
  format: Format,
  names: readonly string[],
  values: readonly Value[],
): void {
  const stored = values.slice(0, names.length);
  // Nothing of a row may be written before all that can fail.
  tryRecord(scope, format, names, stored);
  const mark = ts`${runtime.writeByte}(${OUTPUT}, 0xff);`;
  for (const value of values.slice(names.length)) {
    scope.add(mark);
    scope.add(ts`${runtime.writeText}(${OUTPUT}, ${orNull(value, scope)} ?? "");`);
  }
  scope.add(mark);
  writeRecord(scope, format, names, stored);
  scope.add(ts`${runtime.endLine}(${OUTPUT});`);
}
