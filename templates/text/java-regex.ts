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

const JAVA_TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\(?:x\{[\da-fA-F]+\}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|0[0-3][0-7]{2}|0[0-7]{1,2}|c[^]|[pP]\{[\w=]+\}|[pP][A-Z]|k<\w+>|[^])|[^]/gu;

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
  if (token === "\\") return undefined;
  const body = token.slice(1);
  if (/^[xu]./.test(body)) {
    const code = parseInt(body.replace(/[xu{}]/g, ""), 16);
    return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
  }
  if (/^0./.test(body)) return String.fromCharCode(parseInt(body, 8));
  if (/^c./.test(body)) return String.fromCharCode(body.charCodeAt(1) ^ 64);
  if (/^[tnrfae]$/.test(body)) return "\t\n\r\f\x07\x1b"["tnrfae".indexOf(body)];
  return /^[^a-zA-Z0-9]/.test(body) ? body : undefined;
}

function escapeForRegex(character: string, inClass: boolean): string {
  return (inClass ? "\\]^-[" : "\\^$.*+?()[]{}|").includes(character) ? `\\${character}` : character;
}

const JAVA_WORD_BEFORE = "(?<=[\\p{L}\\p{Nd}_]|[\\p{L}\\p{Nd}]\\p{Mn}+)";
const JAVA_WORD_AFTER = "(?=[\\p{L}\\p{Nd}_]|(?<=[\\p{L}\\p{Nd}]\\p{Mn}*)\\p{Mn})";

/** An anchor under some flags. `d` makes `\n` the only line end. */
function javaAnchor(token: string, flags: string): string | undefined {
  const unix = flags.includes("d");
  const ends = unix ? "\\n" : JAVA_LINE_END;
  const outsideCrLf = unix ? "" : "(?!(?<=\\r)\\n)";
  const byLine = flags.includes("m");
  if (token === "^" && byLine) return `(?<![^${ends}])(?!$)${outsideCrLf}`;
  if (token === "$" && byLine) return `(?![^${ends}])${outsideCrLf}`;
  if (token === "^" || token === "\\A") return "^";
  if (token === "$" || token === "\\Z") return unix ? "(?=\\n?$)" : JAVA_END;
  if (token === "\\z") return "$";
  if (token !== "\\b" && token !== "\\B") return undefined;
  const boundary = `${JAVA_WORD_BEFORE}(?!${JAVA_WORD_AFTER})|(?!${JAVA_WORD_BEFORE})${JAVA_WORD_AFTER}`;
  return `(?${token === "\\b" ? "=" : "!"}${boundary})`;
}

/** What `\p{name}` holds. */
function javaProperty(name: string, ignoresCase: boolean): string | undefined {
  const category = /^(?:Is|gc=|general_category=)?([CLMNPSZ][a-z]?)$/.exec(name)?.[1];
  if (category) return ignoresCase && /^L[lut]$/.test(category) ? "\\p{LC}" : `\\p{${category}}`;
  if (name.length > 1 && JAVA_CLASSES.has(name))
    return JAVA_CLASSES.get(ignoresCase && /^(?:Lower|Upper)$/.test(name) ? "Alpha" : name);
  if (/^Is(?:Alphabetic|Letter|Punctuation|Ideographic|White_Space)$/.test(name))
    return `\\p{${name.slice(2)}}`;
  const script = /^(?:Is|sc=|script=)(\w+)$/.exec(name)?.[1];
  return script && `\\p{sc=${script}}`;
}

