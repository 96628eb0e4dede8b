import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { evaluate, generate, jsonLines, pushBytes } from "../../support/modules.js";
import { typeErrors } from "../../support/type-check.js";

const TABLE = "CREATE TABLE t (line STRING) WITH ('format' = 'json');";
const modules = new Map();

function linesOf(...parts) {
  const line = fc
    .array(fc.constantFrom(...parts), { maxLength: 14, size: "max" })
    .map((each) => each.join(""));
  return [null, ...fc.sample(line, { seed: 1, numRuns: 1500 })];
}

/** The optimised module's rows, through both paths, are those of `expected`. */
async function expectRows(sql, dialect, lines, expected) {
  const text = await generate(TABLE + sql, { dialect });
  modules.set(sql, text);
  const module = evaluate(text);
  const rows = lines.map((line) => ({ line }));
  // Texts are compared, since JSON.parse in Node 24 can take the key `"` for the key `\` of an earlier object.
  const asJson = (row) =>
    JSON.stringify(row, (_, value) => (value instanceof Map ? Object.fromEntries(value) : value));
  const wanted = lines.flatMap(expected).map(asJson);
  const options = { onError() {} };
  expect(module.run(rows, options).map(asJson)).toEqual(wanted);
  expect(pushBytes(module, rows.map(asJson).join("\n"), options).split("\n")).toEqual([...wanted, ""]);
  return text;
}

describe("PARSE_KV", () => {
  /** The manual's rules, as a regex. */
  function pairsOf(line) {
    const map = new Map();
    for (const [, key, quoted, bare] of line?.matchAll(
      /([^ =]*)(?:=(?:"((?:\\[^]|[^"])*)"?[^ ]*|([^ ]*)))? ?/g,
    ) ?? []) {
      const value =
        quoted?.replace(/\\(["\\na])/g, (_, letter) => ({ n: "\n", a: "\x07" })[letter] ?? letter) ?? bare;
      if (key && value !== undefined) map.set(key, value);
    }
    return line === null ? null : map;
  }
  const lines = linesOf(" a=", " b=", ' a="', '"', '\\"', "\\", "n", " ", "=", "é", "a");

  test("lookups share one scan, which gives what the map holds", async () => {
    const sql = `SELECT m['a'] AS a, m['b'] AS b, map_contains_key(m, 'n') AS n, PARSE_KV(m['a'])['b'] AS nested, line
      FROM (SELECT PARSE_KV(line) AS m, line FROM t)`;
    const text = await expectRows(sql, "spark", lines, (line) => {
      const map = pairsOf(line);
      const [a = null, b = null] = [map?.get("a"), map?.get("b")];
      return { a, b, n: map && map.has("n"), nested: pairsOf(a)?.get("b") ?? null, line };
    });
    expect(text).toContain("serves 'a', 'b', 'n'");
    expect(text).not.toContain("parseQuotedPairs");
  });

  test("the whole map", () =>
    expectRows("SELECT PARSE_KV(line) AS m FROM t", "flink", lines, (line) => ({ m: pairsOf(line) })));

  test("a filter keeps a line whose value is written with escapes", async () => {
    const sql = `CREATE TABLE t (line STRING) WITH ('format' = 'raw');
      SELECT line FROM t WHERE PARSE_KV(line)['msg'] = 'said "stop"'`;
    const line = 'msg="said \\"stop\\""';
    expect(jsonLines(pushBytes(evaluate(await generate(sql)), `msg=said\n${line}\n`))).toEqual([{ line }]);
  });
});

describe("pieces of one split are found in one pass", () => {
  const lines = linesOf("::", ":", "a", "é");

  test("in Flink", async () => {
    const sql = "SELECT SPLIT_INDEX(line, '::', 2) AS c, SPLIT(line, '::')[1] AS a FROM t";
    const text = await expectRows(sql, "flink", lines, (line) => {
      const [a = null, , c = null] = line ? line.split("::") : [];
      return { c, a };
    });
    expect(text).toContain("finds the pieces at 0, 2");
  });

  test("in Spark, where a missing one fails or is empty", async () => {
    const sql =
      "SELECT split(line, ':')[1] AS b, split_part(line, ':', 4) AS d, get(split(line, ':'), 2) AS c FROM t";
    const text = await expectRows(sql, "spark", lines, (line) => {
      const [, b, c = null, d = ""] = line?.split(":") ?? [null, null, null, null];
      return b === undefined ? [] : { b, d, c };
    });
    expect(text).toContain("finds the pieces at 1, 2, 3");
  });
});

test("those modules pass strict type checking", () => expect(typeErrors(modules)).toEqual([]));
