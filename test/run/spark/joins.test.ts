// Joins, OVER and UNION under `run --engine spark`, without Java.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { useStandIn } from "../../support/spark-stand-in.js";

// Hundreds of tasks run in this process, and the memory of the kernels would cost each a garbage collection.
beforeAll(() => void vi.stubGlobal("WebAssembly", undefined));
afterAll(() => vi.unstubAllGlobals());
afterEach(() => vi.restoreAllMocks());

const COLUMNS = "(id INT, k INT, s STRING, x DOUBLE, tags ARRAY<INT>, text STRING)";
const NAMES = ["a", "b", "c"];
const TABLES = NAMES.map((name) => `CREATE TABLE ${name} ${COLUMNS};`).join(" ");
const TYPED = `(SELECT CONCAT('n=', text, ';s=', s) AS pairs, MAP['k', k] AS m, CAST(id AS DECIMAL(30, 20)) AS d,
  TIMESTAMPADD(DAY, id, TIMESTAMP '2024-01-01 00:00:00') AS ts, 9007199254740990 + id AS big, ENCODE(text, 'UTF-8') AS bytes FROM a)`;
const SHUFFLED = { splitSize: 1500, broadcastSize: -1 };
const BROADCAST = { splitSize: 1500, broadcastSize: 1e6 };

/** Keys repeat, some are NULL, and each table has some of its own. Every seventh `text` is no number. */
function rowsOf(count, shift) {
  const orNull = (i, period, value) => ((i + shift) % period === 0 ? null : value);
  return Array.from({ length: count }, (_, i) => ({
    id: i,
    k: orNull(i, 9, ((i * 7) % 17) + shift),
    s: orNull(i, 11, ["東京", "", "x".repeat(130), "oslo", "\ud800", `only ${shift}`][(i * 5 + shift) % 6]),
    x: orNull(i, 8, (i % 5) / 2),
    tags: orNull(i, 10, [i % 3, null].slice(i % 2)),
    text: i % 7 === 3 ? "bad" : `${i}`,
  }));
}
const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");
const FILES = {
  "a.jsonl": jsonLines(rowsOf(40, 0)),
  "b.jsonl": jsonLines(rowsOf(30, 3)),
  "c.jsonl": jsonLines(rowsOf(12, 7)),
};

async function runBoth(sql, { splitSize, broadcastSize }, { files = FILES, flags = [] }) {
  const at = folderWith(files);
  const inputs = NAMES.map((name) => `--input=${name}=${at(`${name}.jsonl`)}`);
  const argv = ["run", "-e", TABLES + sql, ...inputs, "--format=jsonl", ...flags];
  const jobs = useStandIn(splitSize, broadcastSize);
  return {
    local: await rowkiln(argv),
    remote: await rowkiln([...argv, "--engine=spark", "--master=local"]),
    jobs,
  };
}

async function expectLocalResult(sql, sizes, { status = 0, ...options } = {}) {
  const { local, remote, jobs } = await runBoth(sql, sizes, options);
  expect(local.status, local.stderr).toBe(status);
  // A statement that fails on a cluster prints no rows.
  expect(remote).toEqual(status === 0 ? local : { ...local, stdout: "" });
  return { local, jobs };
}

