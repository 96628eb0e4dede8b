// `run --engine spark` without Java. test/integration/spark.test.ts has the real cluster.
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { gzipSync } from "node:zlib";
import { afterEach, describe, expect, test, vi } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { framesOfTask, useStandIn } from "../../support/spark-stand-in.js";
import { filesOf, QUERIES, TABLE, withBadRow } from "../../support/split-files.js";

const FILES = filesOf(4000);
const ON_SPARK = ["--engine", "spark", "--master", "local"];

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

const run = (sql, path, ...flags) =>
  rowkiln(["run", "-e", TABLE + sql, "--input", `t=${path}`, "--format", "csv", ...flags]);

async function expectLocalResult(sql, path, ...flags) {
  const jobs = useStandIn();
  const local = await run(sql, path, ...flags);
  expect(local.status, local.stderr).toBe(0);
  expect(await run(sql, path, ...flags, ...ON_SPARK)).toEqual(local);
  return jobs;
}

const fileNamed = (name, text = FILES[name]) => folderWith({ [name]: text })(name);

describe("gives a local run's rows, in their order,", () => {
  test.each(QUERIES)("for %s", (sql) => expectLocalResult(sql, fileNamed("plain.csv")));

  test.each([
    "SELECT usr, COUNT(*) AS c FROM v GROUP BY usr HAVING SUM(n) > 50 ORDER BY c DESC LIMIT 40",
    "SELECT c, COUNT(*), MIN(usr) FROM (SELECT usr, SUM(n) AS c FROM v GROUP BY usr) GROUP BY c",
    "SELECT COUNT(*) FROM (SELECT DISTINCT usr, city FROM v)",
    "SELECT usr FROM (SELECT usr, MAX(n) AS top FROM v GROUP BY usr LIMIT 700) WHERE top > 80",
    "SELECT id, CAST(n AS DOUBLE) * -0e0, STR_TO_MAP(usr) FROM (SELECT * FROM v LIMIT 2500 OFFSET 7) LIMIT 2000 OFFSET 900",
    "SELECT id FROM v LIMIT 0",
    "SELECT n, LISTAGG(usr), ARRAY_AGG(DISTINCT city), FIRST_VALUE(id), LAST_VALUE(id), COLLECT(city) FROM v GROUP BY n",
    "SELECT city, usr, MIN(id) FROM v GROUP BY ROLLUP (city, usr)",
    `CREATE VIEW timed AS SELECT n, TIMESTAMPADD(SECOND, id, TIMESTAMP '2024-01-01 00:00:00') AS ts FROM v;
     SELECT window_start, SUM(n) FROM TABLE(HOP(TABLE timed, DESCRIPTOR(ts), INTERVAL '5' SECOND, INTERVAL '1' MINUTE))
     GROUP BY window_start, window_end`,
    "SELECT usr, RANK() OVER (ORDER BY SUM(n)) FROM v GROUP BY usr",
  ])("for %s", (sql) => expectLocalResult(sql, fileNamed("rows.jsonl")));

  test.each(QUERIES.slice(0, 2))("where cells have line breaks, for %s", async (sql) => {
    const jobs = await expectLocalResult(sql, fileNamed("quoted.csv"));
    expect(jobs.filter(({ takes }) => takes.kind === "files").length).toBeGreaterThan(1);
  });

  test("where the header is longer than what a task sees of it", () =>
    expectLocalResult(
      QUERIES[3],
      fileNamed("wide.csv", `id,attrs,${"x".repeat(6000)}\n${"1,user=a;n=91,\n".repeat(9000)}`),
    ));

  test("for a folder of large, small and empty files", async () => {
    const table = TABLE.replace("STRING)", "STRING) WITH ('format' = 'csv')");
    const small = { "a.csv": "id,attrs\n1,n=1", "b.csv": "", "c/d.csv": "attrs,id\nn=2,2\n", _SUCCESS: "x" };
    const folder = folderWith({ ...small, "e.csv": FILES["plain.csv"], "f.csv": "3,n=3\n" })();
    const argv = ["run", "-e", `${table} SELECT id, n FROM v`, "--input", `t=${folder}`];
    const jobs = useStandIn();
    expect(await rowkiln([...argv, "--format=tsv", ...ON_SPARK])).toEqual(
      await rowkiln([...argv, "--format=tsv"]),
    );
    expect(jobs[0].reports).toHaveLength(2 + Math.ceil(Buffer.byteLength(FILES["plain.csv"]) / 30_000));
  });

  test.each([QUERIES[1], QUERIES[3]])("for no rows, for %s", (sql) =>
    expectLocalResult(sql, fileNamed("none.csv", "")),
  );

  const numbered = (row) => Array.from({ length: 9000 }, (_, i) => row(i));
  test.each(
    Object.entries({
      "packed.csv.gz": gzipSync(FILES["plain.csv"]),
      "packed-in-secret.csv": gzipSync(FILES["plain.csv"], { level: 0 }),
      "padded.csv.gz": Buffer.concat([gzipSync(FILES["plain.csv"]), Buffer.alloc(300_000)]),
      "wide.csv": Buffer.from(FILES["plain.csv"], "utf16le"),
      "returns.csv": FILES["plain.csv"].replaceAll("\n", ""),
      "titled.csv": `Report\n\nid;attrs\n${numbered((i) => (i % 500 ? `${i};n=${i}` : ";")).join("\n")}`,
      "long-lines.csv": `1,user=${"a".repeat(100_000)}\n2,n=2\n3,user=${"b".repeat(100_000)}`,
      "array.json": JSON.stringify(
        numbered((id) => ({ id, attrs: `n=${id}` })),
        null,
        1,
      ),
    }),
  )("for %s", (name, bytes) => expectLocalResult("SELECT * FROM v", fileNamed(name, bytes)));

  test("where one row settles what the commas of later numbers mean", () =>
    expectLocalResult(
      "CREATE TABLE u (x DOUBLE, id INT); SELECT SUM(x), COUNT(id) FROM u",
      "unread.csv",
      `--input=u=${fileNamed("u.csv", `x;id\n${numbered((i) => `${i === 50 ? "1,5" : i < 50 ? 1000 : "1,250"};${i}`).join("\n")}`)}`,
    ));

  test("with parameters, and a function that imports another file", () => {
    const at = folderWith({
      "shout.ts":
        'import { MARK } from "./mark.js"; export const shout = (text: string): string => text + MARK;',
      "mark.ts": 'export const MARK = "!";',
    });
    return expectLocalResult(
      `CREATE FUNCTION shout AS '${at("shout.ts")}#shout' LANGUAGE TYPESCRIPT;
       SELECT shout(usr), COUNT(*) FROM v WHERE n > :least GROUP BY usr LIMIT :most`,
      fileNamed("plain.csv"),
      "--param=least=40",
      "--param=most=900",
    );
  });

  test("with a function whose results the sorted rows carry", () => {
    const at = folderWith({ "shout.ts": 'export const shout = (text: string): string => text + "!";' });
    return expectLocalResult(
      `CREATE FUNCTION shout AS '${at("shout.ts")}#shout';
       SELECT shout(usr), id FROM (SELECT * FROM v ORDER BY n, id)`,
      fileNamed("plain.csv"),
    );
  });

  test("for a statement set of which only one statement reads a file", () =>
    expectLocalResult(
      `CREATE TABLE a (n BIGINT); CREATE TABLE b (n BIGINT); CREATE TABLE c (n BIGINT);
       EXECUTE STATEMENT SET BEGIN
         INSERT INTO a SELECT 1; INSERT INTO b SELECT SUM(n) FROM v; INSERT INTO c SELECT 3;
       END;
       SELECT * FROM a; SELECT * FROM b; SELECT * FROM c`,
      fileNamed("plain.csv"),
    ));

  test("for a script that goes on with a table in memory", () =>
    expectLocalResult(
      `CREATE TABLE totals (city STRING, n BIGINT);
       INSERT INTO totals SELECT city, SUM(n) FROM v GROUP BY city;
       SELECT * FROM totals UNION ALL SELECT 'all', SUM(n) FROM totals`,
      fileNamed("plain.csv"),
      "--format=table",
    ));
});

