import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluate, generate, pushBytes } from "../../support/modules.js";
import { typeErrors } from "../../support/type-check.js";

const TABLE = "CREATE TABLE t (id INT, line STRING, tags ROW<a INT, b STRING>) WITH ('format' = 'json');";
const key = (name) => `KEYVALUE(line, ';', '=', '${name}')`;
const parsed = (condition) => `${TABLE} WITH e AS (SELECT id, ${key("k")} AS k, CAST(${key("n")} AS INT) AS n,
  UPPER(${key("s")}) || tags.b AS s, tags.a AS a FROM t WHERE ${condition})`;

test("the uses of a WITH query share its key scan, its filter and its columns", async () => {
  const code = await generate(
    `${parsed(`${key("level")} <> 'debug'`)}
      SELECT k, SUM(n) FROM e GROUP BY k UNION ALL SELECT s, MAX(n) FROM e WHERE id > 1 GROUP BY s`,
    { exports: ["rows"], runtime: "inline" },
  );
  const query = code.slice(
    code.indexOf("export function createProcessor"),
    code.indexOf("export function run"),
  );
  for (const once of [/One scan of `line`/g, /"debug"/g, /parseTruncating/g])
    expect(query.match(once)).toHaveLength(1);
});

test("their filter drops no row for a use under a LIMIT", async () => {
  const module = evaluate(
    await generate(`${parsed("id <> 2")}
      SELECT id FROM e UNION ALL SELECT id + 10 FROM e UNION ALL (SELECT id + 100 FROM t LIMIT 2)`),
  );
  const rows = module.run([1, 2, 3].map((id) => ({ id })));
  expect(rows.map(({ id }) => id)).toEqual([1, 11, 101, 102, 3, 13]);
});

const CONDITIONS = [
  "TRUE",
  `${key("k")} <> 'q'`,
  `CAST(${key("n")} AS INT) > 0 AND id < 9`,
  "id > 1 OR tags.a = 1",
];
const FILTERS = ["", "", "WHERE n > 1", "WHERE k = 'p' AND n < 3", "WHERE s IS NOT NULL", "WHERE id > 2"];
const USES = [
  "SELECT k, n FROM e #",
  "SELECT s, a FROM e #",
  "SELECT s, SUM(n) FROM e # GROUP BY s",
  "SELECT DISTINCT s, a FROM e #",
  "SELECT k, id FROM e # LIMIT 2",
  "SELECT line, id FROM t LIMIT 5",
  "SELECT s, n FROM e # ORDER BY n, id LIMIT 2",
  "SELECT k, SUM(n) OVER (PARTITION BY s ORDER BY id) FROM e #",
  "SELECT piece, n FROM e CROSS JOIN UNNEST(SPLIT(s, ',')) AS u(piece) #",
  "SELECT p.s, q.n FROM (SELECT * FROM e #) p JOIN e q ON p.k = q.k",
  "SELECT k, (SELECT MAX(a) FROM e) FROM e #",
];

test("they give the rows and the failures of uses that share nothing", async () => {
  const use = fc.tuple(fc.constantFrom(...USES), fc.constantFrom(...FILTERS));
  const queries = fc
    .tuple(fc.constantFrom(...CONDITIONS), fc.array(use, { minLength: 2, maxLength: 3 }))
    .map(
      ([condition, uses]) =>
        parsed(condition) + uses.map(([sql, filter]) => `(${sql.replace("#", filter)})`).join(" UNION ALL "),
    );
  const row = fc.record({
    id: fc.constantFrom(1, 2, 3, 4, 9, null, "bad"),
    line: fc
      .subarray(["k=q", "k=p", "n=x", "n=1", "n=2", "n=3", "s=a,b", "s=é"])
      .map((pairs) => pairs.reverse().join(";")),
    tags: fc.constantFrom(null, { a: 1, b: "x" }, { a: 2, b: "y" }, { a: "bad", b: "x" }),
  });
  const outcome = (module, rows) => {
    const failed = [];
    const options = { onError: ({ line, message }) => failed.push([line, message]) };
    const text = rows.map((each) => `${JSON.stringify(each)}\n`);
    return [module.run(rows, options), pushBytes(module, text, options), failed];
  };
  const modules = new Map();
  for (const sql of fc.sample(queries, { seed: 1, numRuns: Number(process.env.RUNS ?? 8) })) {
    const [code, plainCode] = [await generate(sql), await generate(sql, { optimize: false })];
    modules.set(`query${modules.size}`, code);
    const [shared, plain] = [evaluate(code), evaluate(plainCode)];
    for (const rows of fc.sample(fc.array(row, { minLength: 8, maxLength: 12 }), { seed: 1, numRuns: 15 }))
      expect(outcome(shared, rows), sql).toEqual(outcome(plain, rows));
  }
  expect(typeErrors(modules)).toEqual([]);
});