describe("random queries give a local run's rows, in their order", () => {
  const equality = fc.constantFrom(
    "l.k = r.k",
    "l.s = r.s",
    "l.s = r.s AND l.k = r.k",
    "l.k <=> r.k",
    "l.x = r.x AND l.k + 1 = r.id",
    "l.tags = r.tags AND l.k = r.k",
    "(l.k = r.k AND l.x > 1 OR l.k = r.k AND r.id < 9)",
  );
  const condition = fc.oneof(
    { weight: 6, arbitrary: equality },
    { weight: 3, arbitrary: equality.map((each) => `${each} AND l.id < r.id`) },
    fc.constant("l.id > 5 * r.id + 20"),
  );
  const kind = fc.constantFrom("INNER", "LEFT", "RIGHT", "FULL");
  const window = fc
    .constantFrom("s", "k", "x, k", "tags", "s, x, k")
    .map((keys) => `PARTITION BY ${keys} ORDER BY x`);
  const { rows } = fc.letrec((tie) => {
    const of = (write, ...parts) => fc.tuple(...parts).map((values) => `(${write(...values)})`);
    const [own, other] = [tie("rows"), tie("rows")];
    const withId = (id) => `SELECT ${id} AS id, k, s, x, tags`;
    return {
      rows: fc.oneof(
        { maxDepth: 2, depthSize: "large" },
        fc.constantFrom(...NAMES, "(SELECT * FROM c WHERE id < 0)"),
        {
          weight: 4,
          arbitrary: of(
            (l, type, r, on) =>
              `SELECT l.id, COALESCE(r.k, l.k) AS k, r.s, l.x, r.tags FROM ${l} l ${type} JOIN ${r} r ON ${on}`,
            own,
            kind,
            other,
            condition,
          ),
        },
        of(
          (l, type, r, on) => `SELECT l.* FROM ${l} l LEFT ${type} JOIN ${r} r ON ${on}`,
          own,
          fc.constantFrom("SEMI", "ANTI"),
          other,
          condition,
        ),
        of(
          (l, value, r, on) => `${withId(value(r, on))} FROM ${l} l`,
          own,
          fc.constantFrom(
            (r, on) => `CAST(EXISTS (SELECT 1 FROM ${r} r WHERE ${on}) AS INT)`,
            (r) => `CAST(k IN (SELECT k FROM ${r} r) AS INT)`,
            (r) => `CAST(k IN (SELECT k FROM ${r} r WHERE r.s = l.s) AS INT)`,
            (r, on) => `(SELECT MAX(r.id) FROM ${r} r WHERE ${on})`,
            (r) => `(SELECT MIN(k) FROM ${r} r)`,
          ),
          other,
          condition,
        ),
        of(
          (t, call, over) => `${withId(`CAST(${call} OVER (${over}) AS INT)`)} FROM ${t} t`,
          own,
          fc.constantFrom("LAG(id)", "SUM(id)", "ROW_NUMBER()"),
          window,
        ),
        of(
          (t, call, over) => `SELECT * FROM ${t} t QUALIFY ${call}() OVER (${over}) <= 2`,
          own,
          fc.constantFrom("RANK", "ROW_NUMBER"),
          window,
        ),
        of(
          (t) => `SELECT FIRST(id) AS id, k, s, MAX(x) AS x, LAST(tags) AS tags FROM ${t} t GROUP BY k, s`,
          own,
        ),
        of(
          (t, order) => `SELECT * FROM ${t} t ORDER BY ${order} LIMIT 20`,
          own,
          fc.constantFrom("x", "s DESC"),
        ),
      ),
    };
  });
  const query = fc.constantFrom(
    (t) => `SELECT * FROM ${t} t`,
    (t) => `SELECT * FROM ${t} t LIMIT 25`,
    (t) => `SELECT s, COUNT(*), COLLECT_LIST(id) FROM ${t} t GROUP BY s`,
    (t) => `SELECT id, s, tags FROM ${t} t ORDER BY k`,
  );
  const cases = fc.sample(
    fc.tuple(
      query,
      rows.filter((text) => text.length > 40),
      fc.constantFrom(SHUFFLED, SHUFFLED, BROADCAST),
    ),
    { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 12) },
  );
  test.each(cases.map(([write, from, sizes]) => [write(from), sizes]))("%s, with %j", (sql, sizes) =>
    expectLocalResult(sql, sizes, { flags: ["--dialect=spark"] }),
  );
});

