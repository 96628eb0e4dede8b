// State as JSON. Arrays, strings, booleans, null and ordinary numbers stand for themselves, and any other value is an
// object with one key, which names its kind. Snapshots are stored in this form, so a kind may be added but never changed.

function packState(value: unknown): unknown {
  if (typeof value === "bigint") return { bigint: `${value}` };
  if (Object.is(value, -0)) return { number: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { number: `${value}` };
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(packState);
  if (value instanceof Uint8Array) return { bytes: [...value] };
  if (value instanceof Date) return { date: `${value.getTime()}` };
  if (value instanceof Map) return { map: Array.from(value, packState) };
  if (value instanceof Set) return { set: Array.from(value, packState) };
  return { row: Object.entries(value).map(packState) };
}

function unpackState(packed: unknown): unknown {
  if (typeof packed !== "object" || packed === null) return packed;
  if (Array.isArray(packed)) return packed.map(unpackState);
  const [kind, content] = Object.entries(packed as Record<string, unknown>)[0]!;
  if (kind === "bigint") return BigInt(content as string);
  if (kind === "number") return Number(content);
  if (kind === "bytes") return Uint8Array.from(content as number[]);
  if (kind === "date") return new Date(Number(content));
  const items = unpackState(content) as [string, unknown][];
  return kind === "map" ? new Map(items) : kind === "set" ? new Set(items) : Object.fromEntries(items);
}

export function encodeState(state: unknown): string {
  return JSON.stringify(packState(state));
}

export function decodeState(text: string): unknown {
  return unpackState(JSON.parse(text));
}
