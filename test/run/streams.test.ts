import { appendFileSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { PassThrough, Writable } from "node:stream";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { main } from "../../src/index.js";
import { jointProcessor } from "../../src/run/joint-processor.js";
// A run loads the compiler on use, which must not count against the wait for its first rows.
import "../../src/run/prepare/prepare.js";
import { folderWith, rowkiln, terminal } from "../support/cli.js";
import { refusal } from "../support/files.js";
import { jsonLines, load } from "../support/modules.js";
import { seconds, TABLES, timeAt, windowed } from "../support/streams.js";

const datagen = (columns, options) =>
  `CREATE TABLE g (${columns}) WITH (${Object.entries({ connector: "datagen", ...options }).map(([key, value]) => `'${key}' = '${value}'`)});`;

/** Starts a run that goes on until `stop()`. `shows` waits for its output to be some text. */
function background(argv, { isTTY = false } = {}) {
  const [stdout, stderr, stdin] = [
    Object.assign(terminal(), { isTTY }),
    Object.assign(terminal(), { isTTY: false }),
    new PassThrough(),
  ];
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  const ended = main(["run", ...argv], { stdout, stderr, stdin, signal: stopping.signal });
  return {
    stdin,
    shows: (text) =>
      vi.waitFor(() => expect(stderr.text + stdout.text).toEqual(text), { timeout: 20_000, interval: 20 }),
    stop: () => (stopping.abort(), ended),
  };
}

describe("--follow", () => {
  test("reads a log as it grows, is renamed and is emptied", async () => {
    const path = folderWith({ "app.csv": "id,usr\n1,ann\n2,b" });
    const { shows, stop } = background([
      "-e",
      "CREATE TABLE t (id INT, usr STRING); SELECT usr FROM t",
      "--follow",
      "--input",
      `t=${path("app.csv")}`,
      "--format",
      "csv",
    ]);
    await shows("usr\nann\n");
    renameSync(path("app.csv"), path("app.csv.1"));
    writeFileSync(path("app.csv"), "usr,id\ndee,4\n");
    appendFileSync(path("app.csv.1"), "ob\n3,cy");
    await shows("usr\nann\nbob\ncy\ndee\n");
    // It is longer than what was read before it was emptied.
    writeFileSync(path("app.csv"), "id,usr\n5,eve\n6,flo\n7,cut off");
    await shows("usr\nann\nbob\ncy\ndee\neve\nflo\n");
    expect(await stop()).toBe(0);
    await shows("usr\nann\nbob\ncy\ndee\neve\nflo\n");
  });

  function followLines(file) {
    const sql = "CREATE TABLE t (n STRING) WITH ('format' = 'raw'); SELECT n FROM t";
    return background(["-e", sql, "--follow", "--input", `t=${file}`, "--format", "csv"]);
  }

  test("reads the files that came and went between two looks, and no older one", async () => {
    const path = folderWith({ "app.log": "1\n", "app.log.1": "0\n", "app.log.lock": "" });
    const { shows } = followLines(path("app.log"));
    function rotate(text) {
      renameSync(path("app.log.1"), path("app.log.2"));
      renameSync(path("app.log"), path("app.log.1"));
      writeFileSync(path("app.log"), text);
      writeFileSync(path("app.log.lock"), text);
    }
    await shows("n\n1\n");
    ["2\n", "3\n"].forEach(rotate);
    await shows("n\n1\n2\n3\n");
    rotate("4\n");
    await shows("n\n1\n2\n3\n4\n");
  });

  test.runIf(process.platform === "linux")("warns of a file that came and went to another name", async () => {
    const path = folderWith({ "app.log": "1\n" });
    const { shows } = followLines(path("app.log"));
    await shows("n\n1\n");
    for (const text of ["2\n", "3\n"]) {
      renameSync(path("app.log"), path(`before-${text.trim()}`));
      writeFileSync(path("app.log"), text);
    }
    await shows(expect.stringMatching(/^\S+app.log warning\[rotation\]: a file came and went.*\nn\n1\n3\n$/));
  });

  test("gives a changelog, reads a joined table once, and is not held up by an idle log", async () => {
    const path = folderWith({ "a.csv": "", "b.csv": "1\n", "names.csv": "1,ann\n" });
    const sql = `CREATE TABLE a (id INT); CREATE TABLE b (id INT); CREATE TABLE names (id INT, name STRING);
      SELECT name, COUNT(*) AS n FROM (SELECT * FROM a UNION ALL SELECT * FROM b) u LEFT JOIN names USING (id) GROUP BY name`;
    const inputs = ["a", "b", "names"].flatMap((name) => ["--input", `${name}=${path(`${name}.csv`)}`]);
    const { shows } = background(["-e", sql, "--follow", ...inputs, "--format", "csv"]);
    await shows("op,name,n\n+I,ann,1\n");
    appendFileSync(path("a.csv"), "1\n");
    await shows("op,name,n\n+I,ann,1\n-U,ann,1\n+U,ann,2\n");
  });

  test("ends with a LIMIT, and refuses a folder", async () => {
    const path = folderWith({ "t.csv": "1\n2\n" });
    const follow = (input) =>
      rowkiln([
        "run",
        "-e",
        "CREATE TABLE t (id INT); SELECT id FROM t LIMIT 1",
        "--follow",
        "--input",
        `t=${input}`,
      ]);
    expect(await follow(path("t.csv"))).toEqual({ status: 0, stdout: "id\n 1\n", stderr: "" });
    expect(await follow(path())).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("is a folder or a glob"),
    });
  });
});

