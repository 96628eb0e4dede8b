import { describe, expect, test } from "vitest";
import { compile } from "../../src/index.js";
import { folderWith, rowkiln } from "../support/cli.js";
import { load } from "../support/modules.js";

const explain = async (sql, ...flags) => (await rowkiln(["explain", "-e", sql, ...flags])).stdout;
const section = (text, title) => text.split(`== ${title} ==\n`)[1]?.split("\n\n")[0];
const warningsOf = async (sql) => (await compile(sql)).diagnostics.map(({ message }) => message);

describe("an upsert-kafka table", () => {
  const TABLE = `CREATE TABLE users (id INT PRIMARY KEY NOT ENFORCED, plan STRING)
    WITH ('connector' = 'upsert-kafka');`;
  const COUNT = `${TABLE} SELECT COUNT(*) AS n FROM users`;
  const rows = [
    { id: 1, plan: "free" },
    { id: 2, plan: "free" },
    { id: 1, plan: "paid" },
    { id: 2, $deleted: true },
  ];

  test.each([
    [COUNT, [{ n: 1 }]],
    [`${TABLE} SELECT id, plan FROM users`, [{ id: 1, plan: "paid" }]],
  ])("gives a module and `run` the last row of each key: %s", async (sql, expected) => {
    const path = folderWith({ "users.jsonl": rows.map((row) => JSON.stringify(row)).join("\n") });
    const flags = ["--input", `users=${path("users.jsonl")}`, "--format", "jsonl"];
    expect([JSON.parse((await rowkiln(["run", "-e", sql, ...flags])).stdout)]).toEqual(expected);
    expect((await load(sql, { bigint: "number" })).run(rows)).toEqual(expected);
  });

  test("opens the snapshot of a module that kept no latest rows", async () => {
    const snapshot = 'rowkiln-snapshot 1 7a27480e4a12e529 78a41c42 {"map":[["groups (BIGINT)",[[1]]]]}';
    expect((await load(COUNT)).run([{ id: 2 }, { id: 2 }], { snapshot })).toEqual([{ n: 2n }]);
  });

  test("is warned of only where it holds back rows that nothing else would", async () => {
    expect(await warningsOf(COUNT)).toEqual([]);
    expect(await warningsOf(`${TABLE} SELECT id FROM users`)).toEqual([expect.stringContaining("end()")]);
  });

  test("is explained as the changelog that `run` gives, beside the module's plan", async () => {
    const text = await explain(COUNT);
    expect(section(text, "Plan of `run`")).toMatch(/^Result op [^]*ChangelogAggregate/);
    expect(section(text, "Plan of query.ts")).toMatch(/ends at `end\(\)`[^]*HashAggregate/);
    expect(await explain(COUNT, "--changelog")).not.toContain("Plan of `run`");
  });
});

describe("explain", () => {
  test.each([
    ["'connector' = 'datagen'", true],
    ["'connector' = 'datagen', 'number-of-rows' = '3'", false],
    [
      "'connector' = 'datagen', 'fields.n.kind' = 'sequence', 'fields.n.start' = '1', 'fields.n.end' = '3'",
      false,
    ],
  ])("agrees with `run` on whether a table with %s is endless", async (options, isEndless) => {
    const sql = `CREATE TABLE t (n INT) WITH (${options}); SELECT COUNT(*) AS n FROM t`;
    const { stdout } = await rowkiln(["run", "-e", sql, "--limit", "1", "--format", "csv"]);
    expect(stdout).toBe(isEndless ? "op,n\n+I,1\n" : "n\n3\n");
    expect((await explain(sql)).includes("ChangelogAggregate")).toBe(isEndless);
  });

  test("says that `run` refuses what only a module can end", async () => {
    const text = await explain(
      "CREATE TABLE t (n INT) WITH ('connector' = 'kafka'); SELECT n FROM t ORDER BY n",
    );
    expect(section(text, "Plan of query.ts")).toMatch(/^`run` refuses this query: this ORDER BY[^]*Sort by/);
  });

  test("builds the side of a join that is smaller on disk, as `run` does", async () => {
    const path = folderWith({ "a.csv": "1\n", "b.csv": "1\n".repeat(2 ** 20) });
    const table = (name) =>
      `CREATE TABLE ${name} (n INT) WITH ('connector' = 'filesystem', 'path' = '${path(`${name}.csv`)}', 'format' = 'csv');`;
    const text = await explain(`${table("a")} ${table("b")} SELECT a.n FROM a JOIN b ON a.n = b.n`);
    expect(section(text, "Plan of `run`")).toContain("HashJoin inner, build left, on n = n storing (n = n)");
    expect(section(text, "Plan of query.ts")).toMatch(/sizes[^]*build right/);
  });

  test("shows the plain operators under --no-optimize", async () => {
    const sql = "CREATE TABLE t (n INT); SELECT n FROM t ORDER BY n LIMIT 3";
    expect(await explain(sql)).toContain("TopN 3 by n");
    expect(await explain(sql, "--no-optimize")).toContain("Sort by n");
  });
});
