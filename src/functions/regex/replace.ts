import { translateJavaPattern } from "../../../templates/text/java-regex.js";
import { join, runtime, ts, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import type { ByteSpan, Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, constantText } from "../../ir/expression.js";
import { INT, STRING } from "../../ir/types.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { utf8Length } from "../spans/span-match.js";
import { encodableText, rewriteSpan, storedText } from "../spans/span-values.js";
import { checkPattern, isDynamic, patternCode } from "./pattern-argument.js";
import { shortestMatch, type RegexNode } from "./regex-tree.js";
import { spanRegex } from "./span-groups.js";

/** A constant replacement as texts and JavaScript's numbers of groups. Undefined if it has anything else, or could fail. */
function replacementParts(
  regex: Value,
  { constant }: Value,
  dialect: Dialect,
): (string | number)[] | undefined {
  if (typeof constant !== "string") return undefined;
  if (isFlink(dialect) || !/[$\\]/.test(constant)) return [constant];
  if (typeof regex.constant !== "string") return undefined;
  const { groups } = translateJavaPattern(regex.constant);
  // With ten groups, Java could read two digits as one number.
  if (groups.length > 10) return undefined;
  const parts = Array.from(constant.matchAll(/\$(\d)|(?:\\[^]|[^$\\])+|([^])/g), ([text, digit, stray]) =>
    stray ? -1 : digit ? (groups[Number(digit)] ?? -1) : text.replace(/\\([^])/g, "$1"),
  );
  return parts.includes(-1) || /\$0\d/.test(constant) || Math.max(...groups) > 99 ? undefined : parts;
}

/** A replacement as `String.replace` takes it. */
function templateOf(parts: readonly (string | number)[]): string {
  const spell = (part: string | number): string =>
    typeof part === "string"
      ? part.split("$").join("$$")
      : part === 0
        ? "$&"
        : `$${`${part}`.padStart(2, "0")}`;
  return parts.map(spell).join("");
}

/** A `SetReplacer`, if the regex is one character of a set or a run of them, and the replacement a short constant. */
function setReplacerOf(
  scope: Scope,
  span: ByteSpan,
  tree: readonly RegexNode[],
  parts: readonly (string | number)[],
): Name | undefined {
  const [only, more] = tree;
  const text = parts.join("");
  if (
    only?.kind !== "repeat" ||
    more ||
    only.least !== 1 ||
    only.isLazy ||
    (only.most > 1 && only.most < Infinity)
  )
    return undefined;
  if (parts.some((part) => typeof part === "number") || utf8Length(text) > 16) return undefined;
  return scope.shared(
    "replacer",
    ts`${runtime.setReplacer}(${span.input.buffer}, ${only.members}, ${only.most > 1}, ${text})`,
  );
}

export const regexpReplace = scalar({
  name: "REGEXP_REPLACE",
  summary:
    "`text` with every match replaced. In Spark `$1` in the replacement is a group, and a constant `position` says where the search starts. In Flink the replacement is plain text.",
  examples: [
    ["REGEXP_REPLACE('a1b22', '[0-9]+', '#')", '"a#b#"'],
    ["regexp_replace('a=1', '(.)=(.)', '$2=$1')", '"1=a"', "spark"],
  ],
  parameters: { text: STRING, regex: STRING, replacement: STRING, position: optional(INT) },
  coerce({ text, regex, replacement, position }, { dialect }) {
    if (position && (isFlink(dialect) || !((constantOf(position) as number) >= 1)))
      reject("unsupported", "only Spark takes a position, which must be a constant from 1", position.span);
    return [text, regex, replacement, ...(position && constantOf(position) !== 1 ? [position] : [])];
  },
  returns: ({ regex }, site) => (checkPattern(regex, site), STRING),
  canFail: ({ regex, replacement }, { dialect }) =>
    isDynamic({ regex }) || (!isFlink(dialect) && /[$\\]/.test(constantText(replacement) ?? "$")),
  emit({ text, regex, replacement, position }, context) {
    const { dialect, where } = context;
    const pattern = patternCode(regex, context, true);
    if (position)
      return ts`${runtime.replaceMatchesFrom}(${text}, ${position}, ${pattern}, ${replacement}, ${where})`;
    const parts = replacementParts(regex, replacement, dialect);
    if (parts) return ts`${text}.replace(${pattern}.regex, ${templateOf(parts)})`;
    return isFlink(dialect)
      ? ts`${text}.replace(${pattern}.regex, ${replacement}.split("$").join("$$"))`
      : ts`${runtime.replaceMatches}(${text}, ${pattern}, ${replacement}, ${where})`;
  },
  emitOnSpans({ text, regex, replacement, position }, context) {
    const { scope, dialect } = context;
    const parts =
      position || encodableText(replacement) === undefined
        ? undefined
        : replacementParts(regex, replacement, dialect);
    const compiled = parts && spanRegex(scope, text, regex);
    const shortest = compiled ? shortestMatch(compiled.tree) : 0;
    if (!parts || !compiled || shortest === 0) return undefined;
    const span = text.span!;
    const stored = parts.map((part) =>
      typeof part === "number" ? part : storedText(scope, span.input, part),
    );
    const shared = scope.shared(
      "replacement",
      ts`{ parts: [${join(stored)}], template: ${templateOf(parts)} }`,
    );
    const growth = parts.reduce<number>(
      (sum, part) => sum + (typeof part === "number" ? 1 : utf8Length(part) / shortest),
      0,
    );
    const replacer = setReplacerOf(scope, span, compiled.tree, parts);
    const rewrite = {
      append: replacer ? runtime.appendSetReplaced : runtime.appendMatchesReplaced,
      args: [compiled.pattern, shared, ...(replacer ? [replacer] : [])],
      growth: Math.max(1, growth),
    };
    return rewriteSpan(span, rewrite, context);
  },
});
