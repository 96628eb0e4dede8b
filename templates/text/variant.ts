// A VARIANT is held as its JSON, with sorted keys and each number in one spelling.
import { failRow } from "../row-error.js";
import { doubleToJson } from "../values/floating.js";
import {
  digitsOf,
  memberOf,
  membersOf,
  nodeAsJson,
  parseJsonDocument,
  type JsonNode,
} from "./json-document.js";

interface Variant {
  json: string;
}

/** Up to 38 digits without an exponent are exact, and any other number is a DOUBLE. */
function variantNumber(digits: string): string {
  if (/e/i.test(digits) || digits.replace(/^-?(?:0\.)?|\./g, "").length > 38)
    return doubleToJson(Number(digits));
  const short = digits.includes(".") ? digits.replace(/\.?0*$/, "") : digits;
  return short === "-0" ? "0" : short;
}

function variantJson(node: JsonNode): string {
  return nodeAsJson(node, true, String);
}

export function variantRoot({ json }: Variant): JsonNode {
  return parseJsonDocument(json, false)?.root ?? null;
}

function repeatsKey(node: JsonNode): boolean {
  if (Array.isArray(node)) return node.some(repeatsKey);
  const members = membersOf(node) ?? [];
  return new Map(members).size < members.length || members.some(([, value]) => repeatsKey(value));
}

/** Null for a text that is not JSON, or that repeats a key. */
export function parseVariant(text: string): Variant | null {
  const document = parseJsonDocument(text, false);
  return document && !repeatsKey(document.root)
    ? { json: nodeAsJson(document.root, true, variantNumber) }
    : null;
}

/** The keys and indexes of a path such as `$.a[0]['b c']`, or null if it is none. */
export function parseVariantPath(path: string): (string | number)[] | null {
  const found = [...path.slice(1).matchAll(/\.([^.[]+)|\[(?:(\d{1,9})|'([^']*)'|"([^"]*)")\]/gy)];
  if (`$${found.map(([text]) => text).join("")}` !== path) return null;
  return found.map(([, name, index, single, double]) =>
    index ? Number(index) : (name ?? single ?? double!),
  );
}

export function variantAt(root: JsonNode | undefined, steps: readonly (string | number)[]): Variant | null {
  let node: JsonNode | undefined = root;
  for (const step of steps)
    node = typeof step === "string" ? memberOf(node, step) : Array.isArray(node) ? node[step] : undefined;
  return node === undefined ? null : { json: variantJson(node) };
}

/** The text from which a cast to a scalar type goes on, or null for a value that has no such cast. */
export function variantText(
  node: JsonNode,
  target: "string" | "integer" | "number" | "boolean" | "instant" | "other",
): string | null {
  if (typeof node === "string") return node;
  const digits = digitsOf(node);
  if (target === "string") return variantJson(node);
  if (typeof node === "boolean")
    return target === "boolean"
      ? `${node}`
      : target === "integer" || target === "number"
        ? `${Number(node)}`
        : null;
  if (digits === undefined || target === "other") return null;
  const number = Number(digits);
  if (target === "boolean") return `${number !== 0}`;
  if (target === "instant") {
    const micros = Math.trunc(number * 1e6);
    const rest = ((micros % 1000) + 1000) % 1000;
    return Math.abs(number) < 1e12
      ? new Date((micros - rest) / 1000).toISOString().replace("Z", `${rest}`.padStart(3, "0") + "Z")
      : null;
  }
  return target === "number"
    ? digits
    : digits.includes("E")
      ? number.toFixed(7).replace(/\..*/, "")
      : digits.replace(/\..*/, "");
}

/** JSON's null is NULL. A value that `convert` can't take is too, unless there is a `where` to fail at. */
export function castVariant<T>(
  node: JsonNode | undefined,
  convert: (node: JsonNode) => T | null | undefined,
  type: string,
  where?: string,
): T | null {
  if (node === null || node === undefined) return null;
  return (
    convert(node) ??
    (where ? failRow(`${variantJson(node).slice(0, 80)} is not a valid ${type}`, where) : null)
  );
}

export function variantElements<T>(node: JsonNode, convert: (element: JsonNode) => T): T[] | null {
  return Array.isArray(node) ? node.map(convert) : null;
}

export function variantEntries<T>(node: JsonNode, convert: (value: JsonNode) => T): Map<string, T> | null {
  const members = membersOf(node);
  return members ? new Map(members.map(([key, value]) => [key, convert(value)])) : null;
}

export function ifPresentText<T>(text: string | null, parse: (text: string) => T): T | null {
  return text === null ? null : parse(text);
}

/** The members of an object or the elements of an array, which have no key. Any other value has none. */
export function variantItems(variant: Variant): { pos: number; key: string | null; value: Variant }[] {
  const root = variantRoot(variant);
  const items = Array.isArray(root) ? root.map((node) => [null, node] as const) : (membersOf(root) ?? []);
  return items.map(([key, node], pos) => ({ pos, key, value: { json: variantJson(node) } }));
}
