import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ACCESS_LOG } from "../../src/analyze/tables/log-format.js";
import { isInNetwork, parseNetwork } from "../../templates/text/networks.js";
import { folderWith, rowkiln } from "../support/cli.js";
import { refusal, runOn, selectAll } from "../support/files.js";
import { evaluate, generate, jsonLines, load, pushBytes } from "../support/modules.js";

const APP = `boot ts=2026-01-05T11:00:01.250+01:00 level=info msg="a \\"b\\"" ms=12 line=7

level=error ms= ms2=5
`;
const ACCESS = `::1 - ada l [05/Jan/2026:10:00:01 +0100] "GET /a b HTTP/1.1" 200 - "-" "say \\"hi\\"" 0.003
10.0.0.7 - - [05/Jan/2026:10:00:02 +0000] "\\x16\\x03" 400 5
`;
const regex = (pattern) => `'format' = 'regex', 'regex.pattern' = '${pattern}'`;

describe("a declared log", () => {
  // prettier-ignore
  test.each([
    ["ts TIMESTAMP_LTZ(3), msg STRING, ms INT", "'format' = 'logfmt'", APP, [["2026-01-05 10:00:01.25", 'a "b"', 12], [null, null, null]]],
    ["u STRING, d DATE, n INT", "'format' = 'keyvalue', 'keyvalue.pair-delimiter' = '\\t', 'keyvalue.separator' = ':', 'keyvalue.quote' = '', 'keyvalue.date-format' = 'd.M.yyyy', 'keyvalue.missing-values' = '-'", 'd:1.2.2026\tu:"a:b\tn:-\n', [['"a:b', "2026-02-01", null]]],
    ["user_id INT, note STRING", regex("^(x|y)(?<user_id>\\d+)(?: (?P<note>.*))?"), "x1 é\ny2\n", [[1, "é"], [2, null]]],
    ["n INT, l STRING", `${regex("(?<n>\\d+)")}, 'regex.line-column' = 'l'`, "a1\nb\n", [[1, "a1"], [null, "b"]]],
    ["`user` STRING, `time` TIMESTAMP_LTZ(0), target STRING, protocol STRING, `bytes` INT, referer STRING, agent STRING", "'format' = 'access-log'", ACCESS, [
      ["ada l", "2026-01-05 09:00:01", "/a b", "HTTP/1.1", null, null, 'say \\"hi\\"'],
      [null, "2026-01-05 10:00:02", null, null, 5, null, null],
    ]],
    ["h ROW<n INT>, l STRING", "'format' = 'json-log'", '{"h":{"n":1},"l":[1]}\npanic\n', [[{ n: 1 }, "[1]"], [null, null]]],
  ])("(%s) WITH (%s) gives its rows in every way", async (columns, options, text, rows) => {
    const sql = selectAll(columns, options);
    expect(await runOn(sql, "t.log", text, ["--no-optimize"])).toMatchObject({ status: 0, stderr: "", rows });
    const code = await generate(sql);
    for (const module of [evaluate(code), evaluate(code, { WebAssembly: null })])
      expect(jsonLines(pushBytes(module, text)).map(Object.values)).toEqual(rows);
    expect(code).not.toMatch(/function decode\(.*\n +return \(\(\) =>/);
    const { run, decode } = evaluate(code);
    const decoded = text.match(/.+\n/g).map((line) => decode(Buffer.from(line)));
    expect(run(decoded).map(Object.values)).toEqual(rows);
  });

  test.each([
    ["n INT", "'format' = 'logfmt'", 't.log:2 error[bad-row]: column `n`: "x" is not a valid INT', 1],
    ["m INT NOT NULL", "'format' = 'logfmt'", "`m` is NOT NULL", 1],
    ["n STRING", regex("(?<n>\\d)"), `t.log:2 error[bad-row]: "n=x" doesn't match 'regex.pattern'`, 1],
    ["status INT", "'format' = 'access-log'", "doesn't match the common or combined log format", 1],
    ["stats INT", "'format' = 'access-log'", "did you mean `status`?", 2],
    ["n INT", "'format' = 'regex'", "needs a 'regex.pattern'", 2],
    ["n INT", regex("(?<n>"), "this regex can't be used", 2],
    ["n ARRAY<INT>", "'format' = 'logfmt'", "declare it as STRING", 2],
    ["n STRING", "'format' = 'logfmt', 'keyvalue.quote' = ''", "the table's format is logfmt", 0],
  ])("(%s) WITH (%s) is reported", async (columns, options, text, status) => {
    expect(await runOn(selectAll(columns, options), "t.log", "n=1\nn=x\n")).toMatchObject(
      refusal(text, status),
    );
  });

  test("skips a line that doesn't match, even where no column is read", async () => {
    const sql = `CREATE TABLE t (n INT) WITH (${regex("(?<n>\\d)")}); SELECT COUNT(*) FROM t`;
    expect(await runOn(sql, "t.log", "1\nx\n2\n", ["--on-error", "skip"])).toMatchObject({
      ...refusal("skipped 1 bad row", 0),
      rows: [[2]],
    });
  });

  test.each([
    ["'format' = 'logfmt'", "a=yes\n== b ==\nx=1\npanic\n-\n=1 x=\nx =1\nx=1\na=yes\n"],
    [
      "'format' = 'keyvalue', 'keyvalue.pair-delimiter' = ';', 'keyvalue.separator' = '->'",
      "a->yes\n->b\nx->1\nx-1\n;\n-;x->\nx;->1\nx->1\na->yes\n",
    ],
    [
      "'format' = 'keyvalue', 'keyvalue.pair-delimiter' = ', ', 'keyvalue.separator' = ' '",
      "a yes\nb, c\nx 1\nx\n, \nb, x \n 1\nx 1\na yes\n",
    ],
  ])("WITH (%s) has a bad row for each line without a pair, under a filter too", async (options, text) => {
    const sql = `CREATE TABLE t (a STRING) WITH (${options}); SELECT COUNT(*) FROM t`;
    for (const [where, count] of [
      ["", 6],
      [" WHERE a = 'yes'", 2],
    ]) {
      const { stderr, rows } = await runOn(sql + where, "t.log", text, ["--on-error", "skip"]);
      expect([stderr.match(/(?<=t\.log:)\d+(?=.*has no pair)/g), rows]).toEqual([["2", "4", "7"], [[count]]]);
      expect(stderr).toContain("skipped 3 bad rows");
    }
  });

  test("skips blank lines", async () => {
    const sql = selectAll("n INT", "'format' = 'logfmt'");
    expect((await runOn(sql, "t.log", "n=1\n  \n\t\n\n-\n")).rows).toEqual([[1], [null]]);
  });

  test("reads an access log on bytes, with the fields that its whole pattern gives", async () => {
    const names = [
      "client",
      "user",
      "time",
      "method",
      "target",
      "protocol",
      "status",
      "bytes",
      "referer",
      "agent",
    ];
    const code = await generate(
      selectAll(names.map((name) => `\`${name}\` STRING`).join(), "'format' = 'access-log'"),
    );
    expect(code).toContain("matchAscii: ");
    const module = evaluate(code);
    const usual = ['::1 - ada [05/Jan/2026:10:00:01 +0100] "GET /a HTTP/1.1" 200 51', ' "http://b/" "c d"'];
    const edit = fc.tuple(
      fc.nat(80),
      fc.nat(1),
      fc.constantFrom("", " ", '"', "\\", '\\"', "-", "é", "[", "7"),
    );
    const property = fc.property(
      fc.constantFrom(usual[0], usual.join("")),
      fc.array(edit, { maxLength: 2 }),
      (text, edits) => {
        const line = edits.reduce(
          (each, [at, cut, put]) => each.slice(0, at) + put + each.slice(at + cut),
          text,
        );
        const found = new RegExp(ACCESS_LOG).exec(line)?.groups;
        const read = () => Object.values(jsonLines(pushBytes(module, line))[0]);
        if (found)
          expect(read()).toEqual(names.map((name) => (found[name] === "-" ? null : (found[name] ?? null))));
        else expect(read).toThrow("doesn't match");
      },
    );
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test("compiles to one key scan, behind the search for a filter's text", async () => {
    const ddl = "CREATE TABLE t (level STRING, ms INT, other INT) WITH ('format' = 'logfmt');";
    const { stdout } = await rowkiln(["explain", "-e", `${ddl} SELECT ms FROM t WHERE level = 'error'`]);
    expect(stdout).toMatch(/one scan serves '(level|ms)', '(level|ms)' \(/);
    expect(stdout).not.toMatch(/Plan of `run`|Off the fast path/);
    expect(await generate(`${ddl} SELECT ms FROM t WHERE level = 'error'`)).toContain(
      'linesContaining(memory, "error"',
    );
  });

  test("has its instants read in the session's zone, and written in UTC", async () => {
    const path = folderWith({ "i.log": "t=2026-01-05T10:00:00Z\nt=2026-01-05T10:00:00\n" });
    const table = (name) =>
      `CREATE TABLE ${name} (t TIMESTAMP_LTZ(0)) WITH ('connector' = 'filesystem', 'format' = 'logfmt', 'path' = '${path(`${name}.log`)}');`;
    const sql = `SET 'table.local-time-zone' = 'Europe/Oslo'; ${table("i")} ${table("o")} INSERT INTO o SELECT * FROM i`;
    await rowkiln(["run", "-e", sql]);
    expect(readFileSync(path("o.log"), "utf8")).toBe("t=2026-01-05T10:00:00Z\nt=2026-01-05T09:00:00Z\n");
  });

  test.each([
    "'format' = 'logfmt'",
    "'format' = 'keyvalue', 'keyvalue.pair-delimiter' = ', ', 'keyvalue.quote' = ''''",
  ])("WITH (%s) reads back whatever it writes", async (options) => {
    const copy = await load(
      `CREATE TABLE t (a STRING, b STRING) WITH (${options}); INSERT INTO t SELECT * FROM t`,
    );
    const value = fc.option(fc.string({ unit: fc.constantFrom(..."an=,'\"\\ \r\n\x1bé") }));
    const property = fc.property(fc.record({ a: value, b: value }), (row) => {
      const line = `${Buffer.from(copy.encode(row))}\n`;
      expect([copy.decode(Buffer.from(line)), pushBytes(copy, line)]).toEqual([{ ...row }, line]);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test("may lie in partition folders, which a filter prunes", async () => {
    const path = folderWith({ "d=1/a.log": "n=5\n", "d=2/a.log": "bad\n" })();
    const ddl = `CREATE TABLE t (n INT, d INT) PARTITIONED BY (d) WITH ('connector' = 'filesystem', 'path' = '${path}', ${regex("=(?<n>.)")});`;
    for (const sql of [`${ddl} SELECT n, d FROM t`, `SELECT n, d FROM '${path}'`])
      expect(
        (await rowkiln(["run", "-e", `${sql} WHERE d = '1'`, "--format", "csv", "--dialect", "spark"]))
          .stdout,
      ).toBe("n,d\n5,1\n");
  });

  test("can't be written by a regex", async () => {
    const sql = `CREATE TABLE t (n INT) WITH (${regex("(?<n>.)")}); INSERT INTO t SELECT * FROM t`;
    await expect(generate(sql)).rejects.toThrow("can only be read");
  });
});

describe("the fields of an inferred log", () => {
  // prettier-ignore
  test.each([
    ["SELECT level, ms + 1, YEAR(ts) FROM t", APP, [["info", 13, 2026], ["error", null, null]]],
    ["SELECT t.*, line FROM t WHERE ms2 = 5", APP, [["level=error ms= ms2=5", "level=error ms= ms2=5"]]],
    ["SELECT ms, msg FROM t JOIN (VALUES ('error', 1)) AS u(level, ms) USING (level)", APP, [[1, null]]],
    ["SELECT l FROM t AS u(l) WHERE l = ''", APP, [[""]]],
    ["-- dialect: spark\nSELECT length(line) AS ms FROM t GROUP BY ms HAVING ms = 0", APP, [[0]]],
    ["SELECT SUM(ms) AS ms FROM t", "user=a b;ms=2\nms=3;user=c\n", [[5]]],
    ["SELECT MINUTE(window_end) FROM TABLE(TUMBLE(TABLE t, DESCRIPTOR(ts), INTERVAL '1' MINUTE))", "ts=2026-01-05T10:04:01Z\n", [[5]]],
    ["SELECT n FROM t", "n=1\n \t\n\nn=2\n", [[1], [2]]],
    ["SELECT COUNT(*) FROM t", "n=1\n \n\n", [[3]]],
    ["SELECT level, SUM(t.ms), MAX(http.status) FROM t WHERE ms > 1 GROUP BY level ORDER BY level", "", []],
    ["-- dialect: spark\nSELECT count(level), avg(ms) FROM t", "\n", [[0, null]]],
    ["SELECT n FROM t", "u:a|n:2\n", [[2]]],
    ["SELECT h.n * 2 FROM t", '{"h":{"n":1}}\npanic\n{"h":{"n":2}}\n', [[2], [null], [4]]],
    ["SELECT status FROM t", ACCESS, [[200], [400]]],
  ])("serve %s", async (sql, text, rows) => {
    expect(await runOn(sql, "t.log", text)).toMatchObject({ status: 0, stderr: "", rows });
  });

  test("are suggested", async () => {
    expect(await runOn("SELECT levle FROM t", "t.log", APP)).toMatchObject(
      refusal("did you mean `level`?", 2),
    );
  });

  test.each(["flink", "spark"])("are printed by schema --keys as a table that %s reads", async (dialect) => {
    const path = folderWith({ "a.log": "t=2026-01-05T10:00:00Z\x01n=1\nn=-\x01s=${x}\n" })("a.log");
    const { stdout } = await rowkiln(["schema", "--keys", path, "--dialect", dialect]);
    expect(stdout).toMatch(/`t` TIMESTAMP_LTZ\(\d\), +-- 50%, e.g. "2026.*\n {2}`n` BIGINT, +-- 100%/);
    const result = await rowkiln([
      "run",
      "-e",
      `${stdout} SELECT n, s FROM a`,
      "--dialect",
      dialect,
      "--format",
      "csv",
    ]);
    expect(result).toEqual({ status: 0, stderr: "", stdout: "n,s\n1,\n,${x}\n" });
  });

  test("of JSON Lines have their shares and examples in schema --keys too", async () => {
    const path = folderWith({ "a.jsonl": '{"a":[1]}\n{"a":[],"b":"x"}\n' })("a.jsonl");
    const { stdout } = await rowkiln(["schema", "--keys", path]);
    expect(stdout).toMatch(/`a` ARRAY<\w+>, +-- 100%, e.g. "\[1\]"\n {2}`b` STRING +-- 50%, e.g. "x"/);
  });

  test("get a column for the whole line from schema --keys, if some lines have no pair", async () => {
    const path = folderWith({ "a.log": "line=1 n=2\npanic\n" })("a.log");
    const { stdout } = await rowkiln(["schema", "--keys", path]);
    expect(await rowkiln(["run", "-e", `${stdout} SELECT * FROM a`, "--format", "csv"])).toMatchObject({
      status: 0,
      stdout: "line,n,whole_line\n1,2,line=1 n=2\n,,panic\n",
    });
  });
});

test.each([
  ["10.127.255.255", "10.0.0.1/9", true],
  ["10.128.0.0", "10.0.0.0/9", false],
  ["255.0.0.1", "0.0.0.0/0", true],
  ["192.0.2.1", "192.0.2.1", true],
  ["2001:DB8:0:0:0:0:0:1", "2001:db8::/127", true],
  ["fe80::1%eth0", "fe80::/10", true],
  ["::ffff:10.0.0.1", "::ffff:a00:0/120", true],
  ["::ffff:10.0.0.1", "10.0.0.0/8", false],
  ["10.0.0.1", "::/0", false],
  ["10.0.0.1", "10.0.0.0/33", null],
  ...[
    "",
    "10.0.0",
    "10.0.0.256",
    "010.0.0.1",
    "10.0.0.1 ",
    "10.0.0.1:80",
    "1::2::3",
    ":::",
    "1:2:3:4:5:6:7::8",
  ].map((text) => [text, "::/0", null]),
])("%j in %s is %s", (address, cidr, expected) =>
  expect(isInNetwork(address, parseNetwork(cidr))).toBe(expected),
);

describe("what is declared", () => {
  const DDL = `CREATE TABLE t (id INT, ts TIMESTAMP(3), tags ARRAY<STRING>); CREATE TEMPORARY VIEW a AS SELECT id FROM t;
    CREATE TABLE other.u (n INT);`;
  // prettier-ignore
  test.each([
    ["flink", "CREATE TABLE k (id INT, ts TIMESTAMP(3) METADATA VIRTUAL, n AS id + 1, WATERMARK FOR ts AS ts, PRIMARY KEY (id) NOT ENFORCED); DESC k",
      "name,type,null,key,extras,watermark\nid,INT,false,PRI(id),,\nts,TIMESTAMP(3),true,,METADATA VIRTUAL,ts\nn,INT,false,,AS id + 1,\n"],
    ["flink", "SHOW TABLES", "table name\na\nt\n"],
    ["flink", "SHOW TABLES IN other LIKE '_'", "table name\nu\n"],
    ["flink", "SHOW TABLES LIKE 'x%'", "table name\n"],
    ["spark", "DESCRIBE TABLE t", "col_name,data_type,comment\nid,int,\nts,timestamp,\ntags,array<string>,\n"],
    ["spark", "DESCRIBE SELECT id + 1L AS n FROM a", "col_name,data_type,comment\nn,bigint,\n"],
    ["spark", "SHOW TABLES", 'namespace,tableName,isTemporary\ndefault,t,false\n"",a,true\n'],
  ])("is listed in %s by %s", async (dialect, sql, stdout) => {
    const result = await rowkiln(["run", "-e", DDL + sql, "--dialect", dialect, "--format", "csv"]);
    expect(result).toEqual({ status: 0, stderr: "", stdout });
  });

  test("includes a log's keys, in the shell too, and gives no module", async () => {
    const path = folderWith({ "a.log": "ms=1\n" })("a.log");
    expect((await rowkiln(["shell"], { stdin: `DESCRIBE '${path}';` })).stdout).toMatch(
      /line +STRING.*\n +ms +BIGINT/,
    );
    expect((await load(`${DDL} SHOW TABLES; SELECT id FROM t`)).run([{ id: 1 }])).toEqual([{ id: 1 }]);
  });
});

describe("in Flink's dialect", () => {
  test.each([
    ["SELECT UPPER(line), COUNT(*) FROM t GROUP BY 1", "write the expression itself", 2],
    ["SELECT UPPER(line) AS u, COUNT(*) FROM t GROUP BY u", "repeat its expression", 2],
    ["SELECT TO_TIMESTAMP(line, 'dd/MMM/yyyy:HH:mm:ss Z') FROM t", "warning[ignored-offset]", 0],
  ])("%s says what to write", async (sql, text, status) => {
    expect(await runOn(sql, "t.log", "x\n")).toMatchObject(refusal(text, status));
  });

  test.each([
    ["TIMESTAMP(3)", "2026-01-05T10:00:01.250Z", "2026-01-05 10:00:01.25"],
    ["TIMESTAMP_LTZ(3)", "2026-01-05T11:00:01+01:00", "2026-01-05 10:00:01"],
    ["DATE", "2026-01-05T10:00:01Z", "2026-01-05"],
  ])("a cast to %s of %s names an expression that works", async (type, text, value) => {
    const { stderr } = await runOn(`SELECT CAST(line AS ${type}) FROM t`, "t.log", text);
    const advice = /write (.*), or declare/.exec(stderr)[1].replace("text", "line");
    expect((await runOn(`SELECT ${advice} FROM t`, "t.log", text)).rows).toEqual([[value]]);
  });
});
