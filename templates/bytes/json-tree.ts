import { failValue } from "../row-error.js";

/** Parsed JSON in which every scalar is still text, so that no digit is lost and any key is ordinary. */
export type JsonTree = null | string | JsonTree[] | Map<string, JsonTree>;

/** Parses the cell of an array, map or row. */
export function parseJsonTree(text: string, where: string): JsonTree {
  const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s"[\]{},:]+|[[\]{}]/g;
  const next = (): string => tokens.exec(text)![0];

  function read(token: string): JsonTree {
    if (token === "[") {
      const elements: JsonTree[] = [];
      for (let first = next(); first !== "]"; first = next()) elements.push(read(first));
      return elements;
    }
    if (token === "{") {
      const fields = new Map<string, JsonTree>();
      for (let key = next(); key !== "}"; key = next()) fields.set(JSON.parse(key) as string, read(next()));
      return fields;
    }
    return token === "null" ? null : token.startsWith('"') ? (JSON.parse(token) as string) : token;
  }

  try {
    // The built-in parser checks the syntax, which `read` then relies on.
    JSON.parse(text);
    return read(next());
  } catch {
    return failValue(text, "JSON value", where);
  }
}

function describeTree(tree: JsonTree): string | null {
  return tree instanceof Map ? "{...}" : Array.isArray(tree) ? "[...]" : tree;
}

export function expectScalar(tree: JsonTree, type: string, where: string): string {
  return typeof tree === "string" ? tree : failValue(describeTree(tree), type, where);
}

export function expectArray(tree: JsonTree, where: string): JsonTree[] {
  return Array.isArray(tree) ? tree : failValue(describeTree(tree), "JSON array", where);
}

export function expectObject(tree: JsonTree, where: string): Map<string, JsonTree> {
  return tree instanceof Map ? tree : failValue(describeTree(tree), "JSON object", where);
}

export function unlessNull<From, To>(
  value: From | null | undefined,
  convert: (value: From) => To,
): To | null {
  return value === null || value === undefined ? null : convert(value);
}
