// dist/cli.js in a process of its own: what a cached run loads, and the bytecode that it keeps.
import { spawnSync } from "node:child_process";
import { closeSync, openSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith } from "../support/cli.js";

const GROUPED = "SELECT k, COUNT(*) AS n FROM t GROUP BY k";
const PRINTED = { status: 0, stdout: "k  n\na  2\n", stderr: "" };

function project(nodeFlags = () => []) {
  const path = folderWith({
    "t.csv": "a\na\n",
    "loaded.cjs": `process.on("exit", () => fs.writeFileSync(__dirname + "/loaded", process.moduleLoadList.join()));
      const fs = require("node:fs");`,
  });
  const table = `CREATE TABLE t (k STRING) WITH ('connector' = 'filesystem', 'path' = '${path("t.csv")}', 'format' = 'csv');`;
  const run = (sql = GROUPED, options = {}) =>
    spawnSync(process.execPath, [...nodeFlags(path), "dist/cli.js", "run", "-e", table + sql], {
      encoding: "utf8",
      env: { ...process.env, ROWKILN_CACHE: path("cache") },
      ...options,
    });
  const bytecode = () =>
    path(`cache/${readdirSync(path("cache")).find((name) => name.startsWith("bytecode"))}`);
  return { path, run, bytecode };
}

test("a cached run loads no ES module, stream or other slow built-in, and keeps its bytecode", () => {
  const { path, run, bytecode } = project((path) => ["--require", path("loaded.cjs")]);
  const slow = () =>
    readFileSync(path("loaded"), "utf8").match(
      /NativeModule (internal\/modules\/esm\/translators|internal\/fs\/promises|stream|crypto|child_process)\b/g,
    ) ?? [];
  // Node 24 loads one of them for any script.
  spawnSync(process.execPath, [path("loaded.cjs")]);
  const always = slow();
  expect(run()).toMatchObject(PRINTED);
  const [first, { ino }] = [slow(), statSync(bytecode())];
  expect(run()).toMatchObject(PRINTED);
  expect([first.length > always.length, slow(), statSync(bytecode()).ino]).toEqual([true, always, ino]);
});

test("bytecode that is damaged, or of another build, is replaced", () => {
  const { run, bytecode } = project();
  run();
  const damages = [
    (bytes) => bytes.subarray(0, 9000),
    (bytes) => bytes.fill(7, 5000, 9000),
    (bytes) => bytes.fill("0", 0, 8),
    (bytes) => bytes.fill(0, 64),
  ];
  for (const damage of damages) {
    const damaged = damage(readFileSync(bytecode()));
    writeFileSync(bytecode(), damaged);
    expect(run()).toMatchObject(PRINTED);
    expect(readFileSync(bytecode()).equals(damaged)).toBe(false);
  }
});

test("short and long results keep their order in a pipe and in a file", () => {
  const { path, run } = project();
  const sql = "SELECT 1 AS a; SELECT REPEAT('x', 100000) AS b; SELECT 3 AS c";
  const expected = `a\n1\n\n${"b".padStart(100000)}\n${"x".repeat(100000)}\n\nc\n3\n`;
  const file = openSync(path("out"), "w");
  run(sql, { stdio: ["ignore", file, "inherit"] });
  closeSync(file);
  expect([run(sql).stdout === expected, readFileSync(path("out"), "utf8") === expected]).toEqual([
    true,
    true,
  ]);
});
