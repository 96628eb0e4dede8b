import { failRow } from "../row-error.js";
import { characterCount } from "./characters.js";
import { compileInto, translateJavaPattern, type JavaPattern } from "./java-regex.js";

const COMPILED_PATTERNS = new Map<string, JavaPattern>();

/** A regex that comes from the data. */
export function compilePattern(pattern: string, where: string): JavaPattern {
  return (
    COMPILED_PATTERNS.get(pattern) ?? compileInto(COMPILED_PATTERNS, pattern, translateJavaPattern, where)
  );
}

export function firstMatch(text: string, { regex }: JavaPattern): RegExpExecArray | null {
  regex.lastIndex = 0;
  return regex.exec(text);
}

/** The first `most` matches. `matchAll` would copy the regex for each text. */
export function allMatches(text: string, regex: RegExp, most = Infinity): RegExpExecArray[] {
  const matches: RegExpExecArray[] = [];
  regex.lastIndex = 0;
  for (let match; matches.length < most && (match = regex.exec(text)) !== null;) {
    matches.push(match);
    if (match[0] === "") regex.lastIndex += (text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1;
  }
  return matches;
}

/** A group's text, or null if it took no part. Without `strict`, a group that doesn't exist is null too. */
export function groupText(
  match: RegExpMatchArray | null,
  { groups }: JavaPattern,
  group: number,
  strict: boolean,
  where: string,
): string | null {
  if (match === null) return null;
  const index = groups[group];
  if (index === undefined) return strict ? failRow(`the regex has no group ${group}`, where) : null;
  if (index < 0)
    failRow(`group ${group} can be skipped or empty inside a repeat, which is not supported`, where);
  return match[index] ?? null;
}

export function flinkExtractAll(
  text: string,
  pattern: JavaPattern,
  group: number,
  where: string,
): (string | null)[] | null {
  if (pattern.groups[group] === undefined) return null;
  return allMatches(text, pattern.regex).map((match) => groupText(match, pattern, group, false, where));
}

export function sparkExtractAll(text: string, pattern: JavaPattern, group: number, where: string): string[] {
  return allMatches(text, pattern.regex).map((match) => groupText(match, pattern, group, true, where) ?? "");
}

/** Where a match starts, counted from 1 in characters, or 0 if there is none. */
export function matchPosition(match: RegExpExecArray | null): number {
  return match === null ? 0 : characterCount(match.input.slice(0, match.index)) + 1;
}

/** Java's `replaceAll`, in whose replacement `$1` and `${name}` are groups and a backslash escapes. */
export function replaceMatches(
  text: string,
  pattern: JavaPattern,
  replacement: string,
  where: string,
): string {
  if (!/[$\\]/.test(replacement)) return text.replace(pattern.regex, replacement);
  let result = "";
  let at = 0;
  for (const match of allMatches(text, pattern.regex)) {
    result += text.slice(at, match.index) + expandReplacement(replacement, match, pattern, where);
    at = match.index + match[0].length;
  }
  return result + text.slice(at);
}

/** Spark counts `position` in UTF-16 units here, and the regex sees nothing before it. */
export function replaceMatchesFrom(
  text: string,
  position: number,
  pattern: JavaPattern,
  replacement: string,
  where: string,
): string {
  if (position > text.length) return text;
  return text.slice(0, position - 1) + replaceMatches(text.slice(position - 1), pattern, replacement, where);
}

function expandReplacement(
  replacement: string,
  match: RegExpMatchArray,
  pattern: JavaPattern,
  where: string,
): string {
  return replacement.replace(/\\[^]?|\$(?:\d+|\{\w+\})?/g, (token) => {
    if (token.length === 1) failRow(`a ${token} in a replacement needs a backslash before it`, where);
    if (token.startsWith("\\")) return token.slice(1);
    if (token.startsWith("${")) {
      const name = token.slice(2, -1);
      return match.groups && name in match.groups
        ? (match.groups[name] ?? "")
        : failRow(`the regex has no group ${name}`, where);
    }
    // Java reads digits for as long as they name a group.
    let end = 2;
    while (end < token.length && Number(token.slice(1, end + 1)) < pattern.groups.length) end++;
    return (groupText(match, pattern, Number(token.slice(1, end)), true, where) ?? "") + token.slice(end);
  });
}
