import { translateJavaRegex } from "../../../templates/text/java-regex.js";
import {
  DAY_NAMES,
  MONTH_NAMES,
  type DatePart,
  type DateReader,
} from "../../../templates/values/date-patterns.js";
import { join, regexLiteral, ts, type Fragment, type Interpolated } from "../../code/fragment.js";
import { Scope } from "../../code/scope.js";
import type { Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import type { Constant, Expression } from "../../ir/expression.js";
import { requireConstant } from "../shorthand.js";

/** Spark's DateTimeFormatter is `strict`, and Flink's is `smart`. Some of Flink's functions use the `lenient` SimpleDateFormat. */
type Manner = DateReader["manner"];

/** How often each letter may be written. */
const LONGEST: Readonly<Record<string, number>> = {
  y: 4,
  Q: 2,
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

function partsOf(
  pattern: string,
  manner: Manner,
  refuse: (problem: string, hint?: string) => never,
): DatePart[] {
  return Array.from(
    pattern.matchAll(/([a-zA-Z])\1*|'(?:[^']|'')*'(?!')|[^]/gu),
    ([text, written]): DatePart => {
      if (text === "'") refuse("a quote is never closed");
      if (text.startsWith("'")) return text === "''" ? "'" : text.slice(1, -1).replaceAll("''", "'");
      if (!written)
        return manner !== "lenient" && /[[\]{}#]/.test(text)
          ? refuse(`\`${text}\` is not supported`, "put it in single quotes")
          : text;
      const letter = written === "L" ? "M" : written === "u" && manner === "smart" ? "y" : written;
      if (text.length > (LONGEST[letter] ?? 0) || (manner === "lenient" && /[Qx]/.test(letter)))
        refuse(
          `\`${text}\` is not supported`,
          letter === "Y" ? "`yyyy` is the calendar year" : "plain letters go in single quotes",
        );
      return [manner === "lenient" && letter === "S" ? "N" : letter, text.length];
    },
  );
}

const isNumber = (part: DatePart | undefined): boolean =>
  typeof part === "object" && (/[ydDHhmsSN]/.test(part[0]) || (part[0] === "M" && part[1] < 3));

function fieldRegex(
  [letter, count]: readonly [string, number],
  manner: Manner,
  isAbutted: boolean,
): string | undefined {
  const names = (all: readonly string[]): string => {
    const short = all.map((name) => name.slice(0, 3));
    const listed = (manner === "lenient" ? [...all, ...short] : count < 4 ? short : all).join("|");
    return manner === "lenient" ? translateJavaRegex(`(?i)${listed}`).source : listed;
  };
  if (letter === "a") return names(["AM", "PM"]);
  if (letter === "E" || (letter === "M" && count > 2)) return names(letter === "E" ? DAY_NAMES : MONTH_NAMES);
  if (letter === "Z")
    return manner === "lenient" ? "[+-]\\d{4}|GMT(?:[+-]\\d\\d?:\\d\\d)?|UTC" : "[+-]\\d{4}";
  if (letter === "X")
    return `Z|[+-]\\d\\d${[manner === "lenient" ? "" : "(?:\\d\\d)?", "\\d\\d", ":\\d\\d"][count - 1]}`;
  if (!isNumber([letter, count])) return undefined;
  if (manner === "lenient") return isAbutted ? `\\d{${count}}` : "-?\\d+(?!\\d)";
  const most = letter === "S" ? count : letter === "D" ? 3 : letter === "y" && count !== 2 ? 4 : 2;
  return `\\d{${letter === "S" && manner === "strict" ? 1 : count},${most}}`;
}

function readerOf(
  parts: readonly DatePart[],
  manner: Manner,
  refuse: (problem: string) => never,
): DateReader {
  let letters = "";
  const source = parts.map((part, i) => {
    if (typeof part === "string") return part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    const [letter, count] = part;
    const isShortYear = letter === "y" && (count === 2 || (count === 1 && manner === "lenient"));
    const noted = isShortYear ? "Y" : letter === "Z" ? "X" : letter;
    if (letters.includes(noted)) refuse(`\`${letter}\` is there twice`);
    letters += noted;
    const field =
      fieldRegex(part, manner, isNumber(parts[i + 1])) ?? refuse(`\`${letter}\` can be written but not read`);
    return `${manner === "lenient" ? "[ \\t]*" : ""}(${field})`;
  });
  if (/D/.test(letters) && /[Md]/.test(letters)) refuse("`D` can't be read beside `M` or `d`");
  if (manner === "smart" && /h/.test(letters) && !/a/.test(letters))
    refuse("`h` needs `a`; `H` counts to 23");
  if (manner === "strict" && /E/.test(letters)) refuse("Spark can't read `E`");
  return {
    regex: new RegExp(
      `^${source.join("")}${manner === "lenient" ? "" : "$"}`,
      manner === "strict" ? "i" : "",
    ),
    letters,
    manner,
  };
}

function unreachable(problem: string): never {
  throw new Error(`A date pattern was not checked: ${problem}`);
}

/** Checks a constant date pattern. A time without a zone has no offset to write. */
export function checkDatePattern(
  pattern: Expression,
  manner: Manner,
  use: "read" | "write" | "write without zone",
): Expression {
  const refuse = (problem: string, hint?: string): never =>
    reject("invalid-literal", `in this date pattern, ${problem}`, pattern.span, hint);
  const parts = partsOf(requireConstant(pattern, "a date pattern"), manner, refuse);
  if (use === "read") readerOf(parts, manner, refuse);
  if (use === "write without zone" && parts.some((part) => typeof part === "object" && /[xz]/i.test(part[0])))
    refuse("a zone needs a TIMESTAMP_LTZ");
  return pattern;
}

export function formatCode(
  time: Interpolated,
  pattern: Constant | undefined,
  manner: Manner,
  scope: Scope,
): Fragment {
  const parts = partsOf(pattern as string, manner, unreachable).map((part) =>
    typeof part === "string" ? ts`${part}` : ts`[${join(part)}]`,
  );
  return ts`formatTime(${time}, ${scope.shared("date pattern", ts`[${join(parts)}] as const`)})`;
}

/** Gives a timestamp, or `null`. */
export function readCode(text: Value, pattern: Constant | undefined, manner: Manner, scope: Scope): Fragment {
  const { regex, letters } = readerOf(partsOf(pattern as string, manner, unreachable), manner, unreachable);
  const reader = scope.shared(
    "date reader",
    ts`{ regex: ${regexLiteral(regex)}, letters: ${letters}, manner: ${manner} } as const`,
  );
  return ts`readTime(${text}, ${reader}, ${manner === "strict" ? 6 : 3})`;
}