/** A class escape such as `\s` or `\P{Alpha}`: what it holds, and whether it is negated. */
function javaClass(token: string, flags: string): [members: string, negated: boolean] {
  const name = /^\\p\{?([\w=]+)/i.exec(token)?.[1];
  const members = name
    ? javaProperty(name, flags.includes("i"))
    : JAVA_CLASSES.get(token.slice(1).toLowerCase());
  if (members === undefined) throw new SyntaxError(`${token} is not supported`);
  return [members, /^\\[A-Z]/.test(token)];
}

/** The characters outside a range that match it once case is ignored: in ASCII alone, unless the flags have `u`. */
function otherCases(first: string, last: string, flags: string): string {
  if (!flags.includes("i")) return "";
  const [low, high] = [first.codePointAt(0)!, last.codePointAt(0)!];
  const holds = (text: string): boolean => text.codePointAt(0)! >= low && text.codePointAt(0)! <= high;
  const single = (text: string, instead: string): string => (text.length === instead.length ? text : instead);
  const fold = (text: string): string => single(single(text.toUpperCase(), text).toLowerCase(), text);
  const candidates = flags.includes("u")
    ? casedCharacters()
    : "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  return Array.from(candidates)
    .filter(
      (each) =>
        !holds(each) &&
        (first === last
          ? fold(each) === fold(first)
          : holds(fold(each)) || holds(single(each.toUpperCase(), each))),
    )
    .join("");
}

let casedCharacterList: string | undefined;

function casedCharacters(): string {
  casedCharacterList ??= Array.from({ length: 0x1f000 }, (_, code) => String.fromCodePoint(code))
    .filter((each) => each.toUpperCase() !== each.toLowerCase())
    .join("");
  return casedCharacterList;
}

/** Under the flag `x`, drops the spaces and comments that come next. */
function skipRegexComments(tokens: string[], flags: string): void {
  while (flags.includes("x") && /^[\t-\r #]$/.test(tokens[0] ?? "")) {
    if (tokens.shift() === "#") while (tokens.length > 0 && !/^[\r\n]$/.test(tokens[0]!)) tokens.shift();
  }
}

/** Translates a class whose `[` has been taken off `tokens`. */
function translateClass(tokens: string[], flags: string): string {
  const negated = tokens[0] === "^" && tokens.shift() !== undefined;
  // The class is an intersection of unions.
  const operands = [{ members: "", nested: [] as string[] }];
  for (let first = true; skipRegexComments(tokens, flags), first || tokens[0] !== "]"; first = false) {
    const token = tokens.shift();
    if (token === undefined) throw new SyntaxError("a [ is never closed");
    const operand = operands.at(-1)!;
    const character = javaLiteral(token);
    if (token === "&" && tokens[0] === "&" && tokens.shift()) operands.push({ members: "", nested: [] });
    else if (token === "[") operand.nested.push(translateClass(tokens, flags));
    else if (character === undefined) {
      const [inner, excluded] = javaClass(token, flags);
      if (excluded) operand.nested.push(`[^${inner}]`);
      else operand.members += inner;
    } else {
      const isRange = tokens[0] === "-" && tokens[1] !== undefined && tokens[1] !== "]" && tokens[1] !== "[";
      const last = isRange ? javaLiteral(tokens.splice(0, 2)[1]!) : character;
      if (last === undefined) throw new SyntaxError("a range must end in a character");
      operand.members +=
        escapeForRegex(character, true) +
        (isRange ? `-${escapeForRegex(last, true)}` : "") +
        otherCases(character, last, flags);
    }
  }
  tokens.shift();
  if (operands.length === 1 && operands[0]!.nested.length === 0)
    return `[${negated ? "^" : ""}${operands[0]!.members}]`;
  const tests = operands
    .filter(({ members, nested }) => members !== "" || nested.length > 0)
    .map(({ members, nested }) => `(?=${[`[${members}]`, ...nested].join("|")})`);
  return `(?:(?${negated ? "!" : "="}${tests.join("")})[^])`;
}

/** Takes tokens off `tokens` for as long as they spell a match of `pattern`, and gives the match. */
function takeSyntax(tokens: string[], pattern: RegExp): RegExpExecArray | null {
  const found = pattern.exec(tokens.slice(0, 80).join(""));
  tokens.splice(0, found?.[0].length ?? 0);
  return found;
}

/** A translated regex. */
export interface JavaPattern {
  readonly regex: RegExp;
  /** JavaScript's number for each of Java's groups, or -1 where the two would capture different text. */
  readonly groups: readonly number[];
}

interface RegexTranslation {
  readonly tokens: string[];
  readonly groups: number[];
  readonly names: Map<string, number>;
  flags: string;
  /** How many groups JavaScript has so far. Each atomic group needs one that Java doesn't have. */
  captures: number;
  /** Java's groups that must have matched by this point. */
  matched: Set<number>;
  looksBehind: boolean;
  explodes: boolean;
}

interface RegexPart {
  readonly source: string;
  readonly canBeEmpty: boolean;
  /** It may try an empty match before a longer one. */
  readonly prefersEmpty?: boolean;
  /** A regex of one character, if the part matches only such characters. */
  readonly characters?: string | undefined;
  /** The part can match a long run of `characters`, and give some back. */
  readonly stretches?: boolean;
  /** It can match one text in two ways, or cut one run in two, so repeating it takes exponential time. */
  readonly isAmbiguous?: boolean;
}

function shareCharacter(a: RegexPart, b: RegexPart): boolean {
  if (!a.characters || !b.characters) return false;
  const ascii = String.fromCharCode(...Array(128).keys());
  return new RegExp(`(?=${a.characters})${b.characters}`, "u").test(ascii);
}

function translateAlternatives(state: RegexTranslation): RegexPart {
  const before = state.matched;
  const options: RegexPart[] = [];
  do {
    state.matched = new Set(before);
    options.push(translateSequence(state));
  } while (state.tokens[0] === "|" && state.tokens.shift());
  if (options.length === 1) return options[0]!;
  state.matched = new Set(before);
  return {
    source: options.map(({ source }) => source).join("|"),
    canBeEmpty: options.some(({ canBeEmpty }) => canBeEmpty),
    prefersEmpty: options.some(
      (option) => option.prefersEmpty || (option.canBeEmpty && option !== options.at(-1)),
    ),
    isAmbiguous: options.some(
      (a, i) => a.isAmbiguous || options.slice(0, i).some((b) => shareCharacter(a, b)),
    ),
  };
}

function translateSequence(state: RegexTranslation): RegexPart {
  const { tokens } = state;
  const parts: RegexPart[] = [];
  while (
    (skipRegexComments(tokens, state.flags), tokens.length > 0 && tokens[0] !== "|" && tokens[0] !== ")")
  )
    parts.push(translateRepeat(state));
  if (parts.length === 1) return parts[0]!;
  const absorbsRest = (part: RegexPart): boolean =>
    parts.every(
      (other) => other === part || other.canBeEmpty || (part.stretches && shareCharacter(part, other)),
    );
  return {
    source: parts.map(({ source }) => source).join(""),
    canBeEmpty: parts.every(({ canBeEmpty }) => canBeEmpty),
    prefersEmpty:
      parts.every(({ canBeEmpty }) => canBeEmpty) && parts.some(({ prefersEmpty }) => prefersEmpty),
    isAmbiguous: parts.some((part) => part.isAmbiguous && absorbsRest(part)),
  };
}

/** JavaScript never backtracks into a lookahead, so capturing in one and matching the capture is atomic. */
function atomicGroup(source: string, state: RegexTranslation): string {
  if (state.looksBehind)
    throw new SyntaxError("a lookbehind can't hold an atomic group or a possessive quantifier");
  return `(?=(?<$${state.captures}>${source}))\\k<$${state.captures}>`;
}

function translateRepeat(state: RegexTranslation): RegexPart {
  const { groups } = state;
  const [matchedBefore, firstGroup, capturesBefore] = [new Set(state.matched), groups.length, state.captures];
  const atom = translateAtom(state);
  const makeAtomic = (source: string): string => {
    for (let group = firstGroup; group < groups.length; group++)
      if (groups[group]! > capturesBefore) groups[group]!++;
    state.captures++;
    return atomicGroup(source, state);
  };
  const body = atom.isAtomic ? `(?:${makeAtomic(atom.source)})` : atom.source;
  skipRegexComments(state.tokens, state.flags);
  const found = takeSyntax(state.tokens, /^([*+?]|\{\d+(?:,\d*)?\})([?+]?)/);
  if (!found) return { ...atom, source: body };

  const [, count = "", manner] = found;
  const isOptional = /^(?:[*?]|\{0+\b)/.test(count);
  const isUnbounded = /[*+]|,\}/.test(count);
  // JavaScript forgets captures at each turn and refuses an empty turn. Java does neither.
  for (let group = firstGroup; group < groups.length && count !== "?"; group++)
    if (atom.canBeEmpty || !state.matched.has(group)) groups[group] = -1;
  if (atom.prefersEmpty && count !== "?")
    throw new SyntaxError("repeating a part that tries an empty match first is not supported");
  if (isOptional) state.matched = matchedBefore;
  if (isUnbounded && atom.isAmbiguous && manner !== "+") state.explodes = true;
  const unit = atom.canBeEmpty ? `(?:${body})` : body;
  const source =
    count === "?" && atom.canBeEmpty
      ? manner === "?"
        ? `(?:|${body})`
        : `(?:${body}|)`
      : unit + count + (manner === "?" ? "?" : "");
  const canBeEmpty = isOptional || atom.canBeEmpty;
  if (manner === "+") return { source: makeAtomic(source), canBeEmpty };
  return {
    source,
    canBeEmpty,
    prefersEmpty: (isOptional && manner === "?") || (atom.prefersEmpty ?? false),
    characters: atom.characters,
    stretches: isUnbounded,
    isAmbiguous: isUnbounded || (atom.isAmbiguous ?? false),
  };
}

/** Translates a group whose `(` has been taken off. */
function translateGroup(state: RegexTranslation): RegexPart & { isAtomic?: boolean } {
  const { tokens, flags, looksBehind, matched } = state;
  const [opening = "", name, on, off = "", ending] =
    takeSyntax(tokens, /^\?(?:[=!>]|<[=!]|<([a-zA-Z][a-zA-Z\d]*)>|([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)]))/) ?? [];
  if (on !== undefined) {
    const unknown = /[^idmsux]/.exec(on + off);
    if (unknown) throw new SyntaxError(`the flag ${unknown[0]} is not supported`);
    state.flags = Array.from(flags + on)
      .filter((flag) => !off.includes(flag))
      .join("");
    if (ending === ")") return { source: "", canBeEmpty: true };
  }
  const group = opening === "" || name ? state.groups.push(++state.captures) - 1 : undefined;
  if (name) state.names.set(name, group!);
  const looksAround = /^\?<?[=!]/.test(opening);
  if (looksAround) state.looksBehind = opening.startsWith("?<");
  const inner = translateAlternatives(state);
  if (tokens.shift() !== ")") throw new SyntaxError("unterminated group");
  [state.flags, state.looksBehind] = [flags, looksBehind];
  if (opening.endsWith("!")) state.matched = matched;
  if (group) state.matched.add(group);
  if (looksAround) return { source: `(${opening}${inner.source})`, canBeEmpty: true };
  if (opening === "?>") return { source: inner.source, canBeEmpty: inner.canBeEmpty, isAtomic: true };
  return { ...inner, source: `(${group ? `?<${name ?? `_${group}`}>` : "?:"}${inner.source})` };
}

function translateBackreference(token: string, state: RegexTranslation): RegexPart {
  let group = state.names.get(token.slice(3, -1)) ?? Number(token.slice(1));
  while (
    token.length === 2 &&
    /^\d$/.test(state.tokens[0] ?? "") &&
    group * 10 + Number(state.tokens[0]) < state.groups.length
  )
    group = group * 10 + Number(state.tokens.shift());
  // Java fails on a group that took no part, where JavaScript matches an empty string.
  if (!state.matched.has(group) || state.groups[group] === -1)
    throw new SyntaxError(`${token} refers to a group that may not have matched`);
  if (state.flags.includes("i") || state.looksBehind)
    throw new SyntaxError(`${token} is not supported under (?i) or in a lookbehind`);
  const name = [...state.names].find((entry) => entry[1] === group)?.[0] ?? `_${group}`;
  return { source: `\\k<${name}>`, canBeEmpty: true };
}

function translateAtom(state: RegexTranslation): RegexPart & { isAtomic?: boolean } {
  const { tokens, flags } = state;
  const token = tokens.shift()!;
  const one = (source: string): RegexPart => ({ source, canBeEmpty: false, characters: source });
  if (token === "(") return translateGroup(state);
  if (token === "[") return one(translateClass(tokens, flags));
  if (token === "{") throw new SyntaxError("a { must start a count, or be escaped");
  if (/^[*+?]$/.test(token)) throw new SyntaxError("nothing to repeat");
  if (token === ".")
    return one(`[^${flags.includes("s") ? "" : flags.includes("d") ? "\\n" : JAVA_LINE_END}]`);
  if (token === "\\R") return { source: `(?:\\r\\n|[${JAVA_VERTICAL}])`, canBeEmpty: false };
  if (/^\\(?:[1-9]|k<)/.test(token)) return translateBackreference(token, state);
  const anchor = javaAnchor(token, flags);
  if (anchor !== undefined) return { source: anchor, canBeEmpty: true };
  const character = javaLiteral(token);
  if (character === undefined) {
    const [members, negated] = javaClass(token, flags);
    return one(`[${negated ? "^" : ""}${members}]`);
  }
  const others = otherCases(character, character, flags);
  return one(others === "" ? escapeForRegex(character, false) : `[${character}${others}]`);
}

/**
 * A Java regex as a global JavaScript one. Throws a SyntaxError for what is invalid or can't be translated.
 * `explodes` says that it has a repeat within a repeat which can take exponential time.
 */
export function translateJavaPattern(
  pattern: string,
): JavaPattern & { explodes: boolean; names: ReadonlyMap<string, number> } {
  const state: RegexTranslation = {
    tokens: javaTokens(pattern),
    groups: [0],
    names: new Map(),
    flags: "",
    captures: 0,
    matched: new Set(),
    looksBehind: false,
    explodes: false,
  };
  const { source } = translateAlternatives(state);
  if (state.tokens.length > 0) throw new SyntaxError("unmatched ')'");
  // Every group was named, so that references survive renumbering. Names that nothing uses only cost time.
  const plain = source.replace(/(?<=\()\?(<_\d+>)/g, (whole, name: string) =>
    source.includes(`\\k${name}`) ? whole : "",
  );
  return {
    regex: new RegExp(plain, "gu"),
    groups: state.groups,
    explodes: state.explodes,
    names: state.names,
  };
}

export function translateJavaRegex(pattern: string): RegExp {
  return translateJavaPattern(pattern).regex;
}

export function regexProblem(error: unknown): string {
  return (error as Error).message
    .replace(/^Invalid regular expression: \/[^]*\/\w*: /, "")
    .replace(/^[A-Z]/, (letter) => letter.toLowerCase());
}

const COMPILED_DELIMITERS = new Map<string, string | RegExp>();

/** A delimiter that comes from the data. It stays a string if it has no special characters. */
export function compileDelimiter(pattern: string, where: string): string | RegExp {
  return (
    COMPILED_DELIMITERS.get(pattern) ?? compileInto(COMPILED_DELIMITERS, pattern, translateDelimiter, where)
  );
}

function translateDelimiter(pattern: string): string | RegExp {
  return /[\\^$.*+?()[{|]/.test(pattern) ? translateJavaRegex(pattern) : pattern;
}

/** Translates a regex that comes from the data, and remembers it among the recent ones. */
export function compileInto<Compiled>(
  recent: Map<string, Compiled>,
  pattern: string,
  translate: (pattern: string) => Compiled,
  where: string,
): Compiled {
  if (recent.size === 256) recent.clear();
  try {
    return recent.set(pattern, translate(pattern)).get(pattern)!;
  } catch (error) {
    return failRow(`${showValue(pattern)} can't be used as a regex: ${regexProblem(error)}`, where);
  }
}
