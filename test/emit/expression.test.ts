import { expect, onTestFinished, test, vi } from "vitest";
import { compile } from "../../src/index.js";
import { evaluate, generate, load } from "../support/modules.js";

const SPARK = { dialect: "spark" };

test.each([
  ["parseFlinkUrl", "flink", "PARSE_URL(s, 'HOST'), PARSE_URL(s, 'QUERY', 'k')"],
  ["firstMatch", "spark", "regexp_extract(lower(s), '(.)=(.)', 1), regexp_extract(lower(s), '(.)=(.)', 2)"],
  ["parseSparkUrl", "spark", "parse_url(s, 'HOST'), parse_url(s, 'QUERY', 'k')"],
  [
    "firstMatch",
    "flink",
    "REGEXP_EXTRACT(s, '(.)=(.)', 1), REGEXP_EXTRACT(s, '(.)=(.)', 2), REGEXP(s, '(.)=(.)')",
  ],
  ["parseQuotedPairs", "flink", "PARSE_KV(s)[s], PARSE_KV(s)[UPPER(s)]"],
])("%s runs once in %s for %s", async (helper, dialect, items) => {
  const text = await generate(`CREATE TABLE t (s STRING); SELECT ${items} FROM t`, { dialect });
  expect(text.match(new RegExp(`(?<!function )\\b${helper}\\(`, "g"))).toHaveLength(1);
});

test.each([
  ["flink", "JSON_VALUE(s, '$.a'), JSON_QUERY(s, '$.b'), s IS JSON", '{"a": 1, "b": [2]}'],
  ["flink", "JSON_VALUE(s, '$.a'), JSON_QUERY(s, '$.b'), s IS JSON", '{"a": 0, "a": 1, "b": [2]}'],
  ["spark", "get_json_object(s, '$.a'), from_json(s, 'b INT')", '{"a": 1, "b": 2}'],
])("one JSON tree is built in %s for %s of %s", async (dialect, items, s) => {
  const text = await generate(`CREATE TABLE t (s STRING); SELECT ${items} FROM t`, { dialect });
  const module = evaluate(`${text.replace("function parseJsonDocument(", "function counted(")}
    export let trees = 0;
    function parseJsonDocument(...args) { return trees++, counted(...args); }`);
  module.run([{ s }]);
  expect(module.trees).toBe(1);
});

test.each([
  ["(a+)+$", true],
  ["^(\\w+\\s?)*$", true],
  ["(.*,)*x", true],
  ["(\\w|\\d)+x", true],
  ["(a++)+$", false],
  ["([^,]*,)*x", false],
  ["(\\d+\\.)+\\d+", false],
])("the regex %s gets a warning: %s", async (regex, warns) => {
  const { diagnostics } = await compile(`SELECT REGEXP('a', '${regex}')`);
  expect(diagnostics.map(({ code }) => code)).toEqual(warns ? ["slow-regex"] : []);
});

test("a lambda sees columns, groups and outer parameters, on every row of an explode", async () => {
  const module = await load(
    `CREATE TABLE t (s STRING);
    SELECT k, transform(sequence(1, 2), x -> transform(array(10), y -> x + y + count(*) + length(k) + length(k))) AS v
    FROM t LATERAL VIEW explode(transform(split(s, ';'), p -> str_to_map(p)['k'] || str_to_map(p)['j'])) e AS k GROUP BY k`,
    SPARK,
  );
  expect(module.run([{ s: "k:a,j:b;k:c,j:;k:a,j:b" }])).toEqual([
    { k: "ab", v: [[17n], [18n]] },
    { k: "c", v: [[14n], [15n]] },
  ]);
});

test("a random value is drawn once for each row of its own SELECT", async () => {
  let draws = 0;
  const module = await load(
    `CREATE TABLE t (s STRING);
    SELECT r, IF(x = 'a', r, -r) AS again, rand() AS own FROM (SELECT s, rand() AS r FROM t) LATERAL VIEW explode(split(s, ';')) e AS x`,
    SPARK,
  );
  expect(module.run([{ s: "a;b" }, { s: "a" }], { random: () => ++draws }).map(Object.values)).toEqual([
    [1, 1, 2],
    [1, -1, 3],
    [4, 4, 5],
  ]);
});

test("the current time is read when a query starts", async () => {
  const module = await load(
    "CREATE TABLE t (n INT); SELECT n, CURRENT_TIMESTAMP AS ts, CURRENT_DATE AS dt, UNIX_TIMESTAMP() AS secs FROM t",
  );
  const now = vi.spyOn(Date, "now").mockReturnValue(86_401_500);
  onTestFinished(() => now.mockRestore());
  expect(module.run([{ n: 1 }])).toEqual([
    { n: 1, ts: "1970-01-02 00:00:01.5", dt: "1970-01-02", secs: 86401n },
  ]);
});
