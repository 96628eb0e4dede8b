// Cells as JSON and back, for the messages of that format and for what a checkpoint holds.
import type { FramedValue } from "../../../../../templates/bytes/input/framed-format.js";
import { failRow } from "../../../../../templates/row-error.js";
import { isNested, isNumeric, type SqlType } from "../../../../ir/types.js";
import type { Cell } from "../../../frames.js";
import { expectArray, expectObject, expectText, parseJsonTree, type JsonTree } from "./json-tree.js";

export type List = readonly FramedValue[];

/** How `jsonOfCell` departs from a module's own JSON. */
export interface Spelling {
  readonly omitsNulls?: boolean | undefined;
  /** What stands for a NULL key. With `null` the entry is dropped. */
  readonly nullKey?: string | null | undefined;
  /** The JSON of a scalar. */
  readonly scalar: (text: string, type: SqlType) => string;
}

/** A module takes any scalar in quotes, so text that may be no value of its type stays valid JSON. */
export const QUOTED: Spelling = { scalar: (text) => JSON.stringify(text) };

/** For the cells that a module has written. */
export const CANONICAL: Spelling = {
  scalar: (text, type) =>
    type.kind === "boolean" || (isNumeric(type) && /\d$/.test(text)) ? text : JSON.stringify(text),
};

export function entriesOf(map: List, nullKey?: string | null): [key: FramedValue & {}, value: FramedValue][] {
  const entries: ReturnType<typeof entriesOf> = [];
  for (let i = 0; i < map.length; i += 2) {
    const key = map[i] ?? nullKey;
    if (key !== null) entries.push([key ?? failRow("a map has a NULL key"), map[i + 1]!]);
  }
  return entries;
}

export function jsonOfCell(cell: Cell, type: SqlType, spelling: Spelling): string {
  if (cell === null) return "null";
  if (typeof cell === "string") return spelling.scalar(cell, type);
  if (cell instanceof Uint8Array) return JSON.stringify(Buffer.from(cell).toString());
  const member = (name: string, inner: Cell, innerType: SqlType): string =>
    `${JSON.stringify(name)}:${jsonOfCell(inner, innerType, spelling)}`;
  if (type.kind === "array")
    return `[${cell.map((item) => jsonOfCell(item, type.element, spelling)).join()}]`;
  if (type.kind === "map") {
    const members = entriesOf(cell as List, spelling.nullKey).map(([key, item]) =>
      member(typeof key === "string" ? key : jsonOfCell(key, type.key, CANONICAL), item, type.value),
    );
    return `{${members.join()}}`;
  }
  const members = (type.kind === "row" ? type.fields : []).flatMap((field, i) =>
    spelling.omitsNulls && cell[i] === null ? [] : member(field.name, cell[i] ?? null, field.type),
  );
  return `{${members.join()}}`;
}

export function cellOfJson(tree: JsonTree, type: SqlType, where: string): FramedValue {
  if (tree === null) return null;
  switch (type.kind) {
    case "array":
      return expectArray(tree, where).map((item) => cellOfJson(item, type.element, where));
    case "map":
      return [...expectObject(tree, where)].flatMap(([key, item]) => [
        cellOfJson(isNested(type.key) ? parseJsonTree(key, where) : key, type.key, where),
        cellOfJson(item, type.value, where),
      ]);
    case "row": {
      const items = expectObject(tree, where);
      return type.fields.map((field) => cellOfJson(items.get(field.name) ?? null, field.type, where));
    }
    default:
      return expectText(tree, where);
  }
}
