import { toUtf8 } from "../../values/binary.js";
import type { NestedPaths } from "./json-format.js";
import {
  JSON_ARRAY,
  JSON_BOOLEAN,
  JSON_FRACTION,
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
import {
  jsonElement,
  jsonMember,
  tokenEnd,
  tokenOfKind,
  unescapedStart,
  type JsonToken,
  type JsonTokens,
} from "./json-tokens.js";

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
type JsonLayout =
  | keyof typeof SURE_JSON_KINDS
  /** A decimal, with so many digits before its point. */
  | { readonly digits: number }
  | { readonly array: JsonLayout }
  | { readonly map: JsonLayout }
  | { readonly row: readonly (readonly [string, JsonLayout])[] };

/**
 * The values that a query reads inside nested columns. A bad value anywhere in such a column fails the row, so the
 * scan raises the column's doubt at each value that may be bad. Only then is the column built.
 */
interface JsonParts extends NestedPaths {
  readonly tokens: JsonTokens;
  readonly columns: readonly string[];
  /** The steps of each path inside its column, with keys as UTF-8. */
  readonly steps: readonly (readonly (Uint8Array | number)[])[];
  /** For each path, the kind of value that an array, a map or a row there must be. It is 0 for a scalar. */
  readonly kinds: readonly number[];
}

function expectLayout(node: JsonPathNode, layout: JsonLayout, bit: number): void {
  const unless = (sure: number): number => ~(sure | JSON_NULL | JSON_RESPELT);
  if (typeof layout === "string") return void (node.doubts = { kinds: unless(SURE_JSON_KINDS[layout]), bit });
  if ("digits" in layout)
    return void (node.doubts = { kinds: unless(JSON_INTEGERS | JSON_FRACTION), longest: layout.digits, bit });
  node.container = "array" in layout ? JSON_ARRAY : JSON_OBJECT;
  node.doubts = { kinds: unless(node.container), bit };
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
  const nodes = paths.map((path) => jsonPathNode(root, path));
  columns.forEach(([name, layout], i) => expectLayout(jsonPathNode(root, [name]), layout, 1 << i));
  const steps = paths.map((path) =>
    path.slice(1).map((step) => (typeof step === "string" ? toUtf8(step) : step)),
  );
  return {
    paths,
    root,
    tokens,
    kinds: nodes.map(({ container = 0 }) => container),
    columns: columns.map(([name]) => name),
    steps,
  };
}

function stepInto(tokens: JsonTokens, token: JsonToken, step: Uint8Array | number): JsonToken {
  const container = tokenOfKind(tokens, token, typeof step === "number" ? JSON_ARRAY : JSON_OBJECT);
  if (container === null) return null;
  return typeof step === "number"
    ? jsonElement(tokens, container, step)
    : jsonMember(tokens, container, step);
}

/** Sets the cells of a column that has just been built from the tokens, and ends its doubt. Those of all the paths start at `first`. */
export function refillParts(
  parts: JsonParts,
  column: number,
  built: unknown,
  cells: Int32Array,
  first: number,
): void {
  const { tokens, paths, steps, kinds } = parts;
  cells[first + 2 * paths.length]! &= ~(1 << column);
  for (let i = 0, cell = first; i < paths.length; i++, cell += 2) {
    if (paths[i]![0] !== parts.columns[column]) continue;
    let token: JsonToken = built === null ? null : 0;
    for (const step of steps[i]!) token = stepInto(tokens, token, step);
    if (kinds[i] !== 0) token = tokenOfKind(tokens, token, kinds[i]!);
    cells[cell] = unescapedStart(tokens, token);
    cells[cell + 1] = token === null ? -1 : tokenEnd(tokens, token);
  }
}
