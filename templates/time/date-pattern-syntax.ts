import { failRow } from "../row-error.js";
import { DAY_NAMES, HALF_NAMES, MONTH_NAMES, type DatePart, type DateReader } from "./date-patterns.js";

/** Spark's DateTimeFormatter is `strict`, and Flink's is `smart`. Some of Flink's functions use the `lenient` SimpleDateFormat,
 * and under the LEGACY policy Spark uses one that is `checked`. */
export type DateManner = DateReader["manner"];

/** How often each letter may be written. */
const LONGEST_DATE_FIELDS: Readonly<Record<string, number>> = {
  G: 3,
  y: 6,
  Y: 4,
  w: 2,
  W: 1,
  u: 2,
  Q: 4,
  M: 4,
  d: 2,
  D: 3,
  E: 4,
  a: 1,
  H: 2,
  k: 2,
  K: 2,
  h: 2,
  m: 2,
  s: 2,
  S: 9,
  X: 3,
  x: 3,
  Z: 3,
  z: 3,
};

export function isSimpleFormat(manner: DateManner): boolean {
  return manner === "lenient" || manner === "checked";
}

export function parseDatePattern(
  pattern: string,
  manner: DateManner,
  refuse: (problem: string, hint?: string) => never,
): DatePart[] {
  let depth = 0;
  const parts = Array.from(
    pattern.matchAll(/([a-zA-Z])\1*|'(?:[^']|'')*'(?!')|[^]/gu),
    ([text, written]): DatePart => {
      if (text === "'") refuse("a quote is never closed");
      if (text.startsWith("'")) return text === "''" ? "'" : text.slice(1, -1).replaceAll("''", "'");
      if (!isSimpleFormat(manner)) {
        if (/[{}#]/.test(text) || (text === "]" && depth === 0))
          refuse(`\`${text}\` is not supported`, "put it in single quotes");
        if (text === "[" || text === "]") {
          depth += text === "[" ? 1 : -1;
          if (depth > 4) refuse("its brackets are nested too deeply");
          return [text, 1];
        }
        if (text === "ZZZZZ") return ["X", 3];
      }
      if (!written) return text;
      const letter =
        written === "L"
          ? "M"
          : written === "u" && manner === "smart"
            ? "y"
            : written === "q" && text.length < 3
              ? "Q"
              : written;
      const lacked = isSimpleFormat(manner) ? /[Qx]/ : manner === "strict" ? /[YwWu]/ : undefined;
      if (text.length > (LONGEST_DATE_FIELDS[letter] ?? 0) || lacked?.test(letter))
        refuse(
          `\`${text}\` is not supported`,
          letter === "Y" ? "`yyyy` is the calendar year" : "plain letters go in single quotes",
        );
      return [isSimpleFormat(manner) && letter === "S" ? "N" : letter, text.length];
    },
  );
  return [...parts, ...Array.from({ length: depth }, () => ["]", 1] as const)];
}

export function isNumberPart(part: DatePart | undefined): boolean {
  return typeof part === "object" && (/[ydDHhmsSN]/.test(part[0]) || (part[0] === "M" && part[1] < 3));
}

