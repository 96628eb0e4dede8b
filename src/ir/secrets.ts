/** The names of options that hold a secret. */
const SECRET_NAME =
  /pass(?:word|wd|phrase)|pwd|secret|token|credential|jaas|authorization|user[._-]?info|(?:access|api|private|account|keystore|ssl)[._-]?key|(?<![a-z\d])(?:pass|ak|sk)(?![\w.-])/i;

/** A name in quotes, and what stands between it and its value. */
const QUOTED_NAME = /(['"])([\w.-]{1,200})\1\s*(?:=\s*|(?=['"]))/g;
/** Spark's options and SET need no quotes, so such a name counts only in them. */
const OPTION_LIST = /\b(?:(?:WITH|OPTIONS|\w{0,5}PROPERTIES)\s*\(|SET\s)(?:'[^']*'|"[^"]*"|[^;)])*/gi;
const BARE_NAME = /(?<=[\s(,])(`?)([a-z][\w.-]{0,200})\1\s*(?:=\s*|(?=['"]))/gi;
const SECRET_IN_URL =
  /(?<=:\/\/[^\s:/@]{0,200}:)[^\s/]+(?=@)|(?<=(?:password|pwd|secret|token|key|sig)=)[^\s&;]+/gi;

type Stretch = readonly [start: number, end: number];

/**
 * The value at `at`, without its quotes. The SQL may be broken, so a quote closes the value only before what may
 * follow an option, and a value that is never closed ends with its line.
 */
function valueAt(sql: string, at: number): Stretch {
  const quote = /['"]/.exec(sql[at] ?? "")?.[0];
  const start = quote ? at + 1 : at;
  const from = (pattern: RegExp): RegExp => Object.assign(pattern, { lastIndex: start });
  const marks =
    quote && from(new RegExp(`${quote}${quote}|\\\\.|${quote}(?=[ \\t]*(?:[\\r\\n,);]|--|$))`, "g"));
  for (const { 0: mark, index } of marks ? sql.matchAll(marks) : [])
    if (mark === quote) return [start, index];
  return [start, from(quote ? /[\r\n]/g : /[,);\r\n]/g).exec(sql)?.index ?? sql.length];
}

function secretStretches(sql: string): Stretch[] {
  const stretches: Stretch[] = [];
  function search(names: RegExp, text: string, offset: number): void {
    let covered = 0;
    for (const { 0: whole, 2: name, index } of text.matchAll(names)) {
      if (offset + index < covered) continue;
      const [start, end] = valueAt(sql, offset + index + whole.length);
      if (SECRET_NAME.test(name!)) {
        stretches.push([start, end]);
        covered = end;
      } else if (/ur[il]|host|server|path|endpoint|conn/i.test(name!)) {
        for (const found of sql.slice(start, end).matchAll(SECRET_IN_URL))
          stretches.push([start + found.index, start + found.index + found[0].length]);
      }
    }
  }
  search(QUOTED_NAME, sql, 0);
  for (const list of sql.matchAll(OPTION_LIST)) search(BARE_NAME, list[0], list.index);
  return stretches.filter(([start, end]) => start < end).sort((a, b) => a[0] - b[0]);
}

/** A quick and cautious test, for any text. */
export function mayHoldSecret(text: string): boolean {
  return SECRET_NAME.test(text) || /:\/\/[^\s'"]*[@=]/.test(text);
}

/** A script with stars for its secrets. It keeps its length and its lines, so that spans still apply. */
export function maskSecrets(sql: string): string {
  let masked = "";
  for (const [start, end] of secretStretches(sql)) {
    masked += sql.slice(masked.length, start);
    masked += sql.slice(masked.length, end).replace(/[^\r\n]/g, "*");
  }
  return masked + sql.slice(masked.length);
}
