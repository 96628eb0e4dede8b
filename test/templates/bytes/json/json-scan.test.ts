import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  createJsonScan,
  JSON_ESCAPED_STRING,
  JSON_STRING,
} from "../../../../templates/bytes/json/json-scan.js";
import { createMemory, decodeText } from "../../../../templates/bytes/memory.js";
import {
  anyArray,
  anyObject,
  anyValue,
  bracketed,
  member,
  NUMBERS,
  sometimesBroken,
  STRINGS,
} from "../../../support/json-texts.js";
import { evaluate, generate, pushBytes } from "../../../support/modules.js";
import { typeErrors } from "../../../support/type-check.js";

const SEED = Number(process.env.SEED ?? 1);
const sample = (arbitrary, count) =>
  fc.sample(arbitrary, { seed: SEED, numRuns: count * Number(process.env.FUZZ ?? 1) });
const nestedIn = (depth) => `{"a":1,"b":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
const TEXTS = [
  ...sample(sometimesBroken(fc.oneof({ arbitrary: anyObject, weight: 8 }, anyArray, anyValue)), 250),
  ...[...NUMBERS, ...STRINGS].map((json) => `{"a":${json},"b":[{"a":${json}},${json}]}`),
  ...[64, 65, 501, 1002].map(nestedIn),
];
const modules = new Map();

describe("the kernel", () => {
  const memory = createMemory();
  const paths = [
    ["a"],
    ["a", "b"],
    ["b", 1],
    ["é"],
    ["a_key_of_just_16"],
    ["a_key_of_just_16_and_more", 0],
    [0],
  ];
  const scan = createJsonScan(memory, paths);
  function scans(text, after) {
    const length = Buffer.byteLength(text);
    memory.bytes.set(Buffer.from(text + after), memory.inputAt);
    return scan.scan(memory.inputAt, memory.inputAt + length, scan.header) === memory.inputAt + length;
  }

  test("takes only standard JSON, whatever follows it in memory, and finds what JSON.parse does", () => {
    const regular = TEXTS.filter((text, i) => {
      if (!scans(text, ['"}', "}", "]}", "1}", ""][i % 5])) return false;
      const found = [...scan.slots].map((slot) => {
        const [kind, start, end] = new Int32Array(memory.bytes.buffer, slot, 3);
        const to = start + memory.capacity;
        if (kind === JSON_ESCAPED_STRING) return decodeText(memory.bytes, to, scan.unescape(start, end, to));
        const value = decodeText(memory.bytes, start, end);
        return kind === 0 ? undefined : kind === JSON_STRING ? value : JSON.parse(value);
      });
      const step = (value, key) =>
        typeof value === "object" && Array.isArray(value) === (typeof key === "number")
          ? value?.[key]
          : undefined;
      const root = JSON.parse(text);
      expect(found, text).toEqual(paths.map((path) => path.reduce(step, root)));
      return true;
    });
    expect(regular.length).toBeGreaterThan(TEXTS.length / 2);
  });

  test("takes all that JSON.stringify writes, up to its depth", () => {
    for (const value of sample(fc.array(fc.jsonValue({ maxDepth: 3 })), 300)) {
      const text = JSON.stringify(value, null, value.length % 3);
      expect(scans(text, "") || /\\.*":/.test(text), text).toBe(true);
    }
    expect([64, 65].map((depth) => scans(nestedIn(depth), ""))).toEqual([true, false]);
  });

  test("unescapes half a surrogate pair as an encoder does", () => {
    for (const units of sample(
      fc.array(fc.constantFrom("\\ud83d", "\\ude00", "\\u07ff", "\\u0800", "x")),
      200,
    )) {
      const text = `["${units.join("")}"]`;
      expect(scans(text, "")).toBe(true);
      const to = memory.inputAt + memory.capacity;
      const end = scan.unescape(memory.inputAt + 2, memory.inputAt + text.length - 2, to);
      expect(decodeText(memory.bytes, to, end)).toBe(JSON.parse(text)[0].toWellFormed());
    }
  });
});

/** The rows, failures and notices of the byte path. */
function outcome(module, input) {
  const events = [];
  const options = {
    onError: ({ line, message }) => events.push(`${line} ${message}`),
    onNotice: ({ line, message }) => events.push(`${line} notice ${message}`),
  };
  return { rows: pushBytes(module, input, options).split("\n"), events };
}

/** Holds the optimised module to the general code, which runs without optimising and without WebAssembly. */
async function expectGeneralOutcome(sql, dialect, input) {
  const [text, plain] = await Promise.all(
    [true, false].map((optimize) => generate(sql, { dialect, optimize })),
  );
  modules.set(`module${modules.size}`, text);
  const [module, general] = [evaluate(text), evaluate(plain, {})];
  const expected = outcome(general, input);
  expect(outcome(module, input)).toEqual(expected);
  expect(outcome(evaluate(text, {}), input)).toEqual(expected);
  return { text, module, general, expected };
}

describe("functions share one scan of a text", () => {
  const PATHS = [
    "$.a",
    "$.a.b",
    "$.b[1]",
    "$.b[0].a",
    "$[0]",
    "$",
    "$.a[*]",
    "$.b[0][*].a",
    "$.a_key_of_just_16",
  ];
  const each = (write) => PATHS.map(write);
  const ROW = "'a STRUCT<a: INT, b: STRING, c: DOUBLE>, b MAP<STRING, STRING>, c STRING'";
  const typed = (type) => `from_json(line, 'a ${type}').a`;

  test.for([
    ["flink", each((path) => `JSON_VALUE(line, '${path}')`)],
    [
      "flink",
      [
        "JSON_VALUE(line, '$.é')",
        "JSON_VALUE(JSON_VALUE(line, '$.a'), '$.a')",
        "JSON_VALUE(line, '$.a[-1]')",
      ],
    ],
    [
      "flink",
      each((path) => `JSON_VALUE(line, 'lax ${path}' DEFAULT 'none' ON EMPTY DEFAULT 'bad' ON ERROR)`),
    ],
    [
      "flink",
      each((path) => `JSON_QUERY(line, 'lax ${path}' EMPTY ARRAY ON EMPTY), JSON_QUERY(line, '${path}')`),
    ],
    [
      "flink",
      each((path) => `JSON_EXISTS(line, 'lax ${path}'), JSON_EXISTS(line, '${path}' UNKNOWN ON ERROR)`),
    ],
    ["flink", ["JSON_VALUE(line, '$.a' RETURNING INT DEFAULT 5 ON ERROR)"]],
    ["flink", ["JSON_VALUE(line, 'lax $.a' RETURNING DOUBLE ERROR ON EMPTY)"]],
    [
      "flink",
      [
        "JSON_VALUE(line, '$.a' RETURNING BOOLEAN)",
        "line IS JSON",
        "line IS JSON ARRAY",
        "line IS JSON SCALAR",
      ],
    ],
    ["spark", each((path) => `get_json_object(line, '${path}')`).filter((call) => !call.includes("'$'"))],
    ["spark", ["get_json_object(line, '$')", "get_json_object(get_json_object(line, '$.a'), '$.b')"]],
    [
      "spark",
      ["CASE WHEN length(line) % 2 = 0 THEN get_json_object(line, '$.a') END", "json_tuple(line, 'a', 'é')"],
    ],
    ["spark", ["a.a", "a.b", "a.c", "b['a']", "c"].map((path) => `from_json(line, ${ROW}).${path}`)],
    [
      "spark",
      ["BIGINT", "BOOLEAN", "DECIMAL(10, 2)", "DATE", "TINYINT", "ARRAY<INT>", "STRUCT<b: INT>"].map(typed),
    ],
  ])("%s %s", async ([dialect, calls]) => {
    const sql = `CREATE TABLE t (line STRING) WITH ('format' = 'json'); SELECT ${calls} FROM t`;
    const rows = [null, ...TEXTS].map((line) => ({ line }));
    const { text, module, general } = await expectGeneralOutcome(
      sql,
      dialect,
      rows.map((row) => JSON.stringify(row)).join("\n"),
    );
    expect(text).toContain("scanJsonString(");
    rows.push({ line: '{"a":["\ud83d"],"b":[1,"\\ud83d"]}' });
    const onError = () => {};
    expect(module.run(rows, { onError })).toEqual(general.run(rows, { onError }));
  });
});

describe("the reader finds the parts of nested columns", () => {
  const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 12 }, anyValue);
  const scalar = (...texts) => mostly(fc.constantFrom(...texts));
  const object = (fields) =>
    mostly(
      bracketed(
        "{}",
        fc
          .tuple(...Object.entries(fields).map(([key, value]) => member(fc.constant(`"${key}"`), value)))
          .chain((members) =>
            fc.oneof(
              { arbitrary: fc.shuffledSubarray(members, { minLength: members.length - 1 }), weight: 12 },
              fc.array(fc.constantFrom(...members, `"${Object.keys(fields)[0]}":null`), { maxLength: 5 }),
            ),
          ),
      ),
    );
  const array = (element) => mostly(bracketed("[]", fc.array(element, { maxLength: 3 })));
  const [int, text] = [scalar("1", "-20", "1999999999"), scalar('"x"', '"\\u00e9\\n"', "null")];
  const row = object({ a: int, b: text, c: object({ a: text, b: text }), day: scalar('"2024-02-29"') });
  const record = object({
    r: fc.oneof(
      { arbitrary: row, weight: 12 },
      row.map((json) => JSON.stringify(json)),
    ),
    list: array(
      object({
        a: scalar("1.5", "2"),
        b: scalar("true", "false"),
        c: array(text),
        d: scalar("99.99", "9.5"),
      }),
    ),
    flat: array(object({ b: text, a: int })),
    counts: object({ a: int, b: int }),
    id: int,
  });
  const input = sample(sometimesBroken(record), 500).join("\n");
  const COLUMNS = `r ROW<a INT, b STRING, c MAP<STRING, STRING>, \`day\` DATE>, list ARRAY<ROW<a DOUBLE, b BOOLEAN, c ARRAY<STRING>, d DECIMAL(4, 1)>>,
    flat ARRAY<ROW<a INT, b STRING>>, counts MAP<STRING, BIGINT>, id INT`;
  const FLINK = "SELECT r.b, r.c['a'] AS ca, list[2].a AS la FROM t WHERE counts['a'] > 0 OR id < 0";
  const EXPLODE = `SELECT e, e.d, size(e.c) AS n, p, x, size(list) AS m, r.b FROM t LATERAL VIEW explode_outer(list) u AS e
    LATERAL VIEW posexplode_outer(e.c) v AS p, x WHERE r IS NOT NULL`;
  const SPARK = "SELECT r.a, r.b, r.day, get(list, 1).b AS lb, counts, counts['b'] AS cb FROM t";

  test.for([
    ["flink", "", FLINK],
    ["flink", ", 'json.ignore-parse-errors' = 'true'", FLINK],
    ["flink", ", 'json.fail-on-missing-field' = 'true'", "SELECT r.b, counts FROM t"],
    [
      "flink",
      ", 'json.ignore-parse-errors' = 'true'",
      "SELECT r.`day`, r.a AS ra, u.*, r.c IS NULL AS nc FROM t, UNNEST(list) AS u(a, b, c, d)",
    ],
    ["flink", "", "SELECT u.* FROM t, UNNEST(flat) AS u(a, b)"],
    ["flink", ", 'json.ignore-parse-errors' = 'true'", "SELECT u.*, flat FROM t, UNNEST(flat) AS u(a, b)"],
    [
      "spark",
      ", 'mode' = 'PERMISSIVE'",
      "SELECT e, e.b, size(flat) AS n, reverse(flat) AS f FROM t LATERAL VIEW explode_outer(flat) u AS e",
    ],
    ["spark", "", EXPLODE],
    ["spark", ", 'mode' = 'PERMISSIVE'", EXPLODE],
    ["spark", ", 'mode' = 'PERMISSIVE'", SPARK],
    ["spark", ", 'mode' = 'DROPMALFORMED'", SPARK],
  ])("%s%s: %s", async ([dialect, options, query]) => {
    const columns = dialect === "spark" ? COLUMNS.replaceAll("ROW", "STRUCT") : COLUMNS;
    const sql = `CREATE TABLE t (${columns}) WITH ('format' = 'json'${options}); ${query}`;
    const { text, expected } = await expectGeneralOutcome(sql, dialect, input);
    expect(text.includes("jsonParts(")).toBe(!options.includes("missing"));
    expect(Math.min(expected.rows.length, expected.events.length)).toBeGreaterThan(5);
  });
});