function dateFieldRegex(
  [letter, count]: readonly [string, number],
  manner: DateManner,
  isAbutted: boolean,
): string | undefined {
  const names = (all: readonly string[]): string => {
    const short = all.map((name) => name.slice(0, 3));
    const listed = (isSimpleFormat(manner) ? [...all, ...short] : count < 4 ? short : all).join("|");
    return isSimpleFormat(manner)
      ? listed.replace(/\w/g, (each) => `[${each.toUpperCase()}${each.toLowerCase()}]`)
      : listed;
  };
  if (letter === "a") return names(HALF_NAMES);
  if (letter === "E" || (letter === "M" && count > 2)) return names(letter === "E" ? DAY_NAMES : MONTH_NAMES);
  if (letter === "Z")
    return isSimpleFormat(manner) ? "[+-]\\d{4}|GMT(?:[+-]\\d\\d?:\\d\\d)?|UTC" : "[+-]\\d{4}";
  if (letter === "X" || letter === "x")
    return `${letter === "X" ? "Z|" : ""}[+-]\\d\\d${[isSimpleFormat(manner) ? "" : "(?:\\d\\d)?", "\\d\\d", ":\\d\\d"][count - 1]}`;
  if (letter === "z")
    return isSimpleFormat(manner)
      ? "[+-]\\d{4}|GMT[+-]\\d\\d?:\\d\\d|[A-Za-z]+"
      : "(?:[A-Z]{2,3})?[+-]\\d\\d:\\d\\d|[A-Z]\\w*(?:/[\\w+-]+)+|[A-Z]+";
  if (!isNumberPart([letter, count])) return undefined;
  if (isSimpleFormat(manner)) return isAbutted ? `\\d{${count}}` : "-?\\d+(?!\\d)";
  // A fraction gives no digit back to the field after it.
  if (letter === "S" && manner === "strict")
    return isAbutted ? `\\d{${count}}|\\d{1,${count}}(?!\\d)` : `\\d{1,${count}}`;
  const isYear = letter === "y" && count !== 2;
  const most = letter === "S" ? count : letter === "D" ? 3 : isYear ? Math.max(4, count) : 2;
  const usual = `\\d{${count},${most}}`;
  if (!isYear || manner !== "strict") return usual;
  // From `yyyy` on, a year with more digits needs its sign.
  return `${usual}|${count < 4 ? "\\d{5,}" : `\\+\\d{${count + 1},}`}|-(?=0*[1-9])\\d{${count},}`;
}

export function dateReaderOf(
  parts: readonly DatePart[],
  manner: DateManner,
  refuse: (problem: string) => never,
): DateReader {
  let [letters, required, source] = ["", "", ""];
  const outer: string[] = [];
  for (const [i, part] of parts.entries()) {
    if (typeof part === "string") source += part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    else if (part[0] === "[") {
      outer.push(source);
      source = "";
    } else if (part[0] === "]") {
      // Java never gives up an optional section that fits.
      source = `${outer.pop()}(?:${source}|(?!${source.replace(/\\.|\((?!\?)/g, (each) => (each === "(" ? "(?:" : each))}))`;
    } else {
      const [letter, count] = part;
      const isShortYear = letter === "y" && (count === 2 || (count === 1 && isSimpleFormat(manner)));
      const noted = isShortYear ? "Y" : /[Zx]/.test(letter) ? "X" : letter;
      if (required.includes(noted)) refuse(`\`${letter}\` is there twice`);
      if (outer.length === 0) required += noted;
      letters += noted;
      const field =
        dateFieldRegex(part, manner, isNumberPart(parts[i + 1])) ??
        refuse(`\`${letter}\` can be written but not read`);
      source += `${isSimpleFormat(manner) ? "[ \\t]*" : ""}(${field})`;
    }
  }
  if (/D/.test(letters) && /[Md]/.test(letters) && manner !== "strict")
    refuse("`D` can't be read beside `M` or `d`");
  if (manner === "smart" && /h/.test(letters) && !/a/.test(letters))
    refuse("`h` needs `a`; `H` counts to 23");
  if (manner === "strict" && /E/.test(letters)) refuse("Spark can't read `E`");
  return {
    regex: new RegExp(`^${source}${isSimpleFormat(manner) ? "" : "$"}`, manner === "strict" ? "i" : ""),
    letters,
    manner,
  };
}

/** Reads patterns that come from the data, and remembers the recent ones. */
export function datePatternCache<Use>(
  manner: DateManner,
  use: (parts: DatePart[], manner: DateManner, refuse: (problem: string) => never) => Use,
): (pattern: string, where: string) => Use {
  const known = new Map<string, Use>();
  return (pattern, where) => {
    if (!known.has(pattern)) {
      const refuse = (problem: string): never => failRow(`in this date pattern, ${problem}`, where);
      if (known.size === 256) known.clear();
      known.set(pattern, use(parseDatePattern(pattern, manner, refuse), manner, refuse));
    }
    return known.get(pattern)!;
  };
}
