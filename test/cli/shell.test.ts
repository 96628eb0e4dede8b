import { PassThrough } from "node:stream";
import { expect, onTestFinished, test, vi } from "vitest";
import { main } from "../../src/index.js";
import { folderWith, rowkiln, terminal } from "../support/cli.js";

test("statements span lines, share their tables, and go on after an error", async () => {
  const stdin = `CREATE TABLE prefs (
      id INT, -- a comment; with a semicolon
      settings MAP<STRING, STRING>);
    INSERT INTO prefs VALUES (1, MAP['lang', 'en;
GB']); INSERT INTO prefs VALUES (2, STR_TO_MAP('lang=de'));
    SELECT nope FROM prefs;
    SELECT id, settings['lang'] AS lang FROM prefs;
    .code
    SELECT COUNT(*) AS n FROM prefs`;
  const { status, stdout, stderr } = await rowkiln(["shell"], { stdin });
  expect(stdout).toMatch(
    /^id {5}lang\n 1 {2}en;\\nGB\n 2 {7}de\n\/\/ @generated[^]*export function run[^]*\nn\n2\n$/,
  );
  expect([status, stderr.match(/(error|warning)\[[\w-]+\]/g)]).toEqual([2, ["error[unknown-column]"]]);
});

test("Ctrl-C ends a query but not the shell, and the up arrow recalls a line", async () => {
  const [stdin, stdout, stderr] = [Object.assign(new PassThrough(), { isTTY: true }), terminal(), terminal()];
  const shell = main(["shell"], { stdin, stdout, stderr });
  const sees = (pattern) => vi.waitFor(() => expect(stdout.text).toMatch(pattern), { timeout: 30_000 });
  stdin.write(
    "CREATE TABLE t (s STRING) WITH ('connector' = 'faker', 'fields.s.expression' = 'again', 'rows-per-second' = '50');\rSELECT s FROM t;\r",
  );
  await sees(/again/);
  stdin.write("\x03SELECT 'after' AS a;\r");
  await sees(/after\n$/);
  stdin.write("\x1b[A\r");
  await sees(/after\n +a\nafter\n$/);
  stdin.write(".quit\r");
  expect(await shell).toBe(0);
});

test("a later shell recalls the lines of an earlier one, except those with a password", async () => {
  vi.stubEnv("ROWKILN_CACHE", folderWith()());
  onTestFinished(() => vi.unstubAllEnvs());
  async function type(keys) {
    const [stdin, stdout] = [Object.assign(new PassThrough(), { isTTY: true }), terminal()];
    const shell = main(["shell"], { stdin, stdout, stderr: terminal() });
    stdin.write(keys);
    await vi.waitFor(() => expect(stdout.text).toBe("n\n7\n"), { timeout: 30_000 });
    stdin.end();
    await shell;
  }
  await type("SELECT 7 AS n;\rSET 'password' =\r'open sesame';\r");
  await type("\x1b[A\r");
});
