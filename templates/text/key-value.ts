/** Cuts at every one of `characters`, keeping empty pieces. */
function cutAtAny(text: string, characters: string): string[] {
  const pieces = [];
  let start = 0;
  let at = 0;
  for (const character of text) {
    at += character.length;
    if (!characters.includes(character)) continue;
    pieces.push(text.slice(start, at - character.length));
    start = at;
  }
  pieces.push(text.slice(start));
  return pieces;
}

/** KEYVALUE for several keys at once. A pair is cut once, and the first of a repeated key wins. */
export function findKeyValues(
  text: string,
  pairs: string,
  separator: string,
  keys: (string | null)[],
): (string | null)[] {
  const values: (string | null)[] = keys.map(() => null);
  const skipsRuns = new Set(separator).size > 1;
  for (const pair of cutAtAny(text, pairs)) {
    const [key = "", ...rest] = cutAtAny(pair, separator);
    if (key === "" || rest.length === 0 || !keys.includes(key)) continue;
    const tail = Array.from(pair.slice(key.length));
    let skipped = 1;
    while (skipsRuns && skipped < tail.length && separator.includes(tail[skipped]!)) skipped++;
    keys.forEach((wanted, i) => wanted === key && (values[i] ??= tail.slice(skipped).join("")));
  }
  return values;
}

/** MULTI_KEYVALUE. A pair counts if it has exactly two non-empty pieces, and the last of a repeated key wins. */
export function findMultiKeyValues(
  text: string | null,
  pairs: string | null,
  separator: string | null,
  keys: (string | null)[],
): (string | null)[] {
  const values: (string | null)[] = keys.map(() => null);
  for (const pair of cutAtAny(text ?? "", pairs ?? " ")) {
    const pieces = cutAtAny(pair, separator ?? " ").filter((piece) => piece !== "");
    if (pieces.length === 2) keys.forEach((wanted, i) => wanted === pieces[0] && (values[i] = pieces[1]!));
  }
  return values;
}
