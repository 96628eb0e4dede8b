import { createHash } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import * as load from "../src/run/load.js";
import { folderWith, rowkiln } from "./support/cli.js";

const ROWS = 40_000;
const attributes = (i) =>
  `user=u${(i * 7919) % 1500}${i % 11 === 0 ? "-with-a-long-name" : ""};n=${i % 97}${i % 5 ? ";city=東京" : ""}`;
const lines = (line) => Array.from({ length: ROWS }, (_, i) => line(i)).join("\n");

const FILES = {
  "plain.csv": `\ufeffattrs,id\r\n${lines((i) => `${attributes(i)},${i}\r`)}`,
  // Most line feeds are inside a cell, and what follows them looks like a record.
  "quoted.csv": lines((i) => `${i},"${attributes(i)};note=\n1,user=fake\n2,user=fake\n"`),
  "rows.jsonl": `${lines((i) => JSON.stringify({ id: i, attrs: attributes(i) }))}\n`,
};

const TABLE = `CREATE TABLE t (id INT, attrs STRING);
  CREATE VIEW v AS SELECT id, KEYVALUE(attrs, ';', '=', 'user') AS usr, KEYVALUE(attrs, ';', '=', 'city') AS city,
    CAST(KEYVALUE(attrs, ';', '=', 'n') AS BIGINT) AS n FROM t;`;

const QUERIES = [
  "SELECT id, piece FROM t, LATERAL TABLE(string_split(attrs, ';')) AS u(piece) WHERE id % 3 = 0",
  "SELECT usr, COUNT(*), SUM(n), AVG(n * 1.5), MIN(city), COUNT(DISTINCT city), SUM(DISTINCT n) FROM v GROUP BY usr",
  "SELECT city, UPPER(usr), ARRAY[n % 2], MAX(id) FROM v GROUP BY city, UPPER(usr), ARRAY[n % 2]",
  "SELECT COUNT(*), MAX(usr) FILTER (WHERE n > 90) FROM v",
  "SELECT id, usr FROM v ORDER BY n DESC LIMIT 500 OFFSET 3",
  "SELECT DISTINCT usr FROM v LIMIT 1600",
];

async function run(sql, path, threads) {
  const { stdout, ...rest } = await rowkiln([
    "run",
    "-e",
    TABLE + sql,
    "--input",
    `t=${path}`,
    "--format",
    "csv",
    "--threads",
    `${threads}`,
  ]);
  return {
    ...rest,
    lines: stdout.split("\n").length,
    digest: createHash("md5").update(stdout).digest("hex"),
  };
}

describe.each(Object.keys(FILES))("on %s", (name) => {
  test.each(QUERIES)("three threads print what one does for %s", async (sql) => {
    const path = folderWith({ [name]: FILES[name] })(name);
    const alone = await run(sql, path, 1);
    expect(alone).toMatchObject({ status: 0, stderr: "" });
    expect(await run(sql, path, 3)).toEqual(alone);
  });

  test.each(QUERIES.slice(1, 2).concat("SELECT n FROM v"))(
    "a failure gives its true line for %s",
    async (sql) => {
      const at = FILES[name].lastIndexOf(";n=96", FILES[name].length * 0.8);
      const path = folderWith({ [name]: `${FILES[name].slice(0, at)};n=x${FILES[name].slice(at + 4)}` })(
        name,
      );
      const line = FILES[name].slice(0, at).split("\n").length;
      expect(await run(sql, path, 3)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(`${name}:${line} error[bad-row]`),
      });
    },
  );
});

test.each(QUERIES.slice(0, 2))("the workers do their share of %s", async (sql) => {
  const { loadStep } = load;
  let pushed = 0;
  const spy = vi.spyOn(load, "loadStep").mockImplementation(async (code) => {
    const create = await loadStep(code);
    return (...args) => {
      const processor = create(...args);
      return { ...processor, push: (chunk) => ((pushed += chunk.length), processor.push(chunk)) };
    };
  });
  await run(sql, folderWith(FILES)("plain.csv"), 3);
  spy.mockRestore();
  expect(pushed / Buffer.byteLength(FILES["plain.csv"])).toBeCloseTo(1 / 3, 1);
});
