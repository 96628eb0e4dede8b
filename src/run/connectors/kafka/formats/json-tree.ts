import { MAX_JSON_DEPTH } from "../../../../../templates/bytes/json/json-syntax.js";
import { failRow, failValue } from "../../../../../templates/row-error.js";

/**
 * Parsed JSON in which every scalar is still text, so that no digit is lost, and any key is ordinary. An array or
 * object keeps its own text too, for a STRING to take.
 */
export type JsonTree =
  null | string | { readonly text: string; readonly items: JsonTree[] | Map<string, JsonTree> };

export function parseJsonTree(text: string, where: string): JsonTree {
  const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s"[\]{},:]+|[[\]{}]/g;
  const next = (): string => tokens.exec(text)![0];

  function read(token: string, depth: number): JsonTree {
    if (token !== "[" && token !== "{")
      return token === "null" ? null : token.startsWith('"') ? (JSON.parse(token) as string) : token;
    if (depth > MAX_JSON_DEPTH) failRow(`the JSON is nested more than ${MAX_JSON_DEPTH} deep`, where);
    const start = tokens.lastIndex - 1;
    const items: JsonTree[] | Map<string, JsonTree> = token === "[" ? [] : new Map();
    for (let first = next(); first !== "]" && first !== "}"; first = next()) {
      if (Array.isArray(items)) items.push(read(first, depth + 1));
      else items.set(JSON.parse(first) as string, read(next(), depth + 1));
    }
    return { text: text.slice(start, tokens.lastIndex), items };
  }

  try {
    // The built-in parser checks the syntax, which `read` then relies on.
    JSON.parse(text);
  } catch {
    failValue(text, "JSON value", where);
  }
  return read(next(), 1);
}

export function expectText(tree: JsonTree, where: string): string {
  return tree === null ? failValue(tree, "value here", where) : typeof tree === "string" ? tree : tree.text;
}

export function expectArray(tree: JsonTree, where: string): JsonTree[] {
  return typeof tree === "object" && Array.isArray(tree?.items)
    ? tree.items
    : failValue(expectText(tree, where), "JSON array", where);
}

export function expectObject(tree: JsonTree, where: string): Map<string, JsonTree> {
  return typeof tree === "object" && tree?.items instanceof Map
    ? tree.items
    : failValue(expectText(tree, where), "JSON object", where);
}
