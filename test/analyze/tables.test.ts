import { expect, test } from "vitest";
import { compile } from "../../src/index.js";
import { load } from "../support/modules.js";

const SPARK = { dialect: "spark" };

test("computed columns stand in their places, and are neither read nor written", async () => {
  const table =
    "CREATE TABLE t (line STRING, usr AS KEYVALUE(line, ';', '=', 'user'), n INT, twice AS n * 2 COMMENT 'x');";
  const rows = (await load(`${table} SELECT * FROM t WHERE twice > 2`)).run([
    { line: "user=a", n: 1 },
    { line: "user=b", n: 2 },
  ]);
  expect(rows.map(Object.entries)).toEqual([Object.entries({ line: "user=b", usr: "b", n: 2, twice: 4 })]);
  const insert = await load(`${table} CREATE TABLE s (x STRING); INSERT INTO t SELECT x, 1 FROM s`);
  expect(insert.run([{ x: "k" }])).toEqual([{ line: "k", n: 1 }]);
});

test.each([
  ["LIKE base", { a: 1, b: 2 }],
  ["(c AS a + 5) LIKE base", { a: 1, b: 2, c: 6 }],
  ["LIKE base (EXCLUDING GENERATED)", { a: 1 }],
  ["(c AS 0, b AS a * 10) LIKE base (OVERWRITING GENERATED)", { a: 1, b: 10, c: 0 }],
])("CREATE TABLE copy %s", async (rest, row) => {
  const module = await load(
    `CREATE TABLE base (a INT, b AS a + 1); CREATE TABLE copy ${rest}; SELECT * FROM copy`,
  );
  expect(module.run([{ a: 1 }]).map(Object.entries)).toEqual([Object.entries(row)]);
});

test("USE decides which of two tables a name means, and a view keeps its own", async () => {
  const tables =
    "CREATE DATABASE IF NOT EXISTS ods; CREATE TABLE ods.t (a INT); USE dw; CREATE TABLE t (b INT); CREATE TEMPORARY VIEW v AS SELECT * FROM t;";
  const run = async (sql) => (await load(tables + sql, SPARK)).run([{ a: 1, b: 2 }]);
  expect(await run("SELECT * FROM t")).toEqual([{ b: 2 }]);
  expect(await run("USE ods; SELECT t.* FROM t")).toEqual([{ a: 1 }]);
  expect(await run("USE ods; SELECT * FROM spark_catalog.dw.t")).toEqual([{ b: 2 }]);
  expect(await run("USE ods; SELECT * FROM v")).toEqual([{ b: 2 }]);
});

test("a Hive script compiles without a word", async () => {
  const script = `SET hive.exec.dynamic.partition.mode=nonstrict; SET spark.sql.shuffle.partitions=200;
    CREATE EXTERNAL TABLE logs (line STRING) PARTITIONED BY (hr INT COMMENT 'hour')
      ROW FORMAT DELIMITED FIELDS TERMINATED BY '\\t' STORED AS TEXTFILE LOCATION '/logs';
    CREATE TABLE users (usr STRING) PARTITIONED BY (dt STRING, hr INT) STORED AS ORC TBLPROPERTIES ('orc.compress'='ZLIB');
    INSERT OVERWRITE TABLE users PARTITION (dt = '20240229', hr) SELECT /*+ REPARTITION(4) */ str_to_map(line)['u'], hr FROM logs`;
  expect((await compile(script, SPARK)).diagnostics).toEqual([]);
  expect((await load(script, SPARK)).run([{ line: "u:a", hr: 7 }])).toEqual([
    { usr: "a", dt: "20240229", hr: 7 },
  ]);
});

test.each([
  ["DISTRIBUTE BY n, rand()", [2, 3, 1]],
  ["DISTRIBUTE BY n % 2, n SORT BY n DESC LIMIT 2", [3, 2]],
  ["DISTRIBUTE BY n LIMIT 1", [2]],
  ["CLUSTER BY n", [1, 2, 3]],
])("Hive's %s acts on one partition", async (clause, expected) => {
  const { run } = await load(`CREATE TABLE t (n INT); SELECT n FROM t ${clause}`, SPARK);
  expect(run([{ n: 2 }, { n: 3 }, { n: 1 }]).map(({ n }) => n)).toEqual(expected);
});

test("a column may be named with its table's database, unless a column has that name", async () => {
  const module = await load(
    `CREATE TABLE shop.t (n INT, r STRUCT<t: STRUCT<n: INT>>);
    SELECT shop.t.n AS a, spark_catalog.shop.t.r.t.n AS b, r.t.n AS c FROM shop.t`,
    SPARK,
  );
  expect(module.run([{ n: 1, r: { t: { n: 2 } } }])).toEqual([{ a: 1, b: 2, c: 2 }]);
});
