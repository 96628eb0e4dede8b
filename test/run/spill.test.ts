import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import fc from "fast-check";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import * as temporaryFile from "../../src/run/spill/temporary-file.js";
import { folderWith, rowkiln } from "../support/cli.js";
import { refusal } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";
import { randomQuery, rows } from "../support/random-queries.js";

const TABLE = `CREATE TABLE t (id INT, k STRING, g INT, big BIGINT, x DOUBLE, tags ARRAY<STRING>, digits STRING)`;
const ODD_TEXTS = [null, "", "é😀", "\ud800", "long ".repeat(80)];

function sample(count) {
  const row = (id) => {
    const [a, b] = [(id * 7919) % 1009, (id * id) % 701];
    const x = id % 97 === 0 ? "-0.0" : (a - 500) / 7;
    const k = id % 13 === 0 ? ODD_TEXTS[a % 5] : id % 3 === 0 ? "hot" : `key ${b}`;
    const rest = {
      id,
      k,
      g: a % 11 === 0 ? null : a,
      tags: [`${a % 40}`, `${b % 9}`],
      digits: b % 50 ? `${b}` : "?",
    };
    return `{"x":${x},"big":${2n ** 53n + BigInt(b - 300)},${JSON.stringify(rest).slice(1)}\n`;
  };
  return Array.from({ length: count }, (_, id) => row(id)).join("");
}

const SAMPLE = sample(3000);
const command = (sql, path) => ["run", "-e", sql, "--input", `t=${path("t.jsonl")}`, "--format", "jsonl"];
afterEach(() => vi.unstubAllEnvs());

/** Without a temporary folder the run must fail, which shows that it spills. */
async function expectSameWhenSpilled(query, flags = [], memory = "8KB") {
  const path = folderWith({ "t.jsonl": SAMPLE });
  const argv = [...command(`${TABLE}; ${query}`, path), ...flags];
  const expected = await rowkiln(argv);
  expect(expected).toMatchObject({ status: 0, stdout: expect.stringMatching(/./) });
  expect(await rowkiln([...argv, "--memory", memory])).toEqual(expected);
  vi.stubEnv("TMPDIR", path("missing"));
  expect(await rowkiln([...argv, "--memory", memory])).toMatchObject(
    refusal(`error[file]: can't spill the query's state to ${path("missing")}`),
  );
}