test("a window of processing time closes while the input is idle", async () => {
  const sql = `CREATE TABLE t (line STRING, pt AS PROCTIME()) WITH ('format' = 'raw');
    SELECT MAX(line) AS line FROM t GROUP BY TUMBLE(pt, ${seconds(0.1)})`;
  const { stdin, shows } = background(["-e", sql, "--input", "t=-", "--format", "csv"]);
  stdin.write("only\n");
  await shows("line\nonly\n");
});

test("a terminal has an updating result redrawn in place, in its order", async () => {
  const sql = `CREATE TABLE t (usr STRING) WITH ('format' = 'raw');
    SELECT usr, COUNT(*) AS n FROM t GROUP BY usr ORDER BY n DESC LIMIT 2`;
  const { stdin, shows } = background(["-e", sql, "--follow", "--input", "t=-"], { isTTY: true });
  stdin.write("ann\n");
  await shows("usr  n\nann  1\n");
  stdin.write("bo\ncy\ncy\n");
  await shows("usr  n\nann  1\n\x1b[2A\x1b[Jusr  n\n cy  2\nann  1\n");
});

test("late rows are reported, and a batch run has none", async () => {
  const stdin = [1, 30, 2, 3].map((second) => `{"ts":"${timeAt(second)}"}\n`).join("");
  const sql = `${TABLES} SELECT COUNT(*) AS n FROM ${windowed("TUMBLE", [10])} GROUP BY window_start, window_end`;
  const run = (...flags) =>
    rowkiln(["run", "-e", sql, "--input", "events=-", "--format", "csv", ...flags], { stdin });
  expect(await run()).toEqual({
    status: 0,
    stdout: "n\n1\n1\n",
    stderr: expect.stringMatching(/^warning\[late-row\]: 2 late rows/),
  });
  expect(await run("--set", "execution.runtime-mode=batch")).toEqual({
    status: 0,
    stdout: "n\n3\n1\n",
    stderr: "",
  });
});

