import { createHash } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import * as load from "../src/run/load.js";
import { folderWith, rowkiln } from "./support/cli.js";
import { filesOf, QUERIES, TABLE, withBadRow } from "./support/split-files.js";

const FILES = filesOf(40_000);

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
      const { text, line } = withBadRow(FILES[name]);
      const path = folderWith({ [name]: text })(name);
      expect(await run(sql, path, 3)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(`${name}:${line} error[bad-row]`),
      });
    },
  );
});

test.each([
  "SELECT shout(usr), id FROM (SELECT * FROM v ORDER BY n, id)",
  "SELECT shout(usr), COUNT(*) FROM v GROUP BY usr",
])("the results of a user's function survive the merge of %s", async (query) => {
  const at = folderWith({
    "plain.csv": FILES["plain.csv"],
    "shout.ts": 'export const shout = (text: string): string => text + "!";',
  });
  const sql = `CREATE FUNCTION shout AS '${at("shout.ts")}#shout'; ${query}`;
  const alone = await run(sql, at("plain.csv"), 1);
  expect(alone).toMatchObject({ status: 0, stderr: "" });
  expect(await run(sql, at("plain.csv"), 3)).toEqual(alone);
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
