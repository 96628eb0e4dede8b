import {
  javaLiteral,
  javaTokens,
  regexProblem,
  translateJavaPattern,
  translateJavaRegex,
} from "../../../templates/text/java-regex.js";
import { regexLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, type Expression } from "../../ir/expression.js";
import type { CallSite, EmitContext } from "../definition.js";
import { warnOfBacktracking } from "../regex/pattern-argument.js";
import { isEncodable } from "../spans/span-match.js";

/** A delimiter that needs no regex. A single character is always `text`, so that equal delimiters look equal. */
export type Delimiter = { readonly kind: "text" | "any-of"; readonly text: string };

export function textDelimiter(text: string): Delimiter | undefined {
  return text !== "" && isEncodable(text) ? { kind: "text", text } : undefined;
}

/** A set of characters, as KEYVALUE reads its delimiters. */
export function setDelimiter(characters: string): Delimiter | undefined {
  const members = [...new Set(characters)].sort();
  if (members.length <= 1) return textDelimiter(members.join(""));
  // The plain scan tests one UTF-16 unit at a time.
  return /[\ud800-\udfff]/.test(characters) ? undefined : { kind: "any-of", text: members.join("") };
}

const METACHARACTER = /^[\^$.*+?()[{|]$/;

/** What a Java regex comes to, if it is really plain text or a small class. */
export function regexDelimiter(pattern: string): Delimiter | undefined {
  const tokens = javaTokens(pattern);
  const characters = tokens.map((token) => (METACHARACTER.test(token) ? undefined : javaLiteral(token)));
  if (!characters.includes(undefined)) return textDelimiter(characters.join(""));

  const isClass =
    tokens[0] === "[" &&
    tokens[1] !== "^" &&
    tokens.indexOf("]") === tokens.length - 1 &&
    tokens.lastIndexOf("[") === 0;
  const isAlternation =
    tokens.length % 2 === 1 &&
    tokens.every((token, i) => (i % 2 === 1 ? token === "|" : characters[i] !== undefined));
  if (!isClass && !isAlternation && !/^\\[sd]$/.test(pattern)) return undefined;
  // The members are found by trying candidates, so the class must not reach beyond them.
  if (
    /\\[DHSVWhpPv]/.test(pattern) ||
    (tokens.includes("-") && characters.some((each) => (each ?? "") > "\x7f"))
  )
    return undefined;
  const ascii = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
  const regex = translateJavaRegex(pattern);
  return setDelimiter([...ascii, ...characters].filter((candidate) => candidate?.match(regex)).join(""));
}

/** Checks a constant regex, and warns where it was probably meant as plain text. */
export function checkRegex(delimiter: Expression, site: CallSite): Expression {
  const pattern = constantText(delimiter);
  if (pattern === undefined) return delimiter;
  const escaped = pattern.replace(/[\\^$.*+?()[{|]/g, site.dialect.hiveStrings ? "\\\\$&" : "\\$&");
  const hint = `to match it as it is, write '${escaped}'`;
  try {
    if (translateJavaPattern(pattern).explodes) warnOfBacktracking(delimiter, site);
  } catch (error) {
    reject(
      "invalid-regex",
      `this delimiter is a Java regex, and ${regexProblem(error)}`,
      delimiter.span,
      hint,
    );
  }
  if (/^[|.^$]+$/.test(pattern)) {
    const meaning = pattern.includes(".") ? "any character" : "an empty string";
    site.warn({
      code: "regex-delimiter",
      message: `this delimiter is a regex, so '${pattern}' matches ${meaning}`,
      span: delimiter.span,
      hint,
    });
  }
  return delimiter;
}

/** A regex delimiter as the run-time helpers take it: a string where it is plain text, else a RegExp. */
export function regexArgument(
  delimiter: Value,
  { scope, where }: Pick<EmitContext, "scope" | "where">,
): Fragment {
  const pattern = delimiter.constant;
  if (typeof pattern !== "string") return ts`${runtime.compileDelimiter}(${delimiter}, ${where})`;
  const plain = regexDelimiter(pattern);
  if (pattern === "" || plain?.kind === "text") return ts`${plain?.text ?? ""}`;
  return scope.shared("delimiter", regexLiteral(translateJavaRegex(pattern)));
}
