import fc from "fast-check";
import { expect, test } from "vitest";
import { createMemory, reserveInput, storeText } from "../../templates/bytes/memory.js";
import { sliceText } from "../../templates/bytes/spans/slices.js";
import { isSpanLike, spanLike } from "../../templates/bytes/spans/span-search.js";
import {
  scanFlinkUrl,
  scanSparkUrl,
  URL_PART_NAMES,
  urlSpans,
} from "../../templates/bytes/spans/url-spans.js";
import { matchesLike, parseLike } from "../../templates/text/like.js";
import { parseFlinkUrl, parseSparkUrl } from "../../templates/text/url.js";
import { evaluate, generate, jsonLines, pushBytes } from "../support/modules.js";
import { typeErrors } from "../support/type-check.js";

const memory = createMemory();
const textOf = (pieces, maxLength = 10) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(""));

/** Makes a text the input, between two others, and gives its span. */
function place(text, before = "", after = "") {
  const bytes = Buffer.from(before + text + after);
  reserveInput(memory, bytes.length);
  memory.bytes.set(bytes, memory.inputAt);
  const start = memory.inputAt + Buffer.byteLength(before);
  return [start, start + Buffer.byteLength(text)];
}

test("slices spell their spans, in any order and whatever was decoded before", () => {
  const piece = fc.tuple(
    fc.constantFrom("a", "bc", "é", "😀", "\ufeff"),
    fc.constantFrom(0, 1, 13, 4096, 30_000),
  );
  const property = fc.property(fc.array(piece, { minLength: 1 }), fc.array(fc.nat()), (pieces, reads) => {
    const texts = pieces.map(([unit, count]) => unit.repeat(count));
    const starts = [place(texts.join(""))[0]];
    for (const text of texts) starts.push(starts.at(-1) + Buffer.byteLength(text));
    for (const i of reads.map((read) => read % texts.length))
      expect(sliceText(memory, starts[i], starts[i + 1]) === texts[i]).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("constants outlast input of any length", () => {
  const own = createMemory();
  const texts = ["é", "x".repeat(300_000), "", "end"];
  const stored = texts.map((text) => storeText(own, text));
  for (const length of [10, 224_000, 224_280, 2 ** 19, 2 ** 21 - 300_006]) {
    reserveInput(own, length);
    own.bytes.fill(0x3f, own.inputAt, own.inputAt + length + 64);
    expect(stored.map(({ start, end }) => sliceText(own, start, end))).toEqual(texts);
  }
});

test("LIKE on a span is LIKE on its string", () => {
  const letters = ["a", "b", "é", "😀", "\n", "\u0085", "\u2029"];
  const [text, pattern] = [
    textOf(["a", "a", ...letters], 6),
    textOf(["%", "%", "%", "_", "_", ...letters], 5),
  ];
  const property = fc.property(
    text,
    text,
    pattern,
    fc.boolean(),
    (subject, beside, source, matchesBreaks) => {
      const runs = parseLike(source, "");
      return (
        isSpanLike(memory, ...place(subject, beside, beside), spanLike(runs, matchesBreaks)) ===
        matchesLike(subject, runs, matchesBreaks)
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30_000 });
});

test.each([
  ["Flink", scanFlinkUrl, parseFlinkUrl],
  ["Spark", scanSparkUrl, parseSparkUrl],
])("a URL on a span has the parts that %s gives its string", (_, scan, parse) => {
  const scheme = fc.constantFrom(
    "http://",
    "https://",
    "http://a",
    "",
    "/",
    "HTTP://",
    " url:ftp://",
    "mailto:",
    "http:",
  );
  const rest = textOf(
    [..."aaB1..-://??#@%&= [é\t|", "%4f", "[::1]", "1.2.3.4", "256", ":80", "123456789", "org"],
    7,
  );
  const spans = urlSpans();
  const property = fc.property(scheme, rest, rest, (first, last, beside) => {
    const found = scan(spans, memory, ...place(first + last, beside, beside));
    const parts = parse(first + last);
    if (found === null || parts === null) return found === parts;
    return URL_PART_NAMES.every((name) => {
      const { start, end } = found[name];
      const part = start < 0 && end < 0 ? undefined : sliceText(memory, start, end);
      return (name === "PROTOCOL" && scan === scanFlinkUrl ? part.toLowerCase() : part) === parts[name];
    });
  });
  fc.assert(property, { seed: 1, numRuns: 30_000 });
});

const COLUMNS = "a STRING, b STRING, u STRING, n INT, m INT";
const SHARED_CALLS = String.raw`
  SUBSTRING(a, 2, 3); SUBSTRING(a, -2); SUBSTRING(a, n, m); SUBSTRING(a, n); SUBSTRING(a, 0, m); SUBSTRING(a, -9, 8)
  LEFT(a, n); RIGHT(a, n); TRIM(a); LTRIM(a); RTRIM(a); BTRIM(a, 'a,'); BTRIM(a, 'é'); CHAR_LENGTH(a)
  POSITION('a' IN a); LOCATE('aa', a, n); INSTR(a, 'é'); INSTR(a, b); STARTSWITH(a, 'é'); ENDSWITH(a, 'aa')
  a LIKE '%a_a%'; a LIKE '%'; a LIKE 'a%,%'; a LIKE b; a = b; a < b; a >= 'a,'; 'é' > a; a IS DISTINCT FROM b
  a IN ('', 'a', 'é', 'aa', 'a,', ',', ' ', 'Σ', '1', 'a a'); a IN (b, 'a'); UPPER(a); LOWER(a); LOWER(a) = 'a'
  a || '/' || b; CONCAT(UPPER(a), 'é', SUBSTRING(b, n)); CONCAT(a, CAST(n AS STRING)); CONCAT_WS(', ', a, 'x', b)
  CONCAT_WS('-', a, b); REPLACE(a, 'aa', 'é"'); REPLACE(a, ',', ''); REVERSE(LOWER(TRIM(a))); LOWER(a || b) LIKE '%aa%'
  COALESCE(a, b, 'none'); NULLIF(a, 'a'); IF(n > 0, UPPER(a), b); CASE WHEN n > 1 THEN 'é' WHEN m > 1 THEN a END
  a || IF(n > 0, 'up', 'down'); CHAR_LENGTH(COALESCE(a, 'four')); URL_DECODE(u); URL_DECODE(a); CAST(TRIM(a) = b AS STRING)
  PARSE_URL(u, 'HOST'); PARSE_URL(u, 'PROTOCOL'); PARSE_URL(u, 'QUERY', 'a'); PARSE_URL('http://h/' || a, 'FILE')
  PARSE_KV(REPLACE(a, ',', ' a="\\"'))['a']; KEYVALUE(LOWER(u), '&', '=', 'a'); REGEXP_REPLACE(a, 'a+|,', '<>')
  REGEXP_REPLACE(a || a || b, '[a ]+', 'é'); REGEXP_REPLACE(a, '[^a]', ''); REGEXP_REPLACE(u, '\\w', '<-- sixteen --->')
  REGEXP_EXTRACT(a, '(a+)(,)?', 2); REGEXP_SUBSTR(a, 'a*'); REGEXP(a, 'a(?=a)'); REGEXP(a, '^[^,]+aaa')
  REGEXP_EXTRACT(a, '(?<=(.,))a|(?:a,?)+(.)', 1); REGEXP_EXTRACT(a, '(a+?,?){2}(?=(..))', 2); REGEXP_EXTRACT(a, '(.a?){2}', 1)
  REGEXP_COUNT(a, 'a*'); REGEXP_INSTR(a, ',+'); LPAD(a, 4, 'xy'); RPAD(a, 3, '.'); LPAD(a, 0, ' '); INITCAP(a); REVERSE(a)
  TRANSLATE(a, 'a,a1', 'xy'); URL_ENCODE(a); MD5(a); SHA2(a, 256); HEX(a); CARDINALITY(SPLIT(a, ',')); CARDINALITY(SPLIT(a, 'aa'))`;
const OWN_CALLS = {
  flink: "SPLIT_INDEX(a, ',', n); SPLIT_INDEX(a, 'aa', 1); SPLIT(UPPER(a), ' ')[2]",
  spark: `split_part(a, ',', -2); split_part(a, 'aa', 2); split_part(a, 'aa', -1); split_part(b, ' ', 1); split(b, 'a')[1]
    get(split(a, ' '), 1); substring_index(a, 'aa', 2); substring_index(a, 'aa', -2); substring_index(a, ',', 1)
    contains(a, ', '); a ILIKE 'a%'; try_url_decode(u); try_parse_url(u, 'REF')
    get(split(a, '[ ,]+'), 1); split(a, '[,a]')[0]; split(b, ',+')[1]; element_at(split(a, ','), -2); element_at(split(a, 'aa'), 2)
    regexp_replace(a, '(a)(,)?', '$2$0[$1]'); base64(a); crc32(a) % 7 = 0; hash(a, b)`,
};

const word = textOf([...'aaaA,, 1"\néÉßΐİΣ😀', "a".repeat(17)], 6);
const address = fc
  .tuple(
    fc.constantFrom("http://h/?", "HTTPS://é.org:1/", "/", ""),
    textOf([..."a=&&#+%", "a=", "%41", "%c3", "%a9"]),
  )
  .map((parts) => parts.join(""));
const count = fc.option(fc.oneof(fc.integer({ min: -4, max: 5 }), fc.constantFrom(2 ** 31 - 1, -(2 ** 31))));
const rows = fc.sample(
  fc.record({ a: fc.option(word), b: fc.option(word), u: fc.option(address), n: count, m: count }),
  { seed: 1, numRuns: 500 },
);

const modules = new Map();

/** The rows of a module, and the failures, which must be the same on strings, on spans, and without WebAssembly. */
function expectSameOnSpans(text, input, what) {
  const outcome = (run) => {
    const failures = [];
    return { rows: run({ onError: ({ line, message }) => failures.push([line, message]) }), failures };
  };
  const module = evaluate(text);
  const expected = outcome((options) => module.run(input, options));
  const lines = input.map((row) => JSON.stringify(row)).join("\n");
  for (const each of [module, evaluate(text, {})])
    expect(
      outcome((options) => jsonLines(pushBytes(each, lines, options))),
      what,
    ).toEqual(expected);
}

test.each(["flink", "spark"])(
  "%s's functions give on spans what they give on strings",
  async (dialect) => {
    const calls = `${SHARED_CALLS};${OWN_CALLS[dialect]}`.trim().split(/\s*[;\n]\s*/);
    // A call that can fail would hide the others in its row.
    const failing = calls.filter((call) =>
      /^(?:URL_DECODE|PARSE_URL|split\(|element_at|a LIKE b)/.test(call),
    );
    const selections = [
      calls.filter((call) => !failing.includes(call)),
      ...(dialect === "spark" ? failing.map((call) => [call]) : [failing]),
    ];
    for (const selected of selections) {
      const items = selected.map((call, i) => `${call} AS v${i}`);
      const text = await generate(
        `CREATE TABLE t (${COLUMNS}) WITH ('format' = 'json'); SELECT ${items} FROM t`,
        { dialect },
      );
      modules.set(`m${modules.size}`, text);
      expectSameOnSpans(text, rows, selected[0]);
    }
  },
  120_000,
);

test("computed text can be a key, can be made in a loop, and can outgrow its record", async () => {
  const text = await generate(`CREATE TABLE t (${COLUMNS}) WITH ('format' = 'json');
    SELECT UPPER(piece || b) AS k, CAST(COUNT(*) AS INT) AS n, MAX(REPLACE(a, 'a', 'aaaa')) AS longest, MAX(CHAR_LENGTH(UPPER(b))) AS size
    FROM t, LATERAL TABLE(string_split(LOWER(a), ',')) AS s(piece) GROUP BY UPPER(piece || b)`);
  const long = { a: "a".repeat(200_000), b: "ΐ".repeat(150_000) };
  expectSameOnSpans(text, [...rows.slice(50), long, ...rows.slice(0, 50)]);
});

test("a regex finds on bytes what it finds on strings", async () => {
  const repeated = (atom) =>
    fc
      .tuple(atom, fc.constantFrom("", "", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}"))
      .map((parts) => parts.join(""));
  const single = repeated(
    fc.constantFrom("a", "a", "b", ",", "ab,", ".", "\\d", "\\w", "[^,]", "[ab]", "\\s", "é"),
  );
  const run = fc.array(single, { minLength: 1, maxLength: 2 }).map((parts) => parts.join(""));
  const term = fc.oneof(
    single,
    single,
    run.map((inner) => `(${inner})`),
    fc.tuple(run, run).map(([one, other]) => `(?:(${one})|${other})`),
    fc.tuple(run, fc.constantFrom("?", "??", "{2}")).map(([inner, count]) => `(?:${inner})${count}`),
    fc.constantFrom("^", "$", "\\b", "\\z"),
  );
  const patterns = fc
    .sample(fc.array(term, { minLength: 1, maxLength: 4 }), {
      seed: Number(process.env.SEED ?? 1),
      numRuns: 150,
    })
    .map((terms) => terms.join(""))
    .filter((pattern) => !/\(\?:[^)]*\?\?[^)]*\)\{2\}|\(\?:[^)]*\*\?[^)]*\)\{2\}/.test(pattern));
  const items = patterns.flatMap((pattern, i) => [
    `REGEXP_EXTRACT(a, '${pattern}', 0) AS m${i}`,
    /\((?!\?)/.test(pattern)
      ? `REGEXP_EXTRACT(a, '${pattern}', 1) AS g${i}`
      : `REGEXP_REPLACE(a, '${pattern}', '_') AS r${i}`,
  ]);
  const text = await generate(`CREATE TABLE t (a STRING) WITH ('format' = 'json'); SELECT ${items} FROM t`);
  expect(text.split("matchAscii:").length).toBeGreaterThan(patterns.length / 2);
  const subject = textOf([..."aaabb,,1 ", "ab,", "aa", "\n", "\r", "a", "b", "é"], 8);
  expectSameOnSpans(text, fc.sample(fc.record({ a: subject }), { seed: 1, numRuns: 400 }));
}, 120_000);

test("those modules pass strict type checking", () => expect(typeErrors(modules)).toEqual([]), 120_000);
