import { parseDecimal } from "../values/decimal.js";
import { fitInteger, fitLong, toLong } from "../values/long.js";
import {
  digitsOf,
  membersOf,
  printJsonNode,
  type JsonDocument,
  type JsonNode,
  type JsonStep,
} from "./json-document.js";

/** Of a repeated key, the first that leads anywhere counts. A key whose value is null leads nowhere. */
function followSparkPath(node: JsonNode, steps: readonly JsonStep[], at: number): JsonNode[] {
  const step = steps[at];
  if (step === undefined) return [node];
  if (typeof step !== "string")
    return Array.isArray(node)
      ? (step === null ? node : node.slice(step, step + 1)).flatMap((each) =>
          followSparkPath(each, steps, at + 1),
        )
      : [];
  for (const [key, value] of membersOf(node) ?? []) {
    const found = key === step && value !== null ? followSparkPath(value, steps, at + 1) : [];
    if (found.length > 0) return found;
  }
  return [];
}

/** The path has at most one `[*]`. */
export function sparkJsonObject(document: JsonDocument, steps: readonly JsonStep[]): string | null {
  const found = document ? followSparkPath(document.root, steps, 0) : [];
  const [first] = found;
  const spread = steps.indexOf(null);
  if (first === undefined) return null;
  if (spread < 0 && typeof first === "string") return first;
  return printJsonNode(found.length > 1 || typeof steps[spread - 1] === "number" ? found : first, false);
}

export function jsonKeys(document: JsonDocument): string[] | null {
  return membersOf(document?.root)?.map(([key]) => key) ?? null;
}

export function jsonLength(document: JsonDocument): number | null {
  return Array.isArray(document?.root) ? document.root.length : null;
}

/** A SQL type, as FROM_JSON needs to know it. */
export type JsonShape =
  | "string"
  | "boolean"
  | "float"
  | "double"
  | { readonly bits: number }
  | { readonly precision: number; readonly scale: number }
  | { readonly element: JsonShape }
  | { readonly value: JsonShape }
  | { readonly fields: readonly (readonly [string, JsonShape])[] };

/** Undefined where the node doesn't fit. A row makes such a field NULL, and a collection fails whole. */
function shapeJson(node: JsonNode, shape: JsonShape): unknown {
  if (node === null) return null;
  const digits = digitsOf(node);
  if (shape === "string") return typeof node === "string" ? node : printJsonNode(node, false);
  if (shape === "boolean") return typeof node === "boolean" ? node : undefined;
  if (typeof shape === "string") {
    const text =
      typeof node === "string" && /^(?:NaN|[+-]?Infinity|[+-]INF)$/.test(node)
        ? node.replace("INF", "Infinity")
        : digits;
    return text === undefined ? undefined : shape === "float" ? Math.fround(Number(text)) : Number(text);
  }
  if ("bits" in shape) {
    const whole = /^-?\d+$/.test(digits ?? "") ? toLong(BigInt(digits!)) : null;
    return (shape.bits === 64 ? fitLong(whole) : fitInteger(whole, shape.bits)) ?? undefined;
  }
  if ("scale" in shape)
    return (
      parseDecimal(
        typeof node === "string" ? node.replaceAll(",", "") : (digits ?? ""),
        shape.precision,
        shape.scale,
      ) ?? undefined
    );
  if ("element" in shape) {
    const elements = Array.isArray(node) ? node.map((each) => shapeJson(each, shape.element)) : [undefined];
    return elements.includes(undefined) ? undefined : elements;
  }
  const members = membersOf(node);
  if (!members) return undefined;
  if ("value" in shape) {
    const entries = members.map(([key, value]) => [key, shapeJson(value, shape.value)] as const);
    return entries.some((entry) => entry[1] === undefined) ? undefined : new Map(entries);
  }
  const byKey = new Map(members);
  return Object.fromEntries(
    shape.fields.map(([name, inner]) => [name, shapeJson(byKey.get(name) ?? null, inner) ?? null]),
  );
}

export function sparkFromJson<T>(text: string, document: JsonDocument, shape: JsonShape & object): T | null {
  if (!/[^ \t\r\n]/.test(text)) return null;
  const root = document?.root ?? null;
  if ("fields" in shape) return shapeJson(membersOf(root) ? root : { members: [] }, shape) as T;
  const isOneRow =
    "element" in shape && typeof shape.element === "object" && "fields" in shape.element && membersOf(root);
  return (shapeJson(isOneRow ? [root] : root, shape) ?? null) as T | null;
}

/** Of a repeated key, the last value that is not null counts. */
export function sparkJsonField(document: JsonDocument, key: string): string | null {
  const value = membersOf(document?.root)
    ?.filter((member) => member[0] === key && member[1] !== null)
    .at(-1)?.[1];
  return value === undefined ? null : typeof value === "string" ? value : printJsonNode(value, false);
}
