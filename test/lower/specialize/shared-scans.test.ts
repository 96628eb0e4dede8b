import { expect, test } from "vitest";
import { evaluate, generate } from "../../support/modules.js";

const TABLE = "CREATE TABLE t (line STRING, d STRING, k STRING);";
const count = (text, pattern) => text.split(pattern).length - 1;

/** The query's own code, without the helpers. */
async function processor(sql, options) {
  return /function createProcessor[^]*?\n}\n/.exec(await generate(TABLE + sql, options))[0];
}

test.each(["KEYVALUE(line, ';', '=', 'user')", "STR_TO_MAP(line, ';', '=')['user']"])(
  "%s over rows takes under 80 lines of its own",
  async (lookup) => {
    const text = await generate(
      `CREATE TABLE t (line STRING); SELECT ${lookup} AS usr FROM t WHERE ${lookup} <> ''`,
    );
    expect(count(text.slice(0, text.indexOf("The query ends here")), "\n")).toBeLessThan(80);
  },
);

test("lookups of every kind share one scan, across clauses, subqueries and views", async () => {
  const sql = `CREATE VIEW v AS SELECT line, STR_TO_MAP(line, ';', '=') AS m FROM t WHERE KEYVALUE(line, ';', '=', 'a') <> '';
    SELECT m['b'], MAX(CASE WHEN x > '' THEN m['c'] END)
    FROM (SELECT * FROM v) AS q, LATERAL TABLE(MULTI_KEYVALUE(line, ';', '=', 'e', 'f')) AS u(x, y)
    WHERE y IS NULL OR m['g'] = '1' GROUP BY m['b']`;
  const code = await processor(sql);
  expect(count(code, 'pieceEnd(line, ";"')).toBe(1);
  expect(code).not.toMatch(/Entries|findMultiKeyValues|findKeyValues/);
  expect(await processor(sql, { optimize: false })).toMatch(/new Map\(flinkEntries/);
});

test("other delimiters get a scan of their own", async () => {
  expect(
    count(
      await processor("SELECT KEYVALUE(line, ';', '=', 'a'), KEYVALUE(line, ';', ':', 'a') FROM t"),
      "pieceEnd(line",
    ),
  ).toBe(2);
});

test("delimiters and keys from columns still share a scan, and build no map", async () => {
  const code = await processor("SELECT STR_TO_MAP(line, d, '=')['a'], STR_TO_MAP(line, d, '=')[k] FROM t");
  expect(count(code, "flinkEntries(")).toBe(1);
  expect(code).not.toContain("new Map");
});

test.each([String.raw`'\|'`, "'&&'", "'[;,]'", "CHR(1)", String.raw`'\s'`, "',|;'"])(
  "the regex %s becomes a plain scan",
  async (delimiter) => {
    expect(await processor(`SELECT STR_TO_MAP(line, ${delimiter}, '=')['a'] FROM t`)).toContain(
      "One scan of `line`",
    );
  },
);

test.each([
  ["flink", "SELECT x FROM (SELECT SPLIT(line, ',') AS a FROM t) AS q, UNNEST(a) AS u(x)"],
  ["flink", "SELECT SPLIT(line, ',')[2] FROM t"],
  ["spark", "SELECT posexplode_outer(split(line, '[,;]')) FROM t"],
  ["spark", "SELECT split(line, ',')[1] FROM t"],
])("%s builds no array for %s", async (dialect, sql) => {
  expect(await processor(sql, { dialect })).not.toMatch(/Split\(/);
  expect(await processor(sql, { dialect, optimize: false })).toMatch(/Split\(/);
});

test("a scan stays outside the loop of a split", async () => {
  const code = await processor(
    "SELECT x, KEYVALUE(line, ';', '=', 'a') FROM t, LATERAL TABLE(string_split(d, ',')) AS u(x)",
  );
  expect(code.indexOf("pieceEnd(line")).toBeLessThan(code.indexOf("pieceEnd(d"));
});

test.each([
  ["KEYVALUE(line, ';', '=', 'level') = 'error'", '"level=error"'],
  ["line LIKE '%time_out%'", '"time"'],
  ["REGEXP(SUBSTRING(line, 3), 'a?time(d)? out[0-9]')", '"time"'],
  ["REGEXP(line, 'error|fatal')", undefined],
  ["STARTSWITH(KEYVALUE(line, ';', '=', 'level'), 'warn')", '"warn"'],
  ["CAST(KEYVALUE(line, ';', '=', 'n') AS INT) > 1 AND line LIKE '%error%'", undefined],
  ["line LIKE '%error%' OR line = ''", undefined],
])("raw lines WHERE %s are searched for %s", async (condition, text) => {
  const code = await generate(
    `CREATE TABLE t (line STRING) WITH ('format' = 'raw'); SELECT line FROM t WHERE ${condition}`,
  );
  expect(/= linesContaining\(memory, (.*)\)/.exec(code)?.[1]).toBe(text);
});

test("a name has a number only where its block needs one", async () => {
  const module = await generate(`${TABLE} CREATE TABLE u (line STRING, k STRING);
    SELECT t.k AS mine, u.k AS \`k$2\`, KEYVALUE(t.line, ';', ':', 'a') AS a, KEYVALUE(u.line, ';', ':', 'b') AS b FROM t JOIN u ON t.k = u.k`);
  expect(module).not.toMatch(/\b(line|start|end)\$?\d/);
  expect(evaluate(module).run({ t: [{ line: "a:1", k: "x" }], u: [{ line: "b:2", k: "x" }] })).toEqual([
    { mine: "x", k$2: "x", a: "1", b: "2" },
  ]);
  const branches = await generate(
    `${TABLE} SELECT k AS \`k$2\` FROM (SELECT k FROM t UNION ALL SELECT d FROM t)`,
  );
  expect(evaluate(branches).run([{ k: "x", d: "y" }])).toEqual([{ k$2: "x" }, { k$2: "y" }]);
});
