import { translateJavaPattern } from "../../../templates/text/java-regex.js";
import { NOTHING, runtime, ts, type Name } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, truthOf, type Test } from "../../code/test.js";
import type { ByteSpan, Value } from "../../code/value.js";
import { spanHasText } from "../spans/span-match.js";
import { spanArguments } from "../spans/span-values.js";
import { declareByteMatcher, suitsByteMatcher } from "./byte-matcher.js";
import { patternFields } from "./pattern-argument.js";
import { leadingText, regexTree, requiredLiteral, type RegexNode } from "./regex-tree.js";

/** Shorter text is in most values anyway, and searching for it first would only cost. */
const SHORTEST_REQUIRED = 3;

interface SpanRegex {
  readonly tree: readonly RegexNode[];
  /** JavaScript's number for each of Java's groups. */
  readonly groups: readonly number[];
  /** A `SpanPattern` if it `hasMatcher`, and else a `DecodingPattern`. */
  readonly pattern: Name;
  readonly hasMatcher: boolean;
  /** The pattern's `spans`. */
  readonly spans: Name;
  /** The names that groups have, by Java's numbers. */
  readonly names: ReadonlyMap<number, string>;
}

function declareRegex({ root, alias }: Scope, text: Value, regex: Value): SpanRegex | undefined {
  const { span } = text;
  const source = regex.constant;
  if (!span || typeof source !== "string") return undefined;
  return root.once(`span regex ${source}`, () => {
    const translated = translateJavaPattern(source);
    const { groups } = translated;
    const tree = regexTree(translated.regex);
    const hasMatcher = suitsByteMatcher(tree) && !groups.includes(-1);
    const names = new Map(Array.from(translated.names, ([name, group]) => [group, name]));
    // A regex that names its groups serves several columns.
    const subject = (names.size > 0 ? undefined : alias) ?? text.hint ?? "text";
    const hint = !hasMatcher && root.declares(`${subject} pattern`) ? `decoded ${subject}` : subject;
    const spans = root.constant(`${hint} groups`, ts`new Int32Array(${2 * Math.max(...groups) + 2})`);
    const ends = new Map(Array.from(names, ([group, name]) => [2 * groups[group]! + 1, `${name} end`]));
    const matcher = hasMatcher
      ? ts`, matchAscii: ${declareByteMatcher(root, { source, tree, hint, ends }, span.input, spans)}`
      : NOTHING;
    const pattern = root.constant(
      `${hint} pattern`,
      ts`{ ${patternFields(translated)}, spans: ${spans}${matcher} }`,
    );
    return { tree, groups, spans, hasMatcher, pattern, names };
  });
}

/** A constant regex that can be matched on the bytes of a span. */
export function spanRegex(scope: Scope, text: Value, regex: Value): SpanRegex | undefined {
  const declared = declareRegex(scope, text, regex);
  return declared?.hasMatcher ? declared : undefined;
}

/** A quick test that a span must pass to hold a match. A matcher searches for a text that starts the match anyway. */
function mayMatch(scope: Scope, span: ByteSpan, { tree, hasMatcher }: SpanRegex): Test {
  const text = requiredLiteral(tree);
  const isLeading = text === leadingText(tree.filter(({ kind }) => kind !== "capture")).text;
  const isAnchored = tree[0]?.kind === "anchor" && tree[0].anchor === "start";
  return text.length < SHORTEST_REQUIRED || (hasMatcher && (isLeading || isAnchored))
    ? ALWAYS
    : spanHasText(scope, span, text, "anywhere");
}

interface SpanMatch {
  readonly isFound: Test;
  /** By Java's numbers. NULL where there is no match, or the group took no part. */
  readonly groups: readonly ByteSpan[];
}

/** The first match, found once however many calls read it. */
export function spanMatch(scope: Scope, text: Value, regex: Value): SpanMatch | undefined {
  const compiled = declareRegex(scope, text, regex);
  if (!compiled) return undefined;
  const { hasMatcher, groups, pattern, spans, names } = compiled;
  const span = text.span!;
  const match = ts`${hasMatcher ? runtime.matchSpan : runtime.matchDecoded}(${pattern}, ${spanArguments(span)})`;
  return scope.once(`match ${sketch(match)}`, () => {
    const test = all([scope.simplify(text.present), mayMatch(scope, span, compiled), truthOf(match)]);
    const { alias = "" } = scope;
    const groupName = (i: number): string =>
      names.has(i)
        ? `${names.get(i)} group`
        : `${alias} ${i === 0 ? "match" : groups.length === 2 ? "group" : `group ${i}`}`;
    const isFound = scope.constant(`${alias} matches`, test.yes);
    // The next match overwrites them, so all are read at once.
    const read = (hint: string, slot: number): Name =>
      scope.constant(hint, ts`${isFound} ? ${spans}[${slot}]! : -1`);
    return {
      isFound: truthOf(isFound),
      groups: groups.map((group, i) => ({
        input: span.input,
        start: read(`${groupName(i)} start`, 2 * group),
        end: read(`${groupName(i)} end`, 2 * group + 1),
      })),
    };
  });
}
