import { describe, expect, test } from "vitest";
import { rowkiln } from "../support/cli.js";
import { generate, load } from "../support/modules.js";

const explain = async (sql, ...flags) => (await rowkiln(["explain", "-e", sql, ...flags])).stdout;

describe("constants", () => {
  const TABLE = "CREATE TABLE t (n INT, s STRING, b BOOLEAN, x DOUBLE);";
  const processorOf = async (sql, options = {}) =>
    /^export function createProcessor[^]*?^}/m.exec(await generate(TABLE + sql, options))[0];

  test.each([
    ["n + (1 + 2)", "n + 3", "1 + 2"],
    ["s || UPPER('x')", '"X"', '"x"'],
    ["n > CAST('12' AS INT)", "n > 12", '"12"'],
    ["n + CARDINALITY(ARRAY[7, 8])", "n + 2", "7"],
    ["b = TRUE", "b", "true)"],
  ])("are folded in %s", async (sql, present, absent) => {
    const code = await processorOf(`SELECT ${sql} AS v FROM t`);
    expect([code.includes(present), code.includes(absent)]).toEqual([true, false]);
  });

  test("are folded through a subquery's columns, and with lambdas", async () => {
    const sql =
      "SELECT n + aggregate(array(k, 5), 0, (a, v) -> a + v) AS v FROM (SELECT n, 2 * 3 AS k FROM t)";
    expect(await processorOf(sql, { dialect: "spark" })).toContain("n + 11");
  });

  test("that are large are left to the rows that reach them", async () => {
    const sql = `SELECT length(repeat('é', 70000)) AS a, size(sequence(1, 2000)) AS b, length(lpad('', 70000, 'x')) AS c,
      length(repeat('é', 12)) + n AS d FROM t`;
    const code = await processorOf(sql, { dialect: "spark" });
    expect([/repeatText\("é", 70000/.test(code), /integerSequence/.test(code), /12 \+ n/.test(code)]).toEqual(
      [true, true, true],
    );
    const { run } = await load(`${TABLE} ${sql}`, { dialect: "spark" });
    expect(run([{ n: 1 }])).toEqual([{ a: 70000, b: 2000, c: 70000, d: 13 }]);
  });

  test("that fail do so only on the rows that reach them", async () => {
    const { run } = await load(
      `${TABLE} SELECT CASE WHEN n > 0 THEN CAST('x' AS INT) ELSE 1 + 1 END AS v FROM t`,
    );
    expect(run([{ n: 0 }])).toEqual([{ v: 2 }]);
    expect(() => run([{ n: 1 }])).toThrow('"x" is not a valid INT');
  });

  test("leave the clock, random numbers and time zones to run time", async () => {
    const { run } = await load(`${TABLE} SELECT YEAR(CURRENT_DATE) + 1 AS y, RAND() * 2 AS r FROM t`);
    expect(run([{}], { now: () => 0, random: () => 0.25 })).toEqual([{ y: 1971n, r: 0.5 }]);
    expect(
      await processorOf("SELECT CONVERT_TZ('2030-01-01 00:00:00', 'UTC', 'Asia/Tokyo') FROM t"),
    ).toContain("Tokyo");
  });

  test.each([
    ["CAST('2024-01-31 10:00:00' AS TIMESTAMP)", true],
    ["to_date('31/01/2024', 'dd/MM/yyyy')", true],
    ["CAST('2024-01-31 10:00:00 Asia/Tokyo' AS TIMESTAMP)", false],
  ])("are folded by what %s uses, not by what its function could", async (sql, isFolded) => {
    const text = await explain(`SELECT ${sql}`, "--dialect", "spark");
    expect(text.includes("fold-constants")).toBe(isFolded);
  });

  test("compare NaN as the dialect does", async () => {
    const { run } = await load(`${TABLE} SELECT x = sqrt(-1) AS same FROM t`, { dialect: "spark" });
    expect(run([{ x: NaN }])).toEqual([{ same: true }]);
  });

  test("change nothing that a snapshot holds", async () => {
    const sql = `${TABLE} SELECT 3 AS a, 1 + 2 AS b, STR_TO_MAP(s)[LOWER('K')] AS c FROM t ORDER BY n`;
    const snapshots = [true, false].map(async (optimize) => {
      const processor = (await load(sql, { optimize })).createProcessor(() => {});
      processor.push({ n: 1, s: "k=v" });
      return processor.snapshot();
    });
    expect(await snapshots[0]).toBe(await snapshots[1]);
  });
});
