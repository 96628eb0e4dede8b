import { failRow, showValue } from "../row-error.js";

const JAVA_SPACE = "\\t\\n\\v\\f\\r ";
const JAVA_LINE_END = "\\n\\r\\x85\\u2028\\u2029";
const JAVA_HORIZONTAL = " \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000";
const JAVA_VERTICAL = "\\n-\\r\\x85\\u2028\\u2029";
const JAVA_END = `(?=(?:\\r\\n|[${JAVA_LINE_END}])?$)(?!(?<=\\r)\\n)`;

/** Java's named classes, as the inside of a JavaScript class. They are ASCII unless Java says otherwise. */
const JAVA_CLASSES = new Map([
  ["d", "0-9"],
  ["w", "\\w"],
  ["s", JAVA_SPACE],
  ["h", JAVA_HORIZONTAL],
  ["v", JAVA_VERTICAL],
  ["Lower", "a-z"],
  ["Upper", "A-Z"],
  ["ASCII", "\\x00-\\x7f"],
  ["Alpha", "a-zA-Z"],
  ["Digit", "0-9"],
  ["Alnum", "a-zA-Z0-9"],
  ["Punct", "!-\\/:-@\\[-`\\{-~"],
  ["Graph", "!-~"],
  ["Print", " -~"],
  ["Blank", " \\t"],
  ["Cntrl", "\\x00-\\x1f\\x7f"],
  ["XDigit", "0-9a-fA-F"],
  ["Space", JAVA_SPACE],
]);

const JAVA_ANCHORS = new Map([
  [".", `[^${JAVA_LINE_END}]`],
  ["^", "^"],
  ["$", JAVA_END],
  ["\\A", "^"],
  ["\\z", "$"],
  ["\\Z", JAVA_END],
  ["\\R", `(?:\\r\\n|[${JAVA_VERTICAL}])`],
]);

const JAVA_TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\(?:x\{[\da-fA-F]+\}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|0[0-3][0-7]{2}|0[0-7]{1,2}|c[^]|[pP]\{\w+\}|[^])|[^]/gu;

/** The tokens of a pattern, with `\Q...\E` spelled as escapes. */
export function javaTokens(pattern: string): string[] {
  return (pattern.match(JAVA_TOKEN) ?? []).flatMap((token) =>
    token.startsWith("\\Q")
      ? Array.from(
          token.slice(2).replace(/\\E$/, ""),
          (character) => `\\x{${character.codePointAt(0)!.toString(16)}}`,
        )
      : [token],
  );
}

/** The one character that a token stands for, if it has no other meaning where it stands. */
export function javaLiteral(token: string): string | undefined {
  if (!token.startsWith("\\")) return token;
  const body = token.slice(1);
  if (/^[xu]./.test(body)) return String.fromCodePoint(parseInt(body.replace(/[xu{}]/g, ""), 16));
  if (/^0./.test(body)) return String.fromCharCode(parseInt(body, 8));
  if (/^c./.test(body)) return String.fromCharCode(body.charCodeAt(1) ^ 64);
  if (/^[tnrfae]$/.test(body)) return "\t\n\r\f\x07\x1b"["tnrfae".indexOf(body)];
  return /^[^a-zA-Z0-9]/.test(body) ? body : undefined;
}

function escapeForRegex(character: string, inClass: boolean): string {
  return (inClass ? "\\]^-[" : "\\^$.*+?()[]{}|").includes(character) ? `\\${character}` : character;
}

/** What a class escape such as `\s` or `\P{Alpha}` holds, and whether it is negated. */
function javaClass(token: string): [members: string, negated: boolean] {
  const name = /^\\p\{(\w+)\}$/i.exec(token)?.[1];
  const category = name !== undefined && /^[CLMNPSZ][a-z]?$/.test(name) ? `\\p{${name}}` : undefined;
  const members = category ?? JAVA_CLASSES.get(name ?? token.slice(1).toLowerCase());
  if (members === undefined) throw new SyntaxError(`${token} is not supported`);
  return [members, /^\\[A-Z]/.test(token)];
}

