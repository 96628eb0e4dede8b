/** The items of an array or the fields of a struct in Hive's text format. */
export function hiveItems(text: string, separator: string, nullText: string): (string | null)[] {
  return text.split(separator).map((item) => (item === nullText ? null : item));
}

/** The first of a repeated key wins, a NULL key is dropped, and a key without a separator has NULL. */
export function hiveMap(
  text: string,
  pairs: string,
  separator: string,
  nullText: string,
): Map<string, string | null> {
  const map = new Map<string, string | null>();
  for (const pair of text === "" ? [] : text.split(pairs)) {
    const at = pair.indexOf(separator);
    const [key, value] = at < 0 ? [pair, nullText] : [pair.slice(0, at), pair.slice(at + 1)];
    if (key !== nullText && !map.has(key)) map.set(key, value === nullText ? null : value);
  }
  return map;
}