test("no task holds all the groups, even where they are sorted", async () => {
  const sql = "SELECT id, COUNT(*) AS c FROM v GROUP BY id ORDER BY c DESC LIMIT 5";
  const [, merge, , last] = await expectLocalResult(sql, fileNamed("plain.csv"));
  const sizes = merge.reports.map(({ bytes }) => bytes);
  expect(Math.max(...sizes) / sizes.reduce((a, b) => a + b)).toBeLessThan(0.3);
  expect(last.inputs.flat().reduce((sum, { bytes }) => sum + bytes.length, 0)).toBeLessThan(2000);
});

test("a LIMIT stops the job, and isn't failed by a later row", async () => {
  const path = fileNamed("plain.csv", withBadRow(FILES["plain.csv"]).text);
  const [read] = await expectLocalResult("SELECT n FROM v", path, "--limit=1000");
  expect(read.reports.length).toBeLessThan(read.inputs.length);
  await expectLocalResult("SELECT n FROM v LIMIT 3000", path);
});

test.each(Object.keys(FILES))(
  "a bad row in %s gives its line, and leaves the output as it was",
  async (name) => {
    const { text, line } = withBadRow(FILES[name]);
    const at = folderWith({ [name]: text, "out.txt": "old" });
    useStandIn();
    const result = await run(QUERIES[1], at(name), "--output", at("out.txt"), ...ON_SPARK);
    expect(result).toEqual(await run(QUERIES[1], at(name)).then((local) => ({ ...local, stdout: "" })));
    expect(result.stderr).toContain(`${name}:${line} error[bad-row]`);
    expect([readdirSync(at()).length, readFileSync(at("out.txt"), "utf8")]).toEqual([2, "old"]);
  },
);

