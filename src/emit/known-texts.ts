/**
 * Pieces of modules that are slow to make and seldom change: printed helpers, and interfaces, whose writer takes a
 * third of a second to load. `generate` keeps them between runs.
 */
export const knownTexts = new Map<string, string>();

/** `inputs` is plain data, and all that the text depends on. */
export async function knownText(inputs: unknown, make: () => Promise<string>): Promise<string> {
  const key = JSON.stringify(inputs);
  if (!knownTexts.has(key)) knownTexts.set(key, await make());
  return knownTexts.get(key)!;
}
