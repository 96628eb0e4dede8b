import { ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { typeSyntax } from "../../code/type-syntax.js";
import {
  constantValue,
  heldValue,
  orNull,
  spanValue,
  type InputNames,
  type Value,
} from "../../code/value.js";
import { offset } from "../../functions/span-match.js";
import { nullable, STRING, type Field, type SqlType } from "../../ir/types.js";
import { columnLabel, requireValue } from "../column-checks.js";
import type { Binding } from "../expression/compiler.js";
import { parseCell } from "./cell-parsers.js";
import type { RecordLayout } from "./format-code.js";

export { formatCode } from "./format-code.js";

export interface Records extends RecordLayout {
  /** The `RecordFormat`, and its cells. */
  readonly recordFormat: Fragment;
  readonly cells: Fragment;
  /** Where the record is among the cells, if it may be one of a batch. */
  readonly row?: Fragment;
}

/** These are read anew for each record, since a long record replaces them. */
function inputNames(scope: Scope, buffer: Name): InputNames {
  return scope.once(`input ${buffer.name}`, () => ({
    buffer,
    bytes: scope.constant("bytes", ts`${buffer}.bytes`),
    view: scope.constant("view", ts`${buffer}.view`),
    picks: scope.constant("picks", ts`${buffer}.picks`),
  }));
}

export function cellCanFail(type: SqlType): boolean {
  return type.kind !== "string" || !type.nullable;
}

/** A cell is parsed, and so can fail, only where the query reads it. Text is not even decoded. */
export function bindCell(
  home: Scope,
  { table, format, wanted, buffer, recordFormat, cells, row }: Records,
  { name, type }: Field,
): Binding {
  const isRaw = format.kind === "raw";
  if (isRaw && table.columns.some((column) => column.name === name && column.metadata)) {
    return { home, read: () => constantValue(null, nullable(type)) };
  }
  const index = isRaw ? 0 : 2 * wanted.indexOf(name);
  const cell = (at: number): Fragment => ts`${cells}[${row ? offset(row, at) : at}]!`;
  const span = {
    input: inputNames(home, buffer),
    start: home.constant(`${name} start`, cell(index)),
    end: home.constant(`${name} end`, cell(index + 1)),
  };
  const text = spanValue(span, nullable(STRING, !isRaw), name);
  if (isRaw) return { home, read: () => text };
  if (type.kind === "string")
    return { home, canFail: !type.nullable, read: (scope) => requireValue(scope, text, type, name) };

  const reading = { format, recordFormat, where: columnLabel(name) };
  function read(scope: Scope): Value {
    const code = parseCell(type, span, text.code, { ...reading, scope });
    const value = orNull({ type, present: text.present, code });
    // Inside a loop the cell is parsed on the first round that reads it.
    const kept =
      scope.isInLoopWithin(home) &&
      home.variable(`parsed ${name}`, ts`${typeSyntax(nullable(type))} | undefined`);
    const parsed = scope.constant(name, kept ? ts`(${kept} ??= ${value})` : value, {
      canFail: true,
      type: kept ? typeSyntax(nullable(type)) : undefined,
    });
    return requireValue(scope, { ...heldValue(parsed, nullable(type)), hint: name }, type, name);
  }
  return { home, canFail: true, read };
}
