import { readdirSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { DIALECTS } from "../../src/dialects/settings.js";
import { CompileError } from "../../src/ir/diagnostic.js";
import { cutStatements } from "../../src/parse/cut.js";
import { tokenize } from "../../src/parse/lexer.js";
import { prepare } from "../../src/run/prepare/prepare.js";
import { fuzz, textOf } from "../support/fuzz.js";
import { recordedCases } from "../support/recorded.js";

const dialects = fc.constantFrom(DIALECTS.flink, DIALECTS.spark);
const LEXEMES = [
  ..."'\"`\\;:.,-+*/<=>()[]${}#?_ \n\r\0é\u2028\ud800",
  "😀",
  "--",
  "/*",
  "*/",
  "u&",
  "r",
  "x",
  "1",
  "e",
  "bd",
  "\\u",
  "\\+",
  "00d8",
  "FFFFFF",
  "/*+",
];

fuzz(
  "the lexer cuts any text into tokens in order, or refuses it with a place",
  3000,
  fc.property(textOf(LEXEMES, 14), dialects, (text, dialect) => {
    let tokens;
    try {
      tokens = tokenize(text, dialect);
    } catch (error) {
      expect(error).toBeInstanceOf(CompileError);
      return void expect(error.problem.span.start).toBeLessThan(text.length);
    }
    let at = 0;
    for (const { span } of [...tokens, { span: { start: text.length, end: Infinity } }]) {
      expect([span.start >= at && span.end > span.start, text.slice(at, span.start)]).toEqual([
        true,
        expect.stringMatching(/^\s*(\/\*[^]*\*\/\s*)?$/),
      ]);
      at = span.end;
    }
    // Scripts are cut into statements before they are lexed, and the two must agree.
    const ends = tokens
      .filter(({ kind, value }) => kind === "symbol" && value === ";")
      .map(({ span }) => span.end);
    expect(
      cutStatements(text, dialect)
        .slice(1)
        .map(({ start }) => start),
    ).toEqual(ends);
  }),
);

const CASES = readdirSync("fixtures/recorded")
  .filter((name) => name.endsWith(".jsonl"))
  .flatMap((name) => recordedCases(name.slice(0, -6)));
const wordsOf = (sql) => sql.match(/'[^']*'|\w+|\S/g);
const WORDS = [
  ...new Set(CASES.flatMap(({ sql }) => wordsOf(sql))),
  ...Array(40)
    .fill([
      "(",
      ")",
      ",",
      "NULL",
      "*",
      "''",
      "-1",
      "0",
      "99999999999999999999",
      "1e999",
      "__proto__",
      "constructor",
      "DISTINCT",
      "NOT",
      ".",
    ])
    .flat(),
];
const edits = fc.array(
  fc.record({
    at: fc.nat(),
    removes: fc.integer({ min: 0, max: 2 }),
    word: fc.nat(),
    source: fc.constantFrom("own", "any", "none"),
  }),
  { minLength: 1, maxLength: 2 },
);

const mutants = fc.tuple(fc.noBias(fc.nat()), fc.noBias(edits)).map(([index, changes]) => {
  const { script, sql, dialect } = CASES[index % CASES.length];
  const words = wordsOf(sql);
  for (const { at, removes, word, source } of changes) {
    const pool = source === "own" ? words : WORDS;
    words.splice(at % words.length, removes, ...(source === "none" ? [] : [pool[word % pool.length]]));
  }
  return {
    dialect,
    text:
      script.slice(0, -sql.length) +
      words.join(" ").replace(/([<>!|=-]) (?=[=>|])|(?<=\d) (\.) (?=\d)/g, "$1$2"),
  };
});

fuzz(
  "a damaged query compiles to valid code, or gets a located error",
  300,
  fc.asyncProperty(mutants, async ({ text, dialect }) => {
    const request = {
      source: { name: "q.sql", text },
      environment: { dialect },
      inputs: [],
      outputs: [],
      format: "jsonl",
      optimize: true,
    };
    let outcome;
    try {
      outcome = await prepare(request);
    } catch (error) {
      // A string after FROM names a file.
      if (!error.message.startsWith("error[file]")) throw error;
      return;
    }
    const { result, diagnostics } = outcome;
    expect(diagnostics.some(({ severity }) => severity === "error")).toBe(result === undefined);
    for (const { line, message } of diagnostics)
      expect([line <= text.split("\n").length, /undefined|\[object/.test(message)]).toEqual([true, false]);
    for (const { code } of result ?? []) new Function(code.replace("export ", ""));
  }),
);
