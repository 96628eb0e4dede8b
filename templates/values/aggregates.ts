/** Adds an entry unless its key is there, and tells whether it did. */
export function isNewEntry<V>(seen: Map<string, V>, key: string, value: NoInfer<V>): boolean {
  if (seen.has(key)) return false;
  seen.set(key, value);
  return true;
}
