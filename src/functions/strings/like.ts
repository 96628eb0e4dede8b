import { parseLike, type LikePattern } from "../../../templates/text/like.js";
import { runtime, ts } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, truthOf, type Test } from "../../code/test.js";
import { hold, testValue, type ByteSpan, type Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { BOOLEAN, STRING } from "../../ir/types.js";
import type { CallSite } from "../definition.js";
import { optional } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { bytesMatch, isEncodable, offset, utf8Constant, utf8Length } from "../span-match.js";
import { lower } from "./letter-case.js";

const BAD_ESCAPE = "the escape character must be followed by %, _ or itself";

/** A pattern that is one piece of plain text, with `%` on one side or both. */
interface Affix {
  readonly text: string;
  readonly place: "start" | "end" | "anywhere";
}

function affixOf(runs: LikePattern): Affix | undefined {
  if (runs.some((run) => run.includes(null))) return undefined;
  const [first, second, third] = runs.map((run) => run.join(""));
  if (runs.length === 3 && first === "" && third === "") return { text: second!, place: "anywhere" };
  if (runs.length !== 2) return undefined;
  return second === ""
    ? { text: first!, place: "start" }
    : first === ""
      ? { text: second!, place: "end" }
      : undefined;
}

function spanHasAffix(scope: Scope, { input, start, end }: ByteSpan, { text, place }: Affix): Test {
  if (place === "anywhere") {
    const found = ts`${runtime.findBytes}(${input.buffer}, ${start}, ${end}, ${utf8Constant(scope, text, text)})`;
    return { yes: ts`${found} < ${end}`, no: ts`${found} === ${end}` };
  }
  const length = utf8Length(text);
  const fits = { yes: ts`${end} - ${start} >= ${length}`, no: ts`${end} - ${start} < ${length}` };
  return all([fits, ...bytesMatch(scope, input, place === "start" ? start : offset(end, -length), text)]);
}

function affixValue(scope: Scope, text: Value, affix: Affix): [present: Test, matches: Test] {
  if (affix.text === "") return [text.present, ALWAYS];
  if (text.span && isEncodable(affix.text)) return [text.present, spanHasAffix(scope, text.span, affix)];
  const string = text.span ? hold(scope, text) : text;
  const method = { start: ts`startsWith`, end: ts`endsWith`, anywhere: ts`includes` }[affix.place];
  return [string.present, truthOf(ts`${string}.${method}(${affix.text})`)];
}

/** A backslash, except that Flink takes it as text in a constant pattern without `_`. */
function defaultEscape(pattern: Expression, { dialect }: CallSite): string {
  return dialect.name === "flink" && constantText(pattern)?.includes("_") === false ? "" : "\\";
}

export const like = scalar({
  name: "LIKE",
  summary:
    "`text LIKE pattern`: whether text fits a pattern, in which `%` is any text and `_` is any character.",
  examples: [
    ["'a=1' LIKE '_=%'", "true"],
    ["'50%' LIKE '%!%' ESCAPE '!'", "true"],
  ],
  parameters: { text: STRING, pattern: STRING, escape: optional(STRING) },
  coerce({ text, pattern, escape }, site) {
    if (escape && [...(constantText(escape) ?? "")].length !== 1) {
      reject("invalid-literal", "ESCAPE takes one character in quotes", escape.span, "as in ESCAPE '!'");
    }
    const character = constantText(escape) ?? defaultEscape(pattern, site);
    if (!parseLike(constantText(pattern) ?? "", character))
      reject("invalid-literal", BAD_ESCAPE, pattern.span);
    return [text, pattern, literal(character, STRING, site.span)];
  },
  returns: BOOLEAN,
  canFail: ({ pattern }) => pattern.kind !== "literal",
  acceptsSpans: true,
  emit({ text, pattern, escape }, { scope, dialect, type, where }) {
    const parsed = ts`${runtime.parseLike}(${pattern}, ${escape!})`;
    const matchesLineBreaks = dialect.name === "spark";
    if (typeof pattern.constant !== "string") {
      const runs = ts`${parsed} ?? ${runtime.failRow}(${BAD_ESCAPE}, ${where})`;
      return truthOf(ts`${runtime.matchesLike}(${text}, ${runs}, ${matchesLineBreaks})`);
    }
    const affix = affixOf(parseLike(pattern.constant, escape!.constant as string)!);
    if (!affix)
      return truthOf(
        ts`${runtime.matchesLike}(${text}, ${scope.shared("pattern", ts`${parsed}!`)}, ${matchesLineBreaks})`,
      );
    const [present, matches] = affixValue(scope, text, affix);
    return testValue(matches, type, present);
  },
});

export const ilike = macro({
  name: "ILIKE",
  dialects: ["spark"],
  summary: "LIKE, whatever the case.",
  examples: [["'WARN' ILIKE 'w%'", "true"]],
  parameters: { text: STRING, pattern: STRING, escape: optional(STRING) },
  expand({ text, pattern, escape }, site) {
    const constant = constantText(pattern)?.toLowerCase();
    const lowered =
      constant === undefined ? lower.resolve([pattern], site) : literal(constant, STRING, pattern.span);
    return like.resolve([lower.resolve([text], site), lowered, ...(escape ? [escape] : [])], site);
  },
});