describe("where every join is shuffled", () => {
  const sizes = SHUFFLED;
  test.each([
    "SELECT a.id, b.id, c.id FROM a FULL JOIN b ON a.k = b.k AND a.id > b.id FULL JOIN c ON b.k = c.k AND b.s = c.s",
    "SELECT g.k, g.n, a.id FROM (SELECT k, COUNT(*) AS n FROM b GROUP BY k) g LEFT JOIN a ON g.k = a.k",
    "SELECT id FROM a WHERE k NOT IN (SELECT k FROM b WHERE k > 0) OR k NOT IN (SELECT k FROM c)",
    "WITH g AS (SELECT k, SUM(id) AS n FROM a GROUP BY k) SELECT * FROM g WHERE n > (SELECT AVG(n) FROM g)",
    "SELECT id, s FROM a WHERE id < 9 UNION ALL SELECT COUNT(*), 'all' FROM c UNION ALL SELECT k, s FROM b UNION ALL SELECT -id, s FROM a",
    `WITH e AS (SELECT id, k, UPPER(s) AS s FROM a WHERE id > 5)
     SELECT id, s FROM e WHERE k > 3 UNION ALL SELECT k, s FROM e UNION ALL SELECT MAX(id), s FROM e GROUP BY s`,
    "SELECT k FROM a EXCEPT SELECT k FROM c; SELECT k FROM a INTERSECT ALL SELECT k FROM b",
    "SELECT l.id, b.id FROM (SELECT * FROM a LIMIT 15) l FULL JOIN b ON l.k = b.k",
    "SELECT COUNT(*) FROM (SELECT a.id FROM a FULL JOIN b ON a.k = b.k LIMIT 1000)",
    "SELECT id, SUM(k) OVER (ORDER BY x) FROM a",
    `CREATE TABLE m (k INT, name STRING); INSERT INTO m VALUES (3, 'three'), (99, 'none'), (4, NULL);
     SELECT a.id, name FROM a FULL JOIN m ON a.k = m.k; SELECT * FROM m WHERE k IN (SELECT k FROM b)`,
    "SELECT v.n, a.id FROM (VALUES (1), (2), (50)) v(n) LEFT JOIN a ON v.n = a.k",
    `SELECT KEYVALUE(l.pairs, ';', '=', 'n'), STR_TO_MAP(r.pairs, ';', '=')['s'], r.m, r.d, r.bytes, l.d
     FROM ${TYPED} l RIGHT JOIN ${TYPED} r ON l.ts = r.ts + INTERVAL '20' DAY AND l.big = r.big + 20 AND l.d > r.d`,
  ])("%s", (sql) => expectLocalResult(sql, sizes));

  test.each([
    `WITH RECURSIVE r(n, depth) AS (SELECT k, 0 FROM c WHERE id < 3
       UNION ALL SELECT b.k, depth + 1 FROM r JOIN b ON r.n = b.id WHERE depth < 4)
     SELECT r.*, a.s FROM r JOIN a ON r.n = a.id`,
    "SELECT a.id, top.id FROM a, LATERAL (SELECT id FROM b WHERE b.k = a.k ORDER BY x LIMIT 1) top",
    "SELECT id, (k, s) NOT IN (SELECT k, s FROM c), EXISTS (SELECT 1 FROM c WHERE id > 3) FROM a",
    "SELECT a.id, tag, c.id FROM (SELECT * FROM a LATERAL VIEW explode(tags) AS tag) a JOIN c ON tag = c.id",
  ])("%s", (sql) => expectLocalResult(sql, sizes, { flags: ["--dialect=spark"] }));

  test("a user's function gives keys and stored values", () => {
    const at = folderWith({ "half.ts": "export const half = (n: number): number => Math.floor(n / 2);" });
    const sql = `CREATE FUNCTION half AS '${at("half.ts")}#half';
      SELECT half(b.k), half(a.id) FROM a FULL JOIN b ON half(a.id) = half(b.k) ORDER BY half(b.k)`;
    return expectLocalResult(sql, sizes, { flags: ["--format=table"] });
  });

  test("a row that has no match doesn't fail", () =>
    expectLocalResult("SELECT CAST(a.text AS INT) FROM a JOIN b ON a.id = 7 * b.id", sizes));

  const FAILING =
    "SELECT CAST(a.text || LEFT(c.text, 0) AS INT), c.id FROM a FULL JOIN c ON a.id = c.id + 20";
  test("a row that fails after its join has its line", async () => {
    const { local } = await expectLocalResult(FAILING, sizes, { status: 1 });
    expect(local.stderr).toContain("a.jsonl:25 error[bad-row]");
  });

  test("a skipped row leaves its match unmatched, and is kept", async () => {
    const rejects = folderWith()("rejects.jsonl");
    await expectLocalResult(FAILING, sizes, { flags: ["--on-error=skip", "--rejects", rejects] });
    expect(readFileSync(rejects, "utf8")).toMatch(/^.*"line":25.*\n.*"line":32.*\n$/);
  });

  test("a skipped row doesn't count towards a LIMIT before the join", () =>
    expectLocalResult(
      "SELECT CAST(text AS INT) FROM (SELECT * FROM a LIMIT 20) WHERE id IN (SELECT id FROM b)",
      sizes,
      { flags: ["--on-error=skip"] },
    ));

  test("a bad record of a table on both sides is reported once", () =>
    expectLocalResult("SELECT l.id, r.id FROM a l JOIN a r ON l.id = r.k", sizes, {
      files: { ...FILES, "a.jsonl": FILES["a.jsonl"].replaceAll('"x":0,', '"x":,') },
      flags: ["--on-error=skip"],
    }));

  test("a subquery that gives two rows fails", () =>
    expectLocalResult("SELECT (SELECT b.id FROM b WHERE b.k = a.k) FROM a", sizes, { status: 1 }));
});