test.for([
  ["flink", "JSON_VALUE(line, '$.a') = 'true'", true],
  ["spark", "'NaN' = get_json_object(line, '$.a')", true],
  ["spark", "get_json_object(line, '$.a') = '100.0'", false],
  ["flink", "JSON_VALUE(line, '$.a' DEFAULT 'NaN' ON ERROR) = 'NaN'", false],
])("%s: raw lines are passed over only if they can't meet %s", async ([dialect, condition, skips]) => {
  const sql = `CREATE TABLE t (line STRING) WITH ('format' = 'raw'); SELECT line FROM t WHERE ${condition}`;
  const spelt = ['{"a":"tru\\u0065"}', '{"a":"\\u004eaN"}', '{"a":true}'];
  const { text, expected } = await expectGeneralOutcome(
    sql,
    dialect,
    [...TEXTS, ...spelt, ...TEXTS].join("\n"),
  );
  expect(text.includes("= linesContaining(")).toBe(skips);
  expect(expected.rows.length).toBeGreaterThan(2);
});

test("a MAP of strings stays spans, and holds what the decoded message does", async () => {
  const text = await generate(
    "CREATE TABLE t (m MAP<STRING, STRING>) WITH ('format' = 'json'); SELECT m FROM t",
  );
  modules.set("map", text);
  const many = JSON.stringify(Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`k${i}`, `${i}`])));
  const records = [many, ...sample(anyObject, 300), "null"].map((json) => `{"m":${json}}`);
  expect(text).toContain("fillJsonPairs(");
  for (const module of [evaluate(text), evaluate(text, {})]) {
    const written = records.map(
      (record) => `${Buffer.from(module.encode(module.decode(Buffer.from(record))))}\n`,
    );
    expect(pushBytes(module, records.join("\n"))).toBe(written.join(""));
  }
});

test("the modules pass strict checks", () => expect(typeErrors(modules)).toEqual([]));
