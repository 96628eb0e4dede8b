import { failRow, showValue } from "./row-error.js";
import { toLong, type Long } from "./values/long.js";
import { safeInteger } from "./values/safe-integer.js";

// Each `take` function checks a value from the caller, and gives it as the query holds it. `undefined` is NULL.

/** A value of any type, for a message. */
export function showGiven(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (Object(value) !== value) return showValue(value);
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  return `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}

function nullOrFail(value: unknown, type: string, where: string): null {
  if (value === null || value === undefined) return null;
  return failRow(`${showGiven(value)} is not a valid ${type}`, where);
}

export function failNull(where: string): never {
  return failRow("a part of it is NOT NULL, but has no value", where);
}

export function takeText(value: unknown, where: string): string | null {
  return typeof value === "string" ? value : nullOrFail(value, "STRING", where);
}

export function takeBoolean(value: unknown, where: string): boolean | null {
  return typeof value === "boolean" ? value : nullOrFail(value, "BOOLEAN", where);
}

export function takeDouble(value: unknown, where: string): number | null {
  return typeof value === "number" ? value : nullOrFail(value, "DOUBLE", where);
}

export function takeFloat(value: unknown, where: string): number | null {
  return typeof value === "number" ? Math.fround(value) : nullOrFail(value, "FLOAT", where);
}

export function takeInteger(value: unknown, where: string, bits = 32): number | null {
  if (typeof value === "number" && (value << (32 - bits)) >> (32 - bits) === value) return value | 0;
  return nullOrFail(value, bits === 32 ? "INT" : bits === 16 ? "SMALLINT" : "TINYINT", where);
}

export function takeSafeInteger(value: unknown, where: string): number | null {
  return typeof value === "number" ? safeInteger(value, where) : nullOrFail(value, "BIGINT", where);
}

export function takeLong(value: unknown, where: string): Long | null {
  const fits = typeof value === "bigint" && BigInt.asIntN(64, value) === value;
  return fits ? toLong(value) : takeSafeInteger(value, where);
}

export function takeBytes(value: unknown, where: string): Uint8Array | null {
  return value instanceof Uint8Array ? value : (asBytes(value) ?? nullOrFail(value, "BYTES", where));
}

/** The bytes of a buffer, or of any view of one. They may come from another realm, where `instanceof` fails. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  const isBuffer = Object.prototype.toString.call(value).endsWith("ArrayBuffer]");
  return isBuffer ? new Uint8Array(value as ArrayBuffer) : undefined;
}

/** For a type that the caller has as text. */
export function takeParsed<Value>(
  value: unknown,
  type: string,
  where: string,
  parse: (text: string) => Value | null,
): Value | null {
  return (typeof value === "string" ? parse(value) : null) ?? nullOrFail(value, type, where);
}

export function numberAsText(value: unknown): unknown {
  return typeof value === "number" || typeof value === "bigint" ? `${value}` : value;
}

export function dateAsText(value: unknown): unknown {
  if (typeof value !== "object" || Object.prototype.toString.call(value) !== "[object Date]") return value;
  return (value as Date).toJSON() ?? "Invalid Date";
}

export function takeArray<Element>(
  value: unknown,
  where: string,
  take: (element: unknown) => Element,
): Element[] | null {
  if (!Array.isArray(value)) return nullOrFail(value, "ARRAY", where);
  const elements: Element[] = [];
  for (const element of value) elements.push(take(element));
  return elements;
}

/** Whether a value is an object with fields. Reading a field of an array or a Map would find nothing, and pass for NULL. */
export function hasFields(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  if (value.constructor === Object) return true;
  const kind = Object.prototype.toString.call(value);
  return !/^\[object (?:\w*Array|ArrayBuffer|Map|Set|Date|Promise|String|Number|Boolean)]$/.test(kind);
}

export function takeRow<Row>(
  value: unknown,
  where: string,
  take: (fields: Record<string, unknown>) => Row,
): Row | null {
  return hasFields(value) ? take(value) : nullOrFail(value, "ROW", where);
}

/** Headers and URLSearchParams are such maps too, and have no fields to read. */
function isMapLike(value: unknown): value is ReadonlyMap<unknown, unknown> {
  const { get, entries } = Object(value) as Record<string, unknown>;
  return typeof get === "function" && typeof entries === "function";
}

/** Takes a Map or an object. `parseKey` reads the keys of an object, where the map's are not text. */
export function takeMapCopy<K, V>(
  value: unknown,
  where: string,
  takeKey: (key: unknown) => K,
  takeValue: (value: unknown) => V,
  parseKey: (text: string) => K = takeKey,
): Map<K, V> | null {
  const map = new Map<K, V>();
  if (isMapLike(value)) for (const [key, item] of value.entries()) map.set(takeKey(key), takeValue(item));
  else if (!hasFields(value)) return nullOrFail(value, "MAP", where);
  else for (const key of Object.keys(value)) map.set(parseKey(key), takeValue(value[key]));
  return map;
}

/** The same, without copying a Map in which nothing changes. */
export function takeMap<K, V>(
  value: unknown,
  where: string,
  takeKey: (key: unknown) => K,
  takeValue: (value: unknown) => V,
  parseKey?: (text: string) => K,
): Map<K, V> | null {
  let isReady = value instanceof Map;
  if (value instanceof Map)
    value.forEach((item, key) => (isReady &&= takeKey(key) === key && takeValue(item) === item));
  return isReady ? (value as Map<K, V>) : takeMapCopy(value, where, takeKey, takeValue, parseKey);
}
