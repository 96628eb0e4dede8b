import fc from "fast-check";
import { expect } from "vitest";
import { translateJavaPattern } from "../../templates/text/java-regex.js";
import { fuzz, textOf } from "../support/fuzz.js";

// Each part has its Java spelling, and a plain backtracking matcher with Java's rules: `match(text, at, next)` gives
// what `next` gives at the first position where that is not undefined.
const one = (java, test) => ({
  java,
  match: (text, at, next) => (at < text.length && test(text[at]) ? next(at + 1) : undefined),
});
const anchor = (java, holds) => ({
  java,
  match: (text, at, next) => (holds(text, at) ? next(at) : undefined),
});
const isWord = (character = "") => /[a-zA-Zé\d]/.test(character);

const leaves = fc.constantFrom(
  ...[..."abé"].map((letter) => one(letter, (c) => c === letter)),
  one(".", (c) => !"\n\r\x85".includes(c)),
  one("(?s:.)", () => true),
  one("\\Q.\\E", (c) => c === "."),
  one("(?i:a)", (c) => c === "a" || c === "A"),
  one("\\s", (c) => " \n\r".includes(c)),
  one("\\W", (c) => !/[abA1]/.test(c)),
  one("[^a\\d]", (c) => c !== "a" && c !== "1"),
  one("[a-z&&[^a]]", (c) => c === "b"),
  one("\\p{Punct}", (c) => c === "."),
  anchor("^", (_, at) => at === 0),
  anchor("\\z", (text, at) => at === text.length),
  anchor(
    "$",
    (text, at) =>
      /^(?:\r\n|[\n\r\x85])?$/.test(text.slice(at)) && !(text[at - 1] === "\r" && text[at] === "\n"),
  ),
  anchor("\\b", (text, at) => isWord(text[at - 1]) !== isWord(text[at])),
);

const atomically = (match) => (text, at, next) => {
  const end = match(text, at, (position) => position);
  return end === undefined ? undefined : next(end);
};

function repeated(part, [count, least, most], manner) {
  const turn = (done) => (text, at, next) => {
    // A turn that takes nothing is the last.
    const more = () =>
      done < most
        ? part.match(text, at, (end) => (end === at ? next(end) : turn(done + 1)(text, end, next)))
        : undefined;
    return done < least ? more() : manner === "?" ? (next(at) ?? more()) : (more() ?? next(at));
  };
  return { java: `(?:${part.java})${count}${manner}`, match: manner === "+" ? atomically(turn(0)) : turn(0) };
}

const counts = fc.constantFrom(["*", 0, Infinity], ["+", 1, Infinity], ["?", 0, 1], ["{0,2}", 0, 2]);
const { part: patterns } = fc.letrec((tie) => ({
  part: fc.oneof(
    { maxDepth: 4, depthSize: "xlarge" },
    leaves,
    fc.tuple(tie("part"), tie("part")).map(([a, b]) => ({
      java: a.java + b.java,
      match: (text, at, next) => a.match(text, at, (end) => b.match(text, end, next)),
    })),
    fc.tuple(tie("part"), tie("part")).map(([a, b]) => ({
      java: `(${a.java}|${b.java})`,
      match: (text, at, next) => a.match(text, at, next) ?? b.match(text, at, next),
    })),
    fc.tuple(tie("part"), counts, fc.constantFrom("", "?", "+")).map((args) => repeated(...args)),
    tie("part").map(({ java, match }) => ({ java: `(?>${java})`, match: atomically(match) })),
    fc
      .tuple(tie("part"), fc.boolean())
      .map(([{ java, match }, wanted]) =>
        anchor(
          `(?${wanted ? "=" : "!"}${java})`,
          (text, at) => (match(text, at, () => at) !== undefined) === wanted,
        ),
      ),
  ),
}));

function translated(java) {
  try {
    return translateJavaPattern(java);
  } catch (error) {
    expect(error).toBeInstanceOf(SyntaxError);
    return undefined;
  }
}

fuzz(
  "a translated regex finds what Java's rules find",
  1500,
  fc.property(
    patterns,
    fc.array(textOf([..."aaabbA1. \n\r\x85é"], 6), { minLength: 4, maxLength: 4 }),
    ({ java, match }, texts) => {
      const regex = translated(java)?.regex;
      fc.pre(regex !== undefined);
      for (const text of texts) {
        const spans = Array.from({ length: text.length + 1 }, (_, at) => match(text, at, (end) => [at, end]));
        const [found] = text.matchAll(regex);
        expect(found && [found.index, found.index + found[0].length], java).toEqual(spans.find(Boolean));
      }
    },
  ),
);

const PIECES = [
  ..."\\\\[]()(){}^$.*+?|-&,#<>=!:a1 \n/😀",
  "(?",
  "(?i)",
  "(?x)",
  "(?<n>",
  "(?<=",
  "\\k<n>",
  "\\1",
  "\\Q",
  "\\E",
  "\\x{",
  "110000",
  "\\p{",
  "L",
  "\\c",
  "\\0",
  "\\u",
  "\\R",
  "{2,1}",
  "{2}",
  "&&",
];

fuzz(
  "any text is translated to a regex that runs, or is refused as a syntax error",
  3000,
  fc.property(textOf(PIECES, 8), (java) => {
    const pattern = translated(java);
    if (!pattern) return;
    const captures = new RegExp(`${pattern.regex.source}|`, "u").exec("a1 ").length;
    expect(Math.max(...pattern.groups)).toBeLessThan(captures);
  }),
);
