import { parseLike, type LikePattern } from "../../../templates/text/like.js";
import { runtime, ts } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ALWAYS, truthOf } from "../../code/test.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { BOOLEAN, STRING } from "../../ir/types.js";
import type { CallSite } from "../definition.js";
import { optional } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { spanHasText, type Place } from "../spans/span-match.js";
import { encodableText, spanArguments } from "../spans/span-values.js";
import { lower } from "./letter-case.js";

const BAD_ESCAPE = "the escape character must be followed by %, _ or itself";

/** A pattern that is one piece of plain text, with `%` on one side or both. */
interface Affix {
  readonly text: string;
  readonly place: Place;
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

/** A backslash, except that Flink takes it as text in a constant pattern without `_`. */
function defaultEscape(pattern: Expression, { dialect }: CallSite): string {
  return dialect.name === "flink" && constantText(pattern)?.includes("_") === false ? "" : "\\";
}

/** Where there is no alias, as in WHERE, `'%time_out%'` is `timeOutPattern`. */
function patternHint(pattern: string, { alias }: Scope): string {
  return `${
    alias ??
    pattern
      .match(/[a-z]+/gi)
      ?.slice(0, 3)
      .join(" ") ??
    ""
  } pattern`;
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
  emit({ text, pattern, escape }, { scope, dialect, where }) {
    const parsed = ts`${runtime.parseLike}(${pattern}, ${escape!})`;
    const matchesLineBreaks = dialect.name === "spark";
    if (typeof pattern.constant !== "string") {
      const runs = ts`${parsed} ?? ${runtime.failRow}(${BAD_ESCAPE}, ${where})`;
      return truthOf(ts`${runtime.matchesLike}(${text}, ${runs}, ${matchesLineBreaks})`);
    }
    const affix = affixOf(parseLike(pattern.constant, escape!.constant as string)!);
    if (!affix)
      return truthOf(
        ts`${runtime.matchesLike}(${text}, ${scope.shared(patternHint(pattern.constant, scope), ts`${parsed}!`)}, ${matchesLineBreaks})`,
      );
    const method = { start: ts`startsWith`, end: ts`endsWith`, anywhere: ts`includes` }[affix.place];
    return affix.text === "" ? ALWAYS : truthOf(ts`${text}.${method}(${affix.text})`);
  },
  emitOnSpans({ text: { span }, pattern, escape }, { scope, dialect }) {
    const source = encodableText(pattern);
    if (!span || source === undefined) return undefined;
    const affix = affixOf(parseLike(source, escape!.constant as string)!);
    if (affix) return affix.text === "" ? ALWAYS : spanHasText(scope, span, affix.text, affix.place);
    const runs = ts`${runtime.parseLike}(${pattern}, ${escape!})!`;
    const like = scope.shared(
      patternHint(source, scope),
      ts`${runtime.spanLike}(${runs}, ${dialect.name === "spark"})`,
    );
    return truthOf(ts`${runtime.isSpanLike}(${spanArguments(span)}, ${like})`);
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
