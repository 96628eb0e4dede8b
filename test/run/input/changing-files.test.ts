import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, readdirSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { PassThrough, Writable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { main } from "../../../src/index.js";
import { folderWith, rowkiln, terminal } from "../../support/cli.js";
import { refusal, runOn } from "../../support/files.js";

const LOG = "CREATE TABLE t (line STRING) WITH ('format' = 'raw');";
const linesOf = (count, tag = "row") => Array.from({ length: count }, (_, i) => `${tag}=${i}\n`).join("");

/** Runs a query that prints its input, and calls `meddle` when the first rows come. */
async function meddledWith(input, meddle, flags = [], sql = "SELECT line FROM t") {
  let [text, isFirst] = ["", true];
  const stdout = new Writable({
    write(chunk, _, done) {
      if (isFirst) meddle();
      [text, isFirst] = [text + chunk, false];
      done();
    },
  });
  const stderr = Object.assign(terminal(), { isTTY: false });
  const args = ["run", "-e", LOG + sql, "--input", `t=${input}`, "--format", "csv", ...flags];
  const status = await main(args, { stdout, stderr });
  return { status, text: text.replace("line\n", ""), stderr: stderr.text };
}

describe.each(["1", "2"])("with --threads %s", (threads) => {
  const text = linesOf(600_000);
  const flags = ["--threads", threads];

  test("a log that is rotated in mid-run is read whole", async () => {
    const path = folderWith({ "app.log": text });
    const rotate = () => (
      renameSync(path("app.log"), path("app.log.1")),
      writeFileSync(path("app.log"), "new\n")
    );
    const result = await meddledWith(path("app.log"), rotate, flags);
    expect([result.status, result.text === text]).toEqual([0, true]);
  });

  test.each([
    ["shrinks", (path) => truncateSync(path, 5_000_003)],
    ["is emptied and grows again", (path) => writeFileSync(path, linesOf(700_000, "other"))],
  ])("a file that %s is an error", async (_, change) => {
    const path = folderWith({ "app.log": text })("app.log");
    expect(await meddledWith(path, () => change(path), flags)).toMatchObject(
      refusal("truncated or rewritten"),
    );
  });
});

test("a file of a folder that is replaced before its turn is read as it was, or is an error", async () => {
  const names = Array.from({ length: 50 }, (_, i) => `${100 + i}.log`);
  const replacing = (name) => {
    const path = folderWith(Object.fromEntries(names.map((each) => [each, "old\n"])));
    return meddledWith(
      path(),
      () => (writeFileSync(path(".new"), "new\n"), renameSync(path(".new"), path(name))),
    );
  };
  expect(await replacing("110.log")).toMatchObject({ status: 0, text: "old\n".repeat(50) });
  expect(await replacing("149.log")).toMatchObject(refusal("149.log: it was replaced"));
});

test("a file that only grows is no error", async () => {
  const path = folderWith({ "app.log": linesOf(50_000) })("app.log");
  expect(await meddledWith(path, () => appendFileSync(path, "more\n"))).toMatchObject({ status: 0 });
});

describe("gzip", () => {
  const count = (...parts) => runOn(`${LOG} SELECT COUNT(*) FROM t`, "t.log.gz", Buffer.concat(parts));

  test.each([1, 64, 300_000])("members are read on after %d zeros", async (zeros) => {
    const [large, padding] = [gzipSync(linesOf(200_000)), Buffer.alloc(zeros)];
    expect(await count(gzipSync("a\n"), padding, large, padding, gzipSync("b\n"), padding)).toMatchObject({
      rows: [[200_002]],
      stderr: "",
    });
  });

  test("anything else after the padding is an error", async () => {
    expect(await count(gzipSync("a\n"), Buffer.alloc(9), Buffer.from("more text\n"))).toMatchObject(
      refusal("cut off or damaged"),
    );
  });

  test("a LIMIT stops the inflating", async () => {
    const content = gzipSync(linesOf(900_000)).subarray(0, -9);
    expect(await runOn(`${LOG} SELECT line FROM t LIMIT 1`, "t.gz", content)).toMatchObject({
      status: 0,
      rows: [["row=0"]],
    });
  });
});

test.each([
  ["d", "a c"],
  ["d/*", "a c"],
  ["d/**/*.log", "a c"],
  ["d/_*.log", "spelt"],
  ["d/_temporary/*", "draft"],
])("%s leaves out what Spark hides", async (input, lines) => {
  const path = folderWith({
    "d/a.log": "a",
    "d/_c=1/c.log": "c",
    "d/_committed_1": "marker",
    "d/_other.log": "spelt",
    "d/.a.log.crc": "checksum",
    "d/b.log._COPYING_": "half",
    "d/_temporary/b.log": "draft",
  });
  const { stdout } = await rowkiln([
    "run",
    "-e",
    `${LOG} SELECT line FROM t ORDER BY line`,
    "--input",
    `t=${path(input)}`,
  ]);
  expect(stdout.trim().split(/\s+/).slice(1).join(" ")).toBe(lines);
});

describe("two runs that insert into one table at once", () => {
  /** The first run waits for its input while the second does all its work. */
  async function overlapping(name, firstVerb, flags = []) {
    const path = folderWith();
    const table = `CREATE TABLE o (n STRING) WITH ('connector' = 'filesystem', 'path' = '${path(name)}', 'format' = 'csv');`;
    await rowkiln(["run", "-e", `${table} INSERT INTO o VALUES ('old')`]);
    const files = () => readdirSync(path(), { recursive: true }).length;
    const [before, stdin, stderr] = [files(), new PassThrough(), terminal()];
    const sql = `${LOG} ${table} INSERT ${firstVerb} o SELECT line FROM t`;
    const first = main(["run", "-e", sql, "--input", "t=-", ...flags], { stdin, stdout: terminal(), stderr });
    await vi.waitFor(() => expect(files()).toBeGreaterThan(before), { timeout: 20_000 });
    const second = await rowkiln(["run", "-e", `${table} INSERT INTO o VALUES ('second')`]);
    stdin.end("first\n");
    const statuses = [await first, second.status];
    const { stdout } = await rowkiln(["run", "-e", `${table} SELECT n FROM o ORDER BY n`]);
    const hidden = readdirSync(path(), { recursive: true }).filter((each) => /(^|\/)\./.test(each));
    return { statuses, rows: stdout.trim().split(/\s+/).slice(1), stderr: stderr.text, hidden };
  }

  test("both land in a folder", async () => {
    expect(await overlapping("o", "INTO")).toEqual({
      statuses: [0, 0],
      rows: ["first", "old", "second"],
      stderr: "",
      hidden: [],
    });
  });

  test.each([
    ["o.csv", "INTO"],
    ["o.csv", "OVERWRITE"],
    ["o", "OVERWRITE"],
  ])("the later to end fails, for %s and INSERT %s", async (name, verb) => {
    expect(await overlapping(name, verb)).toEqual({
      statuses: [1, 0],
      rows: ["old", "second"],
      stderr: expect.stringContaining("changed it during the run"),
      hidden: [],
    });
  });
});

test.each([
  ["o.xlsx", []],
  ["o.ORC", ["--format", "csv"]],
  ["o.csv.bz2", []],
  ["o.csv.gzip", []],
  ["o.pickle", []],
  ["o.tar.gz", []],
  ["o.xml", []],
])("--output %s is refused", async (name, flags) => {
  const path = folderWith()(name);
  expect(await rowkiln(["run", "-e", "SELECT 1", "--output", path, ...flags])).toMatchObject(
    refusal("and be no .", 2),
  );
  expect(existsSync(path)).toBe(false);
});

test.each([
  ["declared", `${LOG} SELECT COUNT(*) FROM t`],
  ["inferred", "SELECT COUNT(*) FROM t"],
])("memory does not grow with the files of a table that is %s", (_, sql) => {
  const peakOf = (count) => {
    const path = folderWith(
      Object.fromEntries(Array.from({ length: count }, (_, i) => [`${i}.csv`, "a,b\n1,x\n"])),
    );
    const report =
      "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
    const args = ["--import", report, "dist/cli.js", "run", "-e", sql, "--input", `t=${path()}`];
    return Number(spawnSync(process.execPath, args, { encoding: "utf8" }).stderr);
  };
  expect(peakOf(2500) - peakOf(1)).toBeLessThan(80 * 1024);
});
