// The answers are those of Spark 4.1.
import { spawnSync } from "node:child_process";
import { afterEach, describe, expect, test, vi } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { useStandIn } from "../../support/spark-stand-in.js";

const TABLE = "CREATE TABLE t (g INT, x DOUBLE);";
const CALLS = "ARRAY_AGG(DISTINCT x) AS a, COUNT(DISTINCT x) AS n";

afterEach(() => vi.restoreAllMocks());

describe("-0.0 under DISTINCT is 0.0 in Spark", () => {
  const ids = Array.from({ length: 3000 }, (_, id) => id);
  const lines = [...ids.map((g) => `${g},-0.0\n`), ...ids.map((g) => `${g},${g % 2 ? "" : "-"}0.0\n`)];
  const expected = ids.map((g) => `{"g":${g},"a":[0.0],"n":1}\n`).join("");
  const command = (query) => [
    ...["run", "-e", TABLE + query, "--dialect", "spark", "--format", "jsonl"],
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
