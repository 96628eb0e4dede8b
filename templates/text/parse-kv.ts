const QUOTED_ESCAPES = new Map([
  ["n", "\n"],
  ["r", "\r"],
  ["t", "\t"],
  ["\\", "\\"],
]);

/** The pairs of a text whose values may be quoted. An empty delimiter or quote is never found. */
export function parseQuotedPairs(
  text: string,
  pairs: string,
  separator: string,
  quote: string,
): Map<string, string> {
  const map = new Map<string, string>();
  const find = (delimiter: string, from: number): number => {
    const found = delimiter === "" ? -1 : text.indexOf(delimiter, from);
    return found < 0 ? text.length : found;
  };
  let cut = -1;
  for (let start = 0; start < text.length;) {
    let end = find(pairs, start);
    if (cut < start) cut = find(separator, start);
    if (cut < end) {
      let at = cut + separator.length;
      let value = "";
      if (quote !== "" && text.startsWith(quote, at)) {
        let run = (at += quote.length);
        for (; at < text.length && !text.startsWith(quote, at); at++) {
          if (text[at] !== "\\") continue;
          const escaped = text.startsWith(quote, at + 1) ? quote : QUOTED_ESCAPES.get(text.charAt(at + 1));
          if (escaped === undefined) continue;
          value += text.slice(run, at) + escaped;
          at += escaped.length;
          run = at + 1;
        }
        value += text.slice(run, at);
        end = find(pairs, at + quote.length);
      } else value = text.slice(at, (end = find(pairs, at)));
      if (cut > start) map.set(text.slice(start, cut), value);
    }
    start = end + pairs.length;
  }
  return map;
}
