import { failRow } from "../row-error.js";
import { fitInteger } from "../values/long.js";
import {
  digitsOf,
  memberOf,
  membersOf,
  printJsonNode,
  quoteJsonText,
  type JsonDocument,
  type JsonNode,
  type JsonStep,
} from "./json-document.js";

export interface FlinkJsonPath {
  readonly steps: readonly JsonStep[];
  readonly lax: boolean;
}

/** What a path finds: null where the result is empty, and undefined where it is an error. */
function followFlinkPath(document: JsonDocument, { steps, lax }: FlinkJsonPath): JsonNode | undefined {
  if (document === null) return lax ? null : undefined;
  if (document.root === null) return undefined;
  let nodes: JsonNode[] = [document.root];
  let isSpread = false;
  for (const step of steps) {
    const [first] = nodes;
    const fits =
      typeof step === "string"
        ? memberOf(first, step) !== undefined
        : Array.isArray(first) || (step === null && first === null);
    if (!fits && !isSpread && !lax) return undefined;
    isSpread ||= step === null;
    const found: JsonNode[] = [];
    for (const node of nodes) {
      const elements = Array.isArray(node) ? node : [];
      const inner =
        step === null ? undefined : typeof step === "string" ? memberOf(node, step) : elements.at(step);
      if (step === null) for (const element of elements) found.push(element);
      else if (inner !== undefined) found.push(inner);
    }
    nodes = found;
  }
  return isSpread ? nodes : (nodes[0] ?? (lax ? null : undefined));
}

function isJsonScalar(node: JsonNode): boolean {
  return !Array.isArray(node) && membersOf(node) === undefined;
}

/** What ON EMPTY and ON ERROR give. Undefined stands for ERROR. */
type JsonFallbacks<T> = readonly [onEmpty: T | null | undefined, onError: T | null | undefined];

function jsonFallback<T>(isEmpty: boolean, [onEmpty, onError]: JsonFallbacks<T>, where: string): T | null {
  const fallback = isEmpty ? onEmpty : onError;
  return fallback === undefined ? failRow("the path finds no such value in this text", where) : fallback;
}

export function flinkJsonValue<T>(
  document: JsonDocument,
  path: FlinkJsonPath,
  convert: (node: JsonNode) => T | null,
  fallbacks: JsonFallbacks<T>,
  where: string,
): T | null {
  const node = followFlinkPath(document, path);
  if (node === undefined || node === null || !isJsonScalar(node))
    return jsonFallback(node !== undefined && path.lax, fallbacks, where);
  return convert(node) ?? failRow(`${printJsonNode(node, true)} is not of the RETURNING type`, where);
}

export function jsonScalarText(node: JsonNode): string {
  return typeof node === "string" ? node : printJsonNode(node, true);
}

export function jsonScalarInt(node: JsonNode): number | null {
  return /^-?\d+$/.test(digitsOf(node) ?? "") ? fitInteger(Number(digitsOf(node)), 32) : null;
}

export function jsonScalarDouble(node: JsonNode): number | null {
  return digitsOf(node) === undefined ? null : Number(digitsOf(node));
}

export function jsonScalarBoolean(node: JsonNode): boolean | null {
  return typeof node === "boolean" ? node : null;
}

function wrappedJson(node: JsonNode, wrapper: string): JsonNode {
  return wrapper === "UNCONDITIONAL" || (wrapper === "CONDITIONAL" && !Array.isArray(node)) ? [node] : node;
}

export function flinkJsonQuery(
  document: JsonDocument,
  path: FlinkJsonPath,
  wrapper: string,
  fallbacks: JsonFallbacks<string>,
  where: string,
): string | null {
  const found = followFlinkPath(document, path);
  if (found === undefined || found === null) return jsonFallback(found === null, fallbacks, where);
  const node = wrappedJson(found, wrapper);
  return isJsonScalar(node) ? jsonFallback(path.lax, fallbacks, where) : printJsonNode(node, true);
}

/** JSON_QUERY with RETURNING ARRAY<STRING>. */
export function flinkJsonElements(
  document: JsonDocument,
  path: FlinkJsonPath,
  wrapper: string,
  fallbacks: JsonFallbacks<(string | null)[]>,
  where: string,
): (string | null)[] | null {
  const found = followFlinkPath(document, path);
  if (found === undefined || found === null) return jsonFallback(found === null, fallbacks, where);
  const node = wrappedJson(found, wrapper);
  if (Array.isArray(node)) return node.map((element) => (element === null ? null : jsonScalarText(element)));
  return jsonFallback(path.lax && isJsonScalar(node), fallbacks, where);
}

export function flinkJsonExists(
  document: JsonDocument,
  path: FlinkJsonPath,
  onError: boolean | null | undefined,
  where: string,
): boolean | null {
  const node = followFlinkPath(document, path);
  return node === undefined ? jsonFallback(false, [null, onError], where) : node !== null;
}

export function isJsonOfKind(document: JsonDocument, kind: string): boolean {
  if (document === null || kind === "VALUE") return document !== null;
  return (
    kind === (Array.isArray(document.root) ? "ARRAY" : isJsonScalar(document.root) ? "SCALAR" : "OBJECT")
  );
}

export function flinkJsonQuote(text: string): string {
  return quoteJsonText(text)
    .replaceAll("/", "\\/")
    .replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function flinkJsonUnquote(text: string): string {
  if (!text.startsWith('"') || !text.endsWith('"')) return text;
  try {
    return JSON.parse(text) as string;
  } catch {
    return text;
  }
}
