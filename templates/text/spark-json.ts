import { failRow } from "../row-error.js";
import { parseDecimal } from "../values/decimal.js";
import { fitInteger, fitLong } from "../values/long.js";
import { parseInteger } from "../values/parse.js";
import {
  digitsOf,
  memberOf,
  membersOf,
  printJsonNode,
  type JsonDocument,
  type JsonNode,
  type JsonStep,
} from "./json-document.js";

/** The steps of a path, or null for one that can find nothing. */
export function parseSparkPath(path: string): JsonStep[] | null {
  const found = [...path.slice(1).matchAll(/\.([^.[*][^.[]*)|\[(?:(\d{1,9})|(\*)|'([^'?*][^'?]*)')\]/gy)];
  if (`$${found.map(([text]) => text).join("")}` !== path) return null;
  return found.map(([, name, index, all, quoted]) =>
    all ? null : index ? Number(index) : (name ?? quoted!),
  );
}

/** Whether a path found anything, and the JSON that it gave, which may be empty arrays even if it didn't. */
type PathResult = readonly [isFound: boolean, json: string[]];

/**
 * A string is written bare only at the top. `[*]` gives a sole result without brackets, unless it follows an index or
 * another `[*]`, and `[*][*]` flattens. Of a repeated key, the first that leads anywhere counts.
 */
function followSparkPath(
  node: JsonNode,
  steps: readonly JsonStep[],
  style: "bare" | "quoted" | "flat",
): PathResult {
  const [step, ...rest] = steps;
  function inEach(elements: JsonNode[], path: readonly JsonStep[], inner: typeof style): [number, string[]] {
    const results = elements.map((element) => followSparkPath(element, path, inner));
    return [results.filter(([isFound]) => isFound).length, results.flatMap(([, json]) => json)];
  }
  if (step === undefined) {
    if (!Array.isArray(node) || style !== "flat")
      return [true, [typeof node === "string" && style === "bare" ? node : printJsonNode(node, false)]];
    const [count, json] = inEach(node, [], style);
    return [count > 0, json];
  }
  if (typeof step === "string") {
    const results = (membersOf(node) ?? []).flatMap(([key, value]) =>
      key === step && value !== null ? [followSparkPath(value, rest, style)] : [],
    );
    return results.find(([isFound]) => isFound) ?? results[0] ?? [false, []];
  }
  if (!Array.isArray(node)) return [false, []];
  if (step !== null)
    return step < node.length
      ? followSparkPath(node[step]!, rest, rest[0] === null ? "quoted" : style)
      : [false, []];
  const flattens = rest[0] === null;
  const [count, json] = inEach(
    node,
    rest.slice(Number(flattens)),
    flattens || style === "flat" ? "flat" : "quoted",
  );
  const isListed = flattens || style === "quoted" || count > 1;
  return [count > 0, isListed ? [`[${json.join()}]`] : count === 1 ? [json.join()] : []];
}

export function sparkJsonObject(document: JsonDocument, steps: readonly JsonStep[] | null): string | null {
  const [isFound, json] = document && steps ? followSparkPath(document.root, steps, "bare") : [false, []];
  return isFound ? json.join() : null;
}

export function jsonKeys(document: JsonDocument): string[] | null {
  return membersOf(document?.root)?.map(([key]) => key) ?? null;
}

export function jsonLength(document: JsonDocument): number | null {
  return Array.isArray(document?.root) ? document.root.length : null;
}

/** A SQL type, as FROM_JSON needs to know it. */
type JsonShape =
  | "string"
  | "boolean"
  | "float"
  | "double"
  | { readonly bits: number }
  | { readonly precision: number; readonly scale: number }
  | { readonly parse: (text: string) => unknown; readonly ofSeconds?: (seconds: number) => unknown }
  | { readonly element: JsonShape }
  | { readonly value: JsonShape }
  | { readonly fields: readonly (readonly [string, JsonShape])[] };

/** Undefined where the node doesn't fit. A row makes such a field NULL unless `isStrict`, and a collection fails whole. */
function shapeJson(node: JsonNode, shape: JsonShape, isStrict: boolean): unknown {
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
    const whole = /^-?\d+$/.test(digits ?? "") ? parseInteger(digits!) : null;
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
  if ("parse" in shape) {
    const isCount = shape.ofSeconds && /^-?\d{1,18}$/.test(digits ?? "");
    return (
      (isCount ? shape.ofSeconds(Number(digits)) : typeof node === "string" ? shape.parse(node) : null) ??
      undefined
    );
  }
  if ("element" in shape) {
    const elements = Array.isArray(node)
      ? node.map((each) => shapeJson(each, shape.element, isStrict))
      : [undefined];
    return elements.includes(undefined) ? undefined : elements;
  }
  const members = membersOf(node);
  if (!members) return undefined;
  if ("value" in shape) {
    const entries = members.map(([key, value]) => [key, shapeJson(value, shape.value, isStrict)] as const);
    if (entries.some((entry) => entry[1] === undefined)) return undefined;
    // Spark's map keeps a repeated key twice, and a lookup finds the first.
    const map = new Map<string, unknown>();
    for (const [key, value] of entries) if (!map.has(key)) map.set(key, value);
    return map;
  }
  const row: Record<string, unknown> = {};
  for (const [name, inner] of shape.fields) {
    const field = shapeJson(memberOf(node, name) ?? null, inner, isStrict);
    if (isStrict && field === undefined) return undefined;
    // Assigning to `__proto__` would make no property.
    if (name === "__proto__")
      Object.defineProperty(row, name, { configurable: true, enumerable: true, writable: true });
    row[name] = field ?? null;
  }
  return row;
}

/** Text that doesn't fit fails the row if `where` is given. */
export function sparkFromJson<T>(
  text: string,
  document: JsonDocument,
  shape: JsonShape & object,
  where?: string,
): T | null {
  if (!/[^ \t\r\n]/.test(text)) return null;
  const root = document?.root ?? null;
  const isOneRow =
    "element" in shape && typeof shape.element === "object" && "fields" in shape.element && membersOf(root);
  const shaped = shapeJson(isOneRow ? [root] : root, shape, where !== undefined) as T | null | undefined;
  if (where) return shaped ?? failRow("the text doesn't fit the schema", where);
  return shaped ?? ("fields" in shape ? (shapeJson({ members: [] }, shape, false) as T) : null);
}

/** What FROM_JSON gives at the end of some keys, each of which is a row's field, but for the last if it `isOfMap`. */
export function sparkJsonPart<T>(
  document: JsonDocument,
  keys: readonly string[],
  shape: JsonShape,
  isOfMap = false,
): T | null {
  let node = document?.root ?? null;
  for (const [i, key] of keys.entries())
    node =
      (isOfMap && i === keys.length - 1
        ? membersOf(node)?.find((member) => member[0] === key)?.[1]
        : memberOf(node, key)) ?? null;
  return (shapeJson(node, shape, false) as T | undefined) ?? null;
}

/** Of a repeated key, the last value that is not null counts. */
export function sparkJsonField(document: JsonDocument, key: string): string | null {
  const value = membersOf(document?.root)
    ?.filter((member) => member[0] === key && member[1] !== null)
    .at(-1)?.[1];
  return value === undefined ? null : typeof value === "string" ? value : printJsonNode(value, false);
}
