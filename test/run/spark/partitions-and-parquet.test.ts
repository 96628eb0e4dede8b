// Partitioned folders and Parquet under `run --engine spark`, without Java.
import { pathToFileURL } from "node:url";
import { afterEach, expect, test, vi } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { useStandIn } from "../../support/spark-stand-in.js";
import { PARQUET_TABLE, parquetOf } from "../../support/split-files.js";

afterEach(() => vi.restoreAllMocks());

const SPLIT_SIZE = 20_000;
const PARQUET = {
  "t/dt=2024-03-01/large.parquet": parquetOf(3000),
  "t/dt=2024-03-02/small.parquet": parquetOf(2),
  "t/dt=__HIVE_DEFAULT_PARTITION__/middle.parquet": parquetOf(300),
};
const lines = (count) => Array.from({ length: count }, (_, i) => `${i},name ${i}\n`).join("");
const CSV = {
  "t/kind=a%2Fb/n=1/0.csv": lines(4000),
  "t/kind=c d/n=2/0.csv": lines(3),
  "t/kind=e/n=3/0.csv": "",
};
const CSV_TABLE = `CREATE TABLE t (id INT, name STRING, kind STRING, n INT, size BIGINT METADATA FROM 'file.size',
  path STRING METADATA FROM 'file.path') PARTITIONED BY (kind, n) WITH ('format' = 'csv');`;

/** Gives the local result, and the jobs of a run on the cluster, which finds the files by `locate`. */
async function expectLocalResult(files, sql, locate = String, status = 0) {
  const at = folderWith(files);
  const names = new Set(Object.keys(files).map((name) => name.split("/")[0]));
  const run = (place, ...flags) =>
    rowkiln([
      "run",
      "-e",
      sql,
      ...[...names].map((name) => `--input=${name}=${place(at(name))}`),
      "--format=jsonl",
      ...flags,
    ]);
  const jobs = useStandIn(SPLIT_SIZE);
  const local = await run(String);
  expect(local.status, local.stderr).toBe(status);
  expect(await run(locate, "--engine=spark", "--master=local")).toEqual(
    status ? { ...local, stdout: "" } : local,
  );
  return { local, jobs };
}

const bytesSent = (jobs) =>
  jobs.flatMap(({ inputs }) => inputs.flat()).reduce((sum, { bytes }) => sum + bytes.length, 0);

test.each([String, pathToFileURL])("folders and the facts of files fill columns, by %o", (locate) =>
  expectLocalResult(CSV, `${CSV_TABLE} SELECT * FROM t`, locate),
);

test("a folder that a condition rules out is not read", async () => {
  const { jobs } = await expectLocalResult(CSV, `${CSV_TABLE} SELECT id FROM t WHERE n > 1`, pathToFileURL);
  expect(bytesSent(jobs)).toBeLessThan(2000);
  await expectLocalResult(CSV, `${CSV_TABLE} SELECT COUNT(*) FROM t WHERE n > 3`);
});

test("Parquet is shared by its row groups", async () => {
  const { jobs } = await expectLocalResult(PARQUET, `${PARQUET_TABLE} SELECT * FROM t`, pathToFileURL);
  expect(jobs.at(-1).reports.length).toBeGreaterThan(3);
});

test("only the wanted columns and row groups of Parquet are sent", async () => {
  const sent = async (sql) => {
    const { jobs } = await expectLocalResult(PARQUET, PARQUET_TABLE + sql);
    return jobs[1].inputs.flat().reduce((sum, { tag, bytes }) => sum + (tag === 0 ? bytes.length : 0), 0);
  };
  const all = await sent("SELECT MAX(id), MAX(name) FROM t");
  expect(await sent("SELECT MAX(id) FROM t")).toBeLessThan(all / 2);
  expect(await sent("SELECT MAX(name) FROM t WHERE id > 2800")).toBeLessThan(all / 4);
});

test("a bad row of Parquet has its number", async () => {
  const { local } = await expectLocalResult(
    PARQUET,
    `${PARQUET_TABLE} SELECT 1 / (id - 2700) FROM t WHERE id > 900`,
    String,
    1,
  );
  expect(local.stderr).toContain("large.parquet:2701 error[bad-row]");
});

test.each(["", lines(900)])("a file that isn't Parquet is named", (text) =>
  expectLocalResult({ "t/dt=2024-03-01/a.parquet": text }, `${PARQUET_TABLE} SELECT id FROM t`, String, 1),
);

test("the sizes of URLs choose a join's build side", async () => {
  const files = { "small/0.csv": "7,x\n3,y\n", "large/0.csv": `${lines(9)}9,${"z".repeat(1_100_000)}\n` };
  const tables = ["small", "large"].map(
    (name) => `CREATE TABLE ${name} (id INT, name STRING) WITH ('format' = 'csv');`,
  );
  const { local } = await expectLocalResult(
    files,
    `${tables.join(" ")} SELECT id FROM small JOIN large USING (id)`,
    pathToFileURL,
  );
  expect(local.stdout).toBe('{"id":3}\n{"id":7}\n');
});