test.each([
  "SELECT * FROM t ORDER BY k DESC, g",
  "SELECT id, x FROM t ORDER BY x, big DESC LIMIT 2000 OFFSET 5",
  "SELECT id, ENCODE(k, 'UTF-8') AS b FROM t ORDER BY b, tags",
  "SELECT k, g, COUNT(*), MIN(big), MAX(digits), LISTAGG(digits), FIRST_VALUE(id), LAST_VALUE(tags) FROM t GROUP BY k, g",
  "SELECT k, SUM(x), AVG(x), SUM(DISTINCT x), COUNT(DISTINCT g), COLLECT(g) FROM t GROUP BY k",
  "SELECT g, STDDEV_POP(x), VAR_SAMP(x) FROM t GROUP BY g",
  "SELECT x, tags, COUNT(*) FROM t GROUP BY x, tags LIMIT 2500",
  "SELECT COUNT(DISTINCT k, g), SUM(DISTINCT x), LISTAGG(DISTINCT digits), SUM(x), COUNT(*) FROM t",
  "SELECT MOD(id, 3), COUNT(DISTINCT g), SUM(DISTINCT x), SUM(x) FROM t GROUP BY MOD(id, 3)",
  "SELECT DISTINCT k, big FROM t",
  "SELECT DISTINCT x, tags FROM t LIMIT 2500",
  "SELECT k FROM t UNION SELECT digits FROM t",
  "SELECT id, SUM(x) OVER w, LAG(tags) OVER w, RANK() OVER w FROM t WINDOW w AS (PARTITION BY k ORDER BY g)",
  "SELECT id, COUNT(*) OVER (PARTITION BY MOD(g, 7), digits, MOD(id, 2)) FROM t",
  "SELECT COUNT(*) OVER (PARTITION BY g) FROM t",
  "SELECT tags, LAG(k, 700) OVER w, LEAD(tags) OVER w, DENSE_RANK() OVER w, CUME_DIST() OVER w, SUM(x) OVER w FROM t WINDOW w AS (ORDER BY k)",
  "SELECT k, MAX(digits) OVER (w ROWS BETWEEN 90 PRECEDING AND 400 FOLLOWING), COUNT(k) OVER (w RANGE 300 PRECEDING) FROM t WINDOW w AS (PARTITION BY MOD(id, 2) ORDER BY g)",
  "SELECT k, SUM(x) OVER () FROM t",
  "SELECT * FROM (SELECT id, ROW_NUMBER() OVER (PARTITION BY g ORDER BY k) AS n FROM t) WHERE n = 1",
  "SELECT * FROM (SELECT id, RANK() OVER (PARTITION BY k, MOD(id, 2) ORDER BY g) AS n FROM t) WHERE n <= 2",
  "SELECT * FROM (SELECT id, tags, RANK() OVER (PARTITION BY k ORDER BY MOD(g, 5)) AS n FROM t) WHERE n <= 150",
  "SELECT * FROM (SELECT id, k, DENSE_RANK() OVER (ORDER BY MOD(id * id, 19) DESC) AS n FROM t) WHERE n <= 2",
  "SELECT a.id, b.k, b.tags FROM t a LEFT JOIN t b ON a.id = b.g",
  "SELECT a.id, b.id, b.k FROM t a FULL JOIN t b ON a.g = b.g AND a.digits = b.digits AND a.k < b.k",
  "SELECT a.id, b.id FROM t a FULL JOIN t b ON a.g IS NOT DISTINCT FROM b.g AND NULLIF(a.k, 'hot') = b.k",
  "SELECT a.id, b.id FROM t a JOIN t b ON (a.g = b.id AND a.x > 0) OR (a.g = b.id AND b.k = 'hot' AND a.id > 9)",
  "SELECT id, g IN (SELECT id * 2 FROM t b WHERE b.digits = a.digits) FROM t a WHERE NOT EXISTS (SELECT 1 FROM t c WHERE c.g = a.id)",
  "WITH n AS (SELECT g, COUNT(*) AS c FROM t GROUP BY g) SELECT a.g, b.c FROM n a JOIN n b ON a.g = b.g + 1 ORDER BY b.c",
])("%s gives the same rows beyond memory", (query) => expectSameWhenSpilled(query));

test.each([
  "SELECT k, g, CAST(digits AS INT) FROM t ORDER BY g",
  "SELECT a.id, b.k, CAST(a.digits || tag AS INT) FROM t a CROSS JOIN UNNEST(tags) AS u(tag) FULL JOIN t b ON CAST(tag AS INT) + a.g = b.id",
  "SELECT DISTINCT g, CAST(NULLIF(tag, '3') || digits AS INT) FROM t CROSS JOIN UNNEST(tags) AS u(tag)",
])("%s skips the same rows beyond memory", (query) => expectSameWhenSpilled(query, ["--on-error", "skip"]));

test.each([
  "SELECT COUNT(*), MAX(a.digits || b.digits) FROM t a FULL JOIN t b ON NULLIF(a.k, 'hot') = NULLIF(b.k, 'hot')",
  "SELECT COUNT(*) FROM t a WHERE EXISTS (SELECT 1 FROM t b WHERE b.k = a.k AND b.id <> a.id)",
])("%s doesn't read a crowded key again for each row", async (query) => {
  const path = folderWith({ "t.jsonl": SAMPLE });
  const open = temporaryFile.openTemporaryFile;
  let transferred = 0;
  vi.spyOn(temporaryFile, "openTemporaryFile").mockImplementation((size) =>
    open(size, (bytes) => (transferred += bytes)),
  );
  expect(await rowkiln([...command(`${TABLE}; ${query}`, path), "--memory", "8KB"])).toMatchObject({
    status: 0,
  });
  expect(transferred).toBeGreaterThan(0);
  expect(transferred).toBeLessThan(10 * SAMPLE.length);
});

test("Spark's statistics keep their last digits", () =>
  expectSameWhenSpilled(
    "SELECT g, covar_pop(x, id), kurtosis(x), percentile(x, 0.3), collect_set(k) FROM t GROUP BY g",
    ["--dialect", "spark"],
  ));

