// The answers are those of Flink 2.2 and Spark 4.1.
import { spawnSync } from "node:child_process";
import { afterEach, describe, expect, test, vi } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { load } from "../../support/modules.js";
import { useStandIn } from "../../support/spark-stand-in.js";

const TABLE = "CREATE TABLE t (g INT, x DOUBLE);";
const CALLS = "ARRAY_AGG(DISTINCT x) AS a, COUNT(DISTINCT x) AS n";

afterEach(() => vi.restoreAllMocks());

describe.each([
  ["flink", '"a":[-0.0],"n":1', '"a":[-0.0,0.0],"n":2'],
  ["spark", '"a":[0.0],"n":1', '"a":[0.0],"n":1'],
])("the sign of a zero under DISTINCT in %s", (dialect, ofOne, ofBoth) => {
  const ids = Array.from({ length: 3000 }, (_, id) => id);
  const lines = [...ids.map((g) => `${g},-0.0\n`), ...ids.map((g) => `${g},${g % 2 ? "" : "-"}0.0\n`)];
  const expected = ids.map((g) => `{"g":${g},${g % 2 ? ofBoth : ofOne}}\n`).join("");
  const command = (query) => [
    ...["run", "-e", TABLE + query, "--dialect", dialect, "--format", "jsonl"],
    ...["--input", `t=${folderWith({ "t.csv": `g,x\n${lines.join("")}` })("t.csv")}`],
  ];
  const grouped = `SELECT g, ${CALLS} FROM t GROUP BY g`;

  test.each(["--no-optimize", "--threads 1", "--memory 8KB", "--engine spark --master local"])(
    "with %s",
    async (flags) => {
      useStandIn(10_000);
      expect(await rowkiln([...command(grouped), ...flags.split(" ")])).toMatchObject({ stdout: expected });
    },
  );

  test("on threads", () => {
    const argv = ["dist/cli.js", ...command(grouped), "--threads", "2"];
    expect(spawnSync(process.execPath, argv, { encoding: "utf8" }).stdout).toBe(expected);
  });

  test("in a frame", async () => {
    const frame = "OVER (PARTITION BY g ORDER BY g ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING)";
    const { stdout } = await rowkiln(
      command(`SELECT g, ${CALLS.replaceAll(" AS", ` ${frame} AS`)} FROM t WHERE g < 2`),
    );
    expect(new Set(stdout.trim().split("\n"))).toEqual(new Set(expected.split("\n", 2)));
  });
});

test.each([
  ["a batch", `${TABLE} SELECT g, ${CALLS} FROM t GROUP BY g`],
  ["a stream", `SET 'rowkiln.changelog' = 'true'; ${TABLE} SELECT g, ${CALLS} FROM t GROUP BY g`],
  [
    "a stream that takes rows back",
    `SET 'rowkiln.changelog' = 'true'; ${TABLE}
     SELECT ${CALLS} FROM (SELECT LAST_VALUE(x) AS x FROM t GROUP BY g, CAST(x AS STRING))`,
  ],
])("a snapshot of %s keeps Flink's two zeros apart", async (_, sql) => {
  const module = await load(sql, { bigint: "number" });
  const first = module.createProcessor(() => {});
  first.push({ g: 1, x: -0 });
  const rows = [];
  const second = module.createProcessor((row) => rows.push(row), { snapshot: first.snapshot() });
  for (const x of [-0, 0]) second.push({ g: 1, x });
  second.end();
  expect(rows.at(-1)).toMatchObject({ a: [-0, 0], n: 2 });
});
