import { distance } from "fastest-levenshtein";

/** "did you mean `x`?" for the nearest candidate, if one is near enough to be a typo. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(name.length > 3 ? 2 : 1, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best === undefined ? undefined : `did you mean \`${best}\`?`;
}

/** The nearest candidate, or else a short list of them all. */
export function suggestAmong(name: string, candidates: readonly string[]): string | undefined {
  if (candidates.length === 0) return undefined;
  const listed = candidates.slice(0, 8).map((candidate) => `\`${candidate}\``);
  return (
    didYouMean(name, candidates) ?? `choose from ${listed.join(", ")}${candidates.length > 8 ? ", ..." : ""}`
  );
}
