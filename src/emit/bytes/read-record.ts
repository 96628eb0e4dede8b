import { ts, type Fragment } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { constantValue, heldValue, orNull, spanValue, type Value } from "../../code/value.js";
import { offset } from "../../functions/spans/span-match.js";
import { isNested, nullable, STRING, type Field } from "../../ir/types.js";
import { columnLabel, requireValue } from "../column-checks.js";
import type { Binding } from "../expression/compiler.js";
import { noteCell } from "./batch-cells.js";
import { parseCell, parseFramedCell, tolerated } from "./cell-parsers.js";
import { inputNames, type TableRecords } from "./format-code.js";
import { hasNullKeys, readFramedList } from "./framed-values.js";
import { isTextMap, nestedCellReader, readTextMap } from "./nested-cells.js";
import { partReader } from "./read-parts.js";

export interface Records extends TableRecords {
  /** The block that has the memory and the format. */
  readonly state: Scope;
  /** The `RecordFormat`, and its cells. */
  readonly recordFormat: Fragment;
  readonly cells: Fragment;
  /** Where the record is among the cells, if it may be one of a batch. */
  readonly row?: Fragment;
}

/** A cell is parsed, and so can fail, only where the query reads it. Text is not even decoded. */
export function bindCell(
  home: Scope,
  { table, format, wanted, buffer, recordFormat, cells, row, parts, state }: Records,
  { name, type }: Field,
): Binding {
  const isRaw = format.kind === "raw";
  if (isRaw && table.columns.some((column) => column.name === name && column.metadata)) {
    return { home, read: () => constantValue(null, nullable(type)) };
  }
  const index = isRaw ? 0 : 2 * wanted.indexOf(name);
  const placeOf = (at: number): Fragment => (row ? offset(row, at) : ts`${at}`);
  const cell = (at: number): Fragment => ts`${cells}[${placeOf(at)}]!`;
  const span = {
    input: inputNames(home, buffer),
    start: home.constant(`${name} start`, cell(index)),
    end: home.constant(`${name} end`, cell(index + 1)),
  };
  if (row) noteCell(home, span, { recordFormat, row, index });
  const text = spanValue(span, nullable(STRING, !isRaw), name);
  if (format.kind === "raw") return { home, read: () => text };
  if (type.kind === "string")
    return { home, canFail: !type.nullable, read: (scope) => requireValue(scope, text, type, name) };

  const where = columnLabel(name);
  const framed = { format, recordFormat, where };
  const reading = format.kind === "framed" ? undefined : { format, recordFormat, where };
  function parse(scope: Scope): Fragment {
    if (!reading) {
      const code = isNested(type)
        ? tolerated(readFramedList(type, span, where, scope), framed)
        : parseFramedCell(type, span, text.code, framed);
      return orNull({ type, present: text.present, code });
    }
    if (!isNested(type))
      return orNull({
        type,
        present: text.present,
        code: parseCell(type, span, text.code, { ...reading, scope }),
      });
    const key = `read ${sketch(recordFormat)} ${name}`;
    const build = state.once(key, () => nestedCellReader(state, buffer, { name, type }, reading));
    return ts`${build}(${span.start}, ${span.end})`;
  }
  function read(scope: Scope): Value {
    if (row && isTextMap(type) && !scope.isInLoopWithin(home) && (reading || !hasNullKeys(format, type)))
      return requireValue(scope, readTextMap(state, scope, { name, type }, text, reading), type, name);
    const value = parse(scope);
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
  const partCells = {
    home,
    input: span.input,
    cells,
    index: (at: number) => placeOf(2 * wanted.length + at),
  };
  return {
    home,
    canFail: true,
    read,
    readPart: parts && reading && partReader(parts, name, partCells, parse, reading),
  };
}
