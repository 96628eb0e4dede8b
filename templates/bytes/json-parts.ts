import { toUtf8 } from "../values/binary.js";
import type { NestedPaths } from "./json-format.js";
import {
  JSON_ARRAY,
  JSON_BOOLEAN,
  JSON_ESCAPED_STRING,
  JSON_INT,
  JSON_INTEGERS,
  JSON_NULL,
  JSON_NUMBERS,
  JSON_OBJECT,
  JSON_RESPELT,
  jsonPathNode,
  type JsonPath,
  type JsonPathNode,
} from "./json-scan.js";
import { unescapeJson } from "./json-syntax.js";
import { jsonElement, jsonMember, type JsonToken, type JsonTokens } from "./json-tokens.js";
import { claimSpare, spareFor } from "./memory.js";

/** For each type of scalar, the kinds of value that are sure to be read as one. */
const SURE_JSON_KINDS = {
  any: -1,
  int: JSON_INT,
  bigint: JSON_INTEGERS,
  double: JSON_NUMBERS,
  boolean: JSON_BOOLEAN,
  unsure: 0,
};

/** A nested type, as far as a scan can check it. A field of a row that takes `any` value may be left out. */
export type JsonLayout =
  | keyof typeof SURE_JSON_KINDS
  | { readonly array: JsonLayout }
  | { readonly map: JsonLayout }
  | { readonly row: readonly (readonly [string, JsonLayout])[] };

/**
 * The scalars that a query reads inside nested columns. A bad value anywhere in such a column fails the row, so the
 * scan raises the column's doubt at each value that may be bad. Only then is the column built.
 */
export interface JsonParts extends NestedPaths {
  readonly tokens: JsonTokens;
  readonly spare: number;
  readonly columns: readonly string[];
  /** The steps of each path inside its column, with keys as UTF-8. */
  readonly steps: readonly (readonly (Uint8Array | number)[])[];
}

function expectLayout(node: JsonPathNode, layout: JsonLayout, bit: number): void {
  const sure =
    typeof layout === "string" ? SURE_JSON_KINDS[layout] : "array" in layout ? JSON_ARRAY : JSON_OBJECT;
  node.doubts = { kinds: ~(sure | JSON_NULL | JSON_RESPELT), bit };
  if (typeof layout === "string") return;
  if ("row" in layout) {
    for (const [name, inner] of layout.row) expectLayout(jsonPathNode(node, [name]), inner, bit);
    return;
  }
  const inner = "array" in layout ? layout.array : layout.map;
  if (inner === "any") return;
  node.others = { children: new Map() };
  for (const child of [node.others, ...node.children.values()]) expectLayout(child, inner, bit);
}

/** The doubt of a column is the bit of its place in `columns`. */
export function jsonParts(
  tokens: JsonTokens,
  paths: readonly JsonPath[],
  columns: readonly (readonly [name: string, layout: JsonLayout])[],
): JsonParts {
  const root: JsonPathNode = { children: new Map() };
  for (const path of paths) jsonPathNode(root, path);
  columns.forEach(([name, layout], i) => expectLayout(jsonPathNode(root, [name]), layout, 1 << i));
  const steps = paths.map((path) =>
    path.slice(1).map((step) => (typeof step === "string" ? toUtf8(step) : step)),
  );
  return {
    paths,
    root,
    tokens,
    spare: claimSpare(tokens.memory),
    columns: columns.map(([name]) => name),
    steps,
  };
}

function stepInto(tokens: JsonTokens, token: JsonToken, step: Uint8Array | number): JsonToken {
  if (token === null) return null;
  if (typeof step === "number")
    return tokens.list[token] === JSON_ARRAY ? jsonElement(tokens, token, step) : null;
  return tokens.list[token] === JSON_OBJECT ? jsonMember(tokens, token, step) : null;
}

/** Sets the cells of a column that has just been built from the tokens, and ends its doubt. Those of all the paths start at `first`. */
export function refillParts(
  parts: JsonParts,
  column: number,
  built: unknown,
  cells: Int32Array,
  first: number,
): void {
  const { tokens, paths, steps, spare } = parts;
  const { memory, list } = tokens;
  cells[first + 2 * paths.length]! &= ~(1 << column);
  for (let i = 0, cell = first; i < paths.length; i++, cell += 2) {
    if (paths[i]![0] !== parts.columns[column]) continue;
    let token: JsonToken = built === null ? null : 0;
    for (const step of steps[i]!) token = stepInto(tokens, token, step);
    if (token === null) cells[cell] = cells[cell + 1] = -1;
    else if (list[token] === JSON_ESCAPED_STRING) {
      cells[cell] = spareFor(memory, spare, list[token + 1]!);
      cells[cell + 1] = unescapeJson(memory, list[token + 1]!, list[token + 2]!, cells[cell]!);
    } else [cells[cell], cells[cell + 1]] = [list[token + 1]!, list[token + 2]!];
  }
}
