/** A value that can be kept for long. V8 makes a longer slice a view of its string, which would keep all of that alive. */
export function detached<T>(value: T): T {
  return typeof value === "string" && value.length > 12 ? (` ${value}`.slice(1) as T) : value;
}

/** A copy of an array, a map or a row, whose strings are `detached`. */
export function detachedWithin<T>(value: T): T {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return detached(value);
  if (Array.isArray(value)) return value.map(detachedWithin) as T;
  if (value instanceof Map) {
    const map = new Map<unknown, unknown>();
    for (const [key, item] of value) map.set(detachedWithin(key), detachedWithin(item));
    return map as T;
  }
  const row = { ...value };
  for (const field in row) row[field] = detachedWithin(row[field]);
  return row;
}