/** Translates a class whose `[` has been taken off `tokens`. */
function translateClass(tokens: string[]): string {
  const negated = tokens[0] === "^" && tokens.shift() !== undefined;
  const alternatives: string[] = [];
  let members = "";
  for (let first = true; first || tokens[0] !== "]"; first = false) {
    const token = tokens.shift();
    if (token === undefined) throw new SyntaxError("a [ is never closed");
    if (token === "&" && tokens[0] === "&") throw new SyntaxError("&& in a class is not supported");
    const character = javaLiteral(token);
    if (token === "[") alternatives.push(translateClass(tokens));
    else if (character === undefined) {
      const [inner, excluded] = javaClass(token);
      if (excluded) alternatives.push(`[^${inner}]`);
      else members += inner;
    } else if (tokens[0] === "-" && tokens[1] !== undefined && tokens[1] !== "]" && tokens[1] !== "[") {
      const last = javaLiteral(tokens.splice(0, 2)[1]!);
      if (last === undefined) throw new SyntaxError("a range must end in a character");
      members += `${escapeForRegex(character, true)}-${escapeForRegex(last, true)}`;
    } else members += escapeForRegex(character, true);
  }
  tokens.shift();
  if (alternatives.length === 0) return `[${negated ? "^" : ""}${members}]`;
  const union = [`[${members}]`, ...alternatives].join("|");
  return negated ? `(?:(?!${union})[^])` : `(?:${union})`;
}

/** Takes tokens off `tokens` for as long as they spell a match of `pattern`, and gives the match. */
function takeSyntax(tokens: string[], pattern: RegExp): string | undefined {
  const found = pattern.exec(tokens.slice(0, 40).join(""))?.[0];
  tokens.splice(0, found?.length ?? 0);
  return found;
}

/** A Java regex as a global JavaScript one. Throws a SyntaxError for what is invalid or can't be translated. */
export function translateJavaRegex(pattern: string): RegExp {
  const tokens = javaTokens(pattern);
  let source = "";
  while (tokens.length > 0) {
    const syntax = takeSyntax(
      tokens,
      /^(?:(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?|\((?:\?(?:[:=!]|<[=!]|<[a-zA-Z][a-zA-Z\d]*>)?)?|[|)])/,
    );
    if (syntax === "(?") throw new SyntaxError("inline flags and atomic groups are not supported");
    if (syntax !== undefined && /.\+$/.test(syntax))
      throw new SyntaxError("possessive quantifiers are not supported");
    source += syntax ?? translateAtom(tokens);
  }
  return new RegExp(source, "gu");
}

function translateAtom(tokens: string[]): string {
  const token = tokens.shift()!;
  if (token === "[") return translateClass(tokens);
  if (token === "{") throw new SyntaxError("a { must start a count, or be escaped");
  const character = javaLiteral(token);
  const translated =
    JAVA_ANCHORS.get(token) ?? (character === undefined ? undefined : escapeForRegex(character, false));
  if (translated !== undefined) return translated;
  const [members, negated] = javaClass(token);
  return `[${negated ? "^" : ""}${members}]`;
}

export function regexProblem(error: unknown): string {
  return (error as Error).message
    .replace(/^Invalid regular expression: \/[^]*\/\w*: /, "")
    .replace(/^[A-Z]/, (letter) => letter.toLowerCase());
}

const COMPILED_DELIMITERS = new Map<string, string | RegExp>();

/** A delimiter that comes from the data. It stays a string if it has no special characters. */
export function compileDelimiter(pattern: string, where: string): string | RegExp {
  let compiled = COMPILED_DELIMITERS.get(pattern);
  if (compiled !== undefined) return compiled;
  try {
    compiled = /[\\^$.*+?()[{|]/.test(pattern) ? translateJavaRegex(pattern) : pattern;
  } catch (error) {
    failRow(`${showValue(pattern)} can't be used as a regex: ${regexProblem(error)}`, where);
  }
  if (COMPILED_DELIMITERS.size === 256) COMPILED_DELIMITERS.clear();
  COMPILED_DELIMITERS.set(pattern, compiled);
  return compiled;
}