test("skipped rows are counted and kept as in a local run", async () => {
  const at = folderWith({ "t.csv": FILES["quoted.csv"].replaceAll("n=96", "n=x") });
  const flags = ["--on-error=skip", "--rejects", at("rejects.jsonl")];
  await expectLocalResult(QUERIES[1], at("t.csv"), flags[0]);
  await run(QUERIES[1], at("t.csv"), ...flags);
  const local = readFileSync(at("rejects.jsonl"), "utf8");
  await expectLocalResult(QUERIES[1], at("t.csv"), ...flags);
  expect(readFileSync(at("rejects.jsonl"), "utf8")).toBe(local);
  expect(local.split("\n")).toHaveLength(42);
});

test("a damaged file is named", async () => {
  useStandIn();
  const path = fileNamed("t.csv.gz", gzipSync(FILES["plain.csv"]).subarray(0, -100));
  const stderr = expect.stringContaining(`error[file]: can't read ${path}: it is cut off`);
  expect(await run(QUERIES[1], path, ...ON_SPARK)).toMatchObject({ status: 1, stderr });
});

test("a failure after the shuffle is reported", async () => {
  useStandIn();
  const sql = "SELECT CAST(usr AS INT), COUNT(*) FROM v GROUP BY usr";
  const path = fileNamed("plain.csv");
  expect(await run(sql, path, ...ON_SPARK)).toMatchObject({
    status: 1,
    stderr: (await run(sql, path)).stderr,
  });
});

test("tasks share one clock, draw different UUIDs, and draw the same again when retried", async () => {
  const jobs = useStandIn();
  const { stdout } = await run(
    "SELECT CURRENT_TIMESTAMP, UUID() FROM t",
    fileNamed("plain.csv"),
    ...ON_SPARK,
  );
  const rows = stdout
    .split("\n")
    .slice(1, -1)
    .map((line) => line.split(","));
  expect([0, 1].map((i) => new Set(rows.map((row) => row[i])).size)).toEqual([1, 4000]);
  const [again] = await framesOfTask(jobs[0], 2, jobs[0].inputs[2]);
  expect(stdout).toContain(again.bytes.toString());
});

test.each([
  ["SELECT RAND(7) FROM t", "the values of this RAND"],
  [
    "SELECT COUNT(*) FROM (SELECT * FROM (SELECT id FROM t UNION ALL SELECT 1) LIMIT 5)",
    "a LIMIT with no ORDER BY",
  ],
  [
    "CREATE TABLE f (x STRING) WITH ('connector' = 'faker', 'fields.x.expression' = 'a'); SELECT x FROM f",
    "`f` doesn't lie in files",
  ],
])("refuses %s", async (sql, reason) => {
  const { status, stderr } = await run(`\n${sql}`, "unread.csv", ...ON_SPARK);
  expect(stderr).toMatch(new RegExp(`^query.sql:4:\\d+ error.*can't be split over a cluster: ${reason}`));
  expect(status).toBe(2);
});