test("the statements of a set share the limit", () =>
  expectSameWhenSpilled(`
    CREATE TABLE a (k STRING, n BIGINT); CREATE TABLE b (id INT);
    EXECUTE STATEMENT SET BEGIN
      INSERT INTO a SELECT k, COUNT(*) FROM t GROUP BY k;
      INSERT INTO b SELECT id FROM t ORDER BY x;
    END;
    SELECT * FROM a; SELECT * FROM b`));

test("threads hand their state to one that spills", () => {
  const path = folderWith({ "t.jsonl": sample(6000) });
  const sql = `${TABLE}; SELECT k, SUM(x), COUNT(DISTINCT g) FROM t GROUP BY k; SELECT id, tags FROM t ORDER BY g`;
  const run = (...flags) =>
    spawnSync(process.execPath, ["dist/cli.js", ...command(sql, path), "--threads", "2", ...flags], {
      encoding: "utf8",
    });
  expect(run("--memory", "32KB")).toMatchObject({ status: 0, stdout: run().stdout });
});

test("tables that are looked up in batches spill too", () => {
  const query = `SELECT COUNT(*), SUM(n), SUM(d), LAST_VALUE(a) FROM (
    SELECT a, COUNT(*) AS n, COUNT(DISTINCT b) AS d FROM (
      SELECT DISTINCT a.g * 100 + b.id / 2 AS a, MOD(a.id, 2) AS b FROM t a, t b WHERE b.id < 40) GROUP BY a)`;
  return expectSameWhenSpilled(query, [], "2MB");
});

for (const dialect of ["flink", "spark"])
  fuzz(
    `random ${dialect} queries give the same rows beyond memory`,
    25,
    fc.asyncProperty(
      fc.oneof(randomQuery(dialect, "json"), { arbitrary: randomQuery(dialect, "json", true), weight: 3 }),
      rows,
      async (sql, given) => {
        const path = folderWith({ "t.jsonl": given.map((row) => `${JSON.stringify(row)}\n`).join("") });
        const argv = ["run", `--execute=${sql}`, ...command(sql, path).slice(3), "--on-error", "skip"];
        const expected = await rowkiln(argv);
        expect(expected.status).not.toBe(2);
        expect(await rowkiln([...argv, "--memory", "1KB"])).toEqual(expected);
      },
    ),
  );

function spillingProcess(sql) {
  const path = folderWith({ "t.jsonl": SAMPLE });
  mkdirSync(path("tmp"));
  const argv = ["dist/cli.js", ...command(`${TABLE}; ${sql}`, path), "--memory", "1MB"];
  return { argv, env: { ...process.env, TMPDIR: path("tmp") }, leftOver: () => readdirSync(path("tmp")) };
}

test("a disk that takes no more is a clear error, and nothing is left on it", () => {
  const { argv, env, leftOver } = spillingProcess(
    "SELECT a.k, b.id FROM t a, t b WHERE b.id < 100 ORDER BY b.x",
  );
  const limited = ["-c", 'ulimit -f 1024; exec "$@"', "sh", process.execPath, ...argv];
  expect(spawnSync("sh", limited, { env, encoding: "utf8" })).toMatchObject({
    ...refusal("(TMPDIR names another folder): the file is larger than the system allows"),
    stdout: "",
  });
  expect(leftOver()).toEqual([]);
});

test.each([
  ["SIGINT", [130, null]],
  ["SIGTERM", [null, "SIGTERM"]],
])("%s stops a run while it reads its state back, and nothing is left", async (signal, ending) => {
  // The sorted rows give so many that only the signal ends the run.
  const { argv, env, leftOver } = spillingProcess(
    `SELECT k, n FROM (SELECT a.k FROM t a, t b WHERE b.id < 20 ORDER BY b.x LIMIT 60000)
      CROSS JOIN UNNEST(SPLIT(REPEAT('a,', 100000), ',')) AS u(n)`,
  );
  const child = spawn(process.execPath, argv, { env, stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => child.kill("SIGKILL"));
  await once(child.stdout, "data");
  child.stdout.resume();
  child.kill(signal);
  expect(await once(child, "exit")).toEqual(ending);
  expect(leftOver()).toEqual([]);
});

test.each(["0", "12", "lots", "1PB"])("--memory %s is refused", async (size) => {
  expect(await rowkiln(["run", "-e", "SELECT 1", "--memory", size])).toMatchObject(
    refusal("--memory takes a size", 2),
  );
});