describe("datagen", () => {
  test("generates every type within its options, and ends with its sequence", async () => {
    const table = datagen(
      "id BIGINT, n TINYINT, d DECIMAL(4, 2), s STRING, b BYTES, f BOOLEAN, x DOUBLE, t TIME, day DATE, m MAP<STRING, ARRAY<INT>>, r ROW<z FLOAT>",
      {
        "fields.id.kind": "sequence",
        "fields.id.start": "1",
        "fields.id.end": "200",
        "fields.n.min": "-1",
        "fields.n.max": "1",
        "fields.s.length": "5",
        "fields.r.null-rate": "1",
        "fields.m.value.length": "2",
      },
    );
    const { stdout, stderr } = await rowkiln(["run", "-e", `${table} SELECT * FROM g`, "--format", "jsonl"]);
    const rows = jsonLines(stdout);
    expect([stderr, rows.map(({ id }) => id)]).toEqual(["", Array.from({ length: 200 }, (_, i) => i + 1)]);
    expect(new Set(rows.map(({ n }) => n))).toEqual(new Set([-1, 0, 1]));
    for (const { s, r, m } of rows)
      expect([s.length, r, Object.values(m).map(({ length }) => length)]).toEqual([5, null, [2, 2, 2]]);
  });

  test("is a stream without number-of-rows, whose changes --limit counts", async () => {
    const { stdout } = await rowkiln([
      "run",
      "-e",
      `${datagen("id INT", {})} SELECT COUNT(*) AS n FROM g`,
      "--limit",
      "3",
      "--format",
      "csv",
    ]);
    expect(stdout).toBe("op,n\n+I,1\n-U,1\n+U,2\n");
  });

  test.each([
    [{ "fields.id.mni": "1" }, "did you mean `fields.id.min`"],
    [{ "fields.id.max": "3000000000" }, "takes an integer that fits INT"],
    [{ "fields.id.min": "2", "fields.id.max": "1" }, "'fields.id.min' is above 'fields.id.max'"],
    [{ "fields.id.kind": "sequence" }, "lacks 'fields.id.start'"],
  ])("refuses %o", async (options, message) => {
    const result = await rowkiln(["run", "-e", `${datagen("id INT", options)} SELECT * FROM g`]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

describe("a statement set", () => {
  test.each([["EXECUTE STATEMENT SET BEGIN"], ["BEGIN STATEMENT SET;"]])(
    "reads stdin once for all its INSERTs: %s",
    async (opening) => {
      const path = folderWith({ "names.csv": "2,bob\n" });
      const sql = `CREATE TABLE t (id INT) WITH ('format' = 'csv'); CREATE TABLE names (id INT, name STRING);
      CREATE TABLE both_ways (id INT) WITH ('connector' = 'filesystem', 'path' = '${path("both.csv")}');
      CREATE TABLE named (name STRING) WITH ('connector' = 'print');
      CREATE TABLE total (n INT) WITH ('connector' = 'print');
      CREATE TABLE nowhere (id INT) WITH ('connector' = 'blackhole');
      ${opening}
        INSERT INTO total SELECT SUM(id) FROM t;
        INSERT INTO both_ways SELECT id FROM t LIMIT 1;
        INSERT INTO both_ways SELECT -id FROM t;
        INSERT INTO named SELECT name FROM t JOIN names USING (id);
        INSERT INTO nowhere SELECT id FROM t;
      END;`;
      const result = await rowkiln(
        ["run", "-e", sql, "--input", "t=-", "--input", `names=${path("names.csv")}`, "--format", "csv"],
        { stdin: "1\n2\n" },
      );
      expect(result).toEqual({ status: 0, stderr: "", stdout: "n\n3\nname\nbob\n" });
      expect(readFileSync(path("both.csv"), "utf8")).toBe("id\n1\n-1\n-2\n");
    },
  );

  const ENDLESS = datagen("id INT", { "rows-per-second": 100 });
  const setOf = (...inserts) => `EXECUTE STATEMENT SET BEGIN ${inserts.join(";")}; END`;

  test.each([
    ["a file", "SELECT SUM(id) FROM t"],
    ["two files", "SELECT SUM(id) / 2 FROM (SELECT id FROM t UNION ALL SELECT id FROM u)"],
    ["a LIMIT", "SELECT CAST(COUNT(*) AS INT) FROM (SELECT id FROM g LIMIT 3)"],
    ["a join with a LIMIT", "SELECT SUM(t.id) FROM t CROSS JOIN (SELECT id FROM g LIMIT 1) AS one_row"],
    ["VALUES", "VALUES (3)"],
  ])("gives the rows of %s while another statement goes on", async (_, query) => {
    const path = folderWith({ "t.csv": "1\n2\n" });
    const sql = `${ENDLESS} CREATE TABLE t (id INT); CREATE TABLE u (id INT);
      CREATE TABLE total (n INT) WITH ('connector' = 'print');
      CREATE TABLE nowhere (id INT) WITH ('connector' = 'blackhole');
      ${setOf(`INSERT INTO total ${query}`, "INSERT INTO nowhere SELECT id FROM g")}`;
    const inputs = ["t", "u"].flatMap((table) => ["--input", `${table}=${path("t.csv")}`]);
    const { shows, stop } = background(["-e", sql, ...inputs, "--format", "csv"]);
    await shows("n\n3\n");
    expect(await stop()).toBe(0);
  });

  test("does not give the rows of a statement that has ended again after a restart", async () => {
    const sql = `CREATE TABLE t (id INT) WITH ('format' = 'csv'); SELECT SUM(id) AS n FROM t`;
    const create = (await load(sql)).createByteProcessor;
    const written = { t: "", u: "" };
    const statements = ["t", "u"].map((table) => ({
      step: { inputs: [{ table }], header: "" },
      create,
      sink: { write: (chunk) => (written[table] += Buffer.from(chunk)) },
    }));
    const first = jointProcessor(statements, ["t", "u"], {});
    first.push("t", Buffer.from("1\n2\n"));
    first.push("u", Buffer.from("10\n"));
    first.end("t");
    const second = jointProcessor(statements, ["t", "u"], { snapshot: first.snapshot() });
    second.end("t");
    second.push("u", Buffer.from("20\n"));
    second.end();
    expect(written).toEqual({ t: '{"n":3}\n', u: '{"n":30}\n' });
  });

  test("keeps the rows of two tables that go to one file as it grows", async () => {
    const path = folderWith({ "t.csv": "1\n2\n", "out.jsonl": "old\n" });
    const sql = `CREATE TABLE t (id INT); CREATE TABLE a (x INT); CREATE TABLE b (y INT);
      ${setOf("INSERT INTO a SELECT id FROM t", "INSERT INTO b SELECT id FROM t")}`;
    const outputs = ["a", "b"].flatMap((table) => ["--output", `${table}=${path("out.jsonl")}`]);
    const { stop } = background(["-e", sql, "--follow", "--input", `t=${path("t.csv")}`, ...outputs]);
    await vi.waitFor(
      () => expect(readFileSync(path("out.jsonl"), "utf8")).toBe('{"x":1}\n{"x":2}\n{"y":1}\n{"y":2}\n'),
      20_000,
    );
    expect(await stop()).toBe(0);
  });

  test("completes its files when the reader of stdout goes away", async () => {
    const rows = "1234567\n".repeat(50_000);
    const path = folderWith({ "t.csv": rows });
    const sql = `CREATE TABLE t (id INT); CREATE TABLE shown (id INT) WITH ('connector' = 'print'); CREATE TABLE kept (id INT);
      ${setOf("INSERT INTO shown SELECT id FROM t", "INSERT INTO kept SELECT id FROM t")}`;
    const stdout = new Writable({
      write: (_, __, done) => done(Object.assign(new Error(), { code: "EPIPE" })),
    });
    const flags = [
      "--input",
      `t=${path("t.csv")}`,
      "--output",
      `kept=${path("kept.csv")}`,
      "--format",
      "csv",
    ];
    expect(await main(["run", "-e", sql, ...flags], { stdout, stderr: terminal() })).toBe(0);
    expect(readFileSync(path("kept.csv"), "utf8")).toHaveLength(`id\n${rows}`.length);
  });

  test("prints a blank line between its tables", async () => {
    const sql = `CREATE TABLE a (x INT) WITH ('connector' = 'print'); CREATE TABLE b (y INT) WITH ('connector' = 'print');
      ${setOf("INSERT INTO a VALUES (1)", "INSERT INTO b VALUES (2)")}`;
    expect((await rowkiln(["run", "-e", sql])).stdout).toBe("x\n1\n\ny\n2\n");
  });

  test("refuses two tables in one folder, whose parts would have one name", async () => {
    const options = `'connector' = 'filesystem', 'path' = '${folderWith()("out")}', 'format' = 'json'`;
    const sql = `CREATE TABLE a (x INT) WITH (${options}); CREATE TABLE b (y INT) WITH (${options});
      ${setOf("INSERT INTO a VALUES (1)", "INSERT INTO b VALUES (2)")}`;
    expect(await rowkiln(["run", "-e", sql])).toMatchObject(refusal("two tables of a statement set", 2));
  });

  test("refuses to add to a table and to overwrite it", async () => {
    const sql = `CREATE TABLE a (x INT) WITH ('connector' = 'filesystem', 'path' = '${folderWith()("a.csv")}');
      ${setOf("INSERT OVERWRITE a VALUES (1)", "INSERT INTO a VALUES (2)")}`;
    expect(await rowkiln(["run", "-e", sql])).toMatchObject(refusal("both adds to", 2));
  });

  test("refuses to follow a table that another statement looks rows up in", async () => {
    const path = folderWith({ "t.csv": "1\n" });
    const sql = `CREATE TABLE t (id INT); CREATE TABLE u (id INT); CREATE TABLE shown (id INT) WITH ('connector' = 'print');
      ${setOf("INSERT INTO shown SELECT id FROM u", "INSERT INTO shown SELECT id FROM t JOIN u USING (id)")}`;
    const inputs = ["t", "u"].flatMap((table) => ["--input", `${table}=${path("t.csv")}`]);
    const result = await rowkiln(["run", "-e", sql, "--follow", ...inputs]);
    expect(result).toMatchObject(refusal("follows `u`", 2));
  });

  test.each([
    ["EXECUTE STATEMENT SET BEGIN INSERT INTO t VALUES (1);", "has no END"],
    ["BEGIN STATEMENT SET; SELECT 1; END;", "holds only INSERTs"],
    ["END;", "closes no statement set"],
  ])("refuses %s", async (sql, message) => {
    const result = await rowkiln(["run", "-e", `CREATE TABLE t (id INT); ${sql}`]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
