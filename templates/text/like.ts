/** A LIKE pattern: the runs between its `%` signs, each a list of characters with null for `_`. */
export type LikePattern = (string | null)[][];

/** Gives null if an escape character precedes something that needs no escape. */
export function parseLike(pattern: string, escape: string): LikePattern | null {
  const runs: LikePattern = [[]];
  const characters = Array.from(pattern);
  for (let i = 0; i < characters.length; i++) {
    const character = characters[i]!;
    const run = runs[runs.length - 1]!;
    if (character === escape) {
      const escaped = characters[++i];
      if (escaped !== "%" && escaped !== "_" && escaped !== escape) return null;
      run.push(escaped);
    } else if (character === "%") runs.push([]);
    else run.push(character === "_" ? null : character);
  }
  return runs;
}

/** Takes the first fit of each run in turn, so it never backtracks. In Flink `_` is no line break. */
export function matchesLike(text: string, runs: LikePattern, matchesLineBreaks: boolean): boolean {
  const characters = /[\ud800-\udfff]/.test(text) ? Array.from(text) : text;
  function fits(run: (string | null)[], at: number): boolean {
    for (let i = 0; i < run.length; i++) {
      const character = characters[at + i]!;
      if (
        run[i] === null
          ? !matchesLineBreaks && "\n\r\u0085\u2028\u2029".includes(character)
          : run[i] !== character
      )
        return false;
    }
    return true;
  }
  const first = runs[0]!;
  const last = runs[runs.length - 1]!;
  const end = characters.length - last.length;
  if (runs.length === 1) return end === 0 && fits(first, 0);
  if (end < first.length || !fits(first, 0) || !fits(last, end)) return false;
  let at = first.length;
  for (let i = 1; i < runs.length - 1; i++) {
    const run = runs[i]!;
    while (at + run.length <= end && !fits(run, at)) {
      at = typeof run[0] === "string" ? characters.indexOf(run[0], at + 1) : at + 1;
      if (at < 0) return false;
    }
    at += run.length;
  }
  return at <= end;
}