test.each([
  ["x.csv", ["--engine", "spark"], "needs --master"],
  ["x.csv", ["--master", "local"], "need --engine spark"],
  ["x.csv", ["--engine", "flink"], "one of local, spark"],
  ["x.csv", [...ON_SPARK, "--conf", "spark.cores.max"], "KEY=VALUE"],
  ["x.csv", [...ON_SPARK, "--conf", "spark.rowkiln.wait=soon"], "number of seconds"],
  ["x.csv", [...ON_SPARK, "--threads", "2"], "no effect on a cluster"],
  ["x.csv", [...ON_SPARK, "--format", "table", "--output", "file:///out"], "needs a format"],
  ["x.csv", [...ON_SPARK, "--follow"], "needs a local run"],
  ["-", ON_SPARK, "can't read stdin"],
])("explains the misuse in %s %j", async (input, flags, message) => {
  const sql = "CREATE TABLE t (line STRING) WITH ('format' = 'raw'); SELECT * FROM t";
  const result = await rowkiln(["run", "-e", sql, "--input", `t=${input}`, ...flags]);
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

describe("starting Spark", () => {
  function useSparkSubmit(script) {
    const at = folderWith({
      "bin/spark-submit": `#!/bin/sh\n${script}\n`,
      "t.csv": "1,n=1\n",
      "tmp/.keep": "",
    });
    chmodSync(at("bin/spark-submit"), 0o755);
    vi.stubEnv("SPARK_HOME", at());
    vi.stubEnv("TMPDIR", at("tmp"));
    return at;
  }
  const failure = (text) => ({ status: 1, stdout: "", stderr: expect.stringContaining(text) });

  test("says where spark-submit was looked for", async () => {
    const path = fileNamed("t.csv", "");
    vi.stubEnv("SPARK_HOME", folderWith()());
    expect(await run(QUERIES[0], path, ...ON_SPARK)).toEqual(failure("has no bin/spark-submit"));
    vi.stubEnv("SPARK_HOME", "").stubEnv("PATH", folderWith()());
    expect(await run(QUERIES[0], path, ...ON_SPARK)).toEqual(failure("not on the PATH"));
  });

  test("says that the master is down", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const master = `spark://127.0.0.1:${server.address().port}`;
    await once(server.close(), "close");
    const result = await run(
      QUERIES[0],
      useSparkSubmit("sleep 100")("t.csv"),
      "--engine=spark",
      "--master",
      master,
    );
    expect(result).toEqual(failure(`no master answers at ${master}`));
  });

  test("gives the cause and the log when spark-submit fails", async () => {
    const at = useSparkSubmit("echo 'JAVA_HOME is not set' >&2; exit 1");
    const result = await run(QUERIES[0], at("t.csv"), ...ON_SPARK);
    expect(result).toEqual(failure("spark-submit ended early: JAVA_HOME is not set"));
    expect(readFileSync(/log is in (.*)/.exec(result.stderr)[1], "utf8")).toBe("JAVA_HOME is not set\n");
  });

  test("Ctrl-C ends spark-submit, and leaves no files", async () => {
    const at = useSparkSubmit('echo $$ > "$SPARK_HOME/bin/pid"; exec sleep 100');
    const interrupt = new AbortController();
    const argv = [
      "run",
      "-e",
      TABLE + QUERIES[0],
      "--input",
      `t=${at("t.csv")}`,
      "--output",
      at("tmp/out.csv"),
    ];
    const running = rowkiln([...argv, ...ON_SPARK], { signal: interrupt.signal });
    const pid = await vi.waitFor(() => Number(/\d+/.exec(readFileSync(at("bin/pid"), "utf8"))[0]), 60_000);
    interrupt.abort();
    expect(await running).toMatchObject({ status: 130 });
    expect(() => process.kill(pid, 0)).toThrow("ESRCH");
    expect(readdirSync(at("tmp"))).toEqual([".keep"]);
  });
});
