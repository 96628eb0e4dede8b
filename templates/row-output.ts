import { failRow, failValue } from "./row-error.js";
import { parseTimestamp } from "./time/parse-time.js";
import { timestampText } from "./time/time-text.js";
import type { ZoneRules } from "./time/time-zones.js";

/** A map as a plain object, in which `__proto__` is a key like any other. */
export function mapToObject<V, NewV>(
  map: ReadonlyMap<string | null, V>,
  where: string,
  convert: (value: V) => NewV,
): Record<string, NewV> {
  const object: Record<string, NewV> = {};
  for (const [key, item] of map) {
    if (key === null) failRow("a map with a NULL key can't be an object", where);
    const value = convert(item);
    if (key in Object.prototype)
      Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    else object[key] = value;
  }
  return object;
}

/** From a timestamp's canonical text. An instant must be in UTC. */
export function isoTimestamp(text: string, zone: "Z" | "" = ""): string {
  return `${text.replace(" ", "T")}${zone}`;
}

/** From an instant as it is written, which without an offset is in `zone`. */
export function isoInstant(text: string, zone: ZoneRules, where: string): string {
  const nanos = parseTimestamp(text, 9, zone) ?? failValue(text, "TIMESTAMP_LTZ", where);
  return isoTimestamp(timestampText(nanos, 1e9), "Z");
}