test.each(["fail", "skip"])(
  "a key takes the decimal mark that another column shows, under --on-error %s",
  async (mode) => {
    const lines = Array.from(
      { length: 400 },
      (_, i) => `${i === 350 ? "1,250" : i};${i === 300 ? "2,5" : 2}\n`,
    );
    const path = folderWith({ "prices.csv": lines.join("") });
    const sql = `CREATE TABLE prices (n DOUBLE, price DOUBLE)
      WITH ('connector' = 'filesystem', 'path' = '${path("prices.csv")}', 'format' = 'csv', 'csv.field-delimiter' = ';');
    SELECT n, price, m FROM prices LEFT JOIN (SELECT x + 0.25 AS m FROM c) ON n = m`;
    const { local } = await expectLocalResult(sql, SHUFFLED, { flags: ["--on-error", mode] });
    expect(local.stdout).toContain('"m":1.25}');
  },
);

test("a random key finds its match", async () => {
  const sql = "SELECT COUNT(*) FROM (SELECT RAND_INTEGER(30) AS r FROM a) JOIN b ON r = b.id";
  const { local } = await expectLocalResult(sql, SHUFFLED);
  expect(local.stdout).toContain(":40}");
});

describe("no task holds a large table", () => {
  const rows = Array.from({ length: 3000 }, (_, id) => ({
    id,
    k: (id * 7919) % 300,
    s: `text number ${id}`,
  }));
  const files = { ...FILES, "a.jsonl": jsonLines(rows), "b.jsonl": jsonLines(rows.toReversed()) };
  const sizes = { splitSize: 15_000, broadcastSize: 5000 };
  const sizeOf = (frames) => frames.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const expectSmallTasks = (jobs) =>
    expect(Math.max(...jobs.flatMap(({ inputs }) => inputs.map(sizeOf)))).toBeLessThan(
      files["a.jsonl"].length / 3,
    );

  test.each([
    "SELECT a.s, b.s FROM a FULL JOIN b ON a.id = b.id + 1500",
    "SELECT s, ROW_NUMBER() OVER (PARTITION BY k ORDER BY id DESC) FROM a",
  ])("in %s", async (sql) => {
    const { jobs } = await expectLocalResult(sql, sizes, { files });
    expectSmallTasks(jobs);
  });

  test("where all rows share the first key of their partition, at the cost of their order", async () => {
    const sql = "SELECT id, SUM(id) OVER (PARTITION BY id < 0, k), s FROM a";
    const { local, remote, jobs } = await runBoth(sql, sizes, { files });
    expect(remote.stdout.split("\n").sort()).toEqual(local.stdout.split("\n").sort());
    expect(remote.stderr).toContain("warning[spark]: too many rows share the first key");
    expectSmallTasks(jobs);
  });

  test("but a small one goes to all, and the other is read once", async () => {
    const { jobs } = await expectLocalResult("SELECT a.s, c.s FROM a JOIN c ON a.k = c.k", sizes, { files });
    expect(jobs.map(({ inputKinds }) => inputKinds)).toEqual([["files"], ["broadcast", "files"]]);
  });
});
