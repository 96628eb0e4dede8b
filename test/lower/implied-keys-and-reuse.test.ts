import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folderWith, rowkiln } from "../support/cli.js";
import { evaluate, generate, jsonLines, load } from "../support/modules.js";
import { PLANNED_QUERIES, PLANNED_TABLES } from "../support/planned-queries.js";
import { typeErrors } from "../support/type-check.js";

const explain = async (query) => (await rowkiln(["explain", "-e", PLANNED_TABLES + query])).stdout;
const recorded = jsonLines(readFileSync("fixtures/snapshots/version-1-plans.jsonl", "utf8"));
const modules = new Map();

describe.each(Object.entries(PLANNED_QUERIES))("%s", (rule, queries) => {
  test.each(queries)("applies, and goes on from a snapshot that was taken without it: %s", async (query) => {
    const [plan, code] = (await explain(query)).split("== Code ==\n");
    expect(plan).toMatch(new RegExp(`^${rule}: (?!.*still (read|computed))`, "m"));
    modules.set(`query${modules.size}`, code);
    const { createProcessor } = evaluate(code);
    const { snapshot, pushes, results } = recorded.find((each) => each.query === query) ?? {};
    expect("snapshot" in createProcessor(() => {})).toBe(snapshot !== undefined);
    if (!snapshot) return;

    const given = [];
    const emit = (row) =>
      given.push(JSON.parse(JSON.stringify(row, (_, v) => (typeof v === "bigint" ? Number(v) : v))));
    const processor = createProcessor(emit, { snapshot: createProcessor(emit, { snapshot }).snapshot() });
    for (const push of pushes) processor.push(...push.slice(code.includes("A row of each table") ? 0 : 1));
    processor.end();
    expect(given).toEqual(results);
  });
});

test("the modules of those queries pass tsc", () => {
  expect([modules.size > 0, typeErrors(modules)]).toEqual([true, []]);
});

describe("a key that the branches of an OR share", () => {
  const rows = fc
    .array(
      fc.record({
        k: fc.constantFrom("p", "q", null),
        x: fc.constantFrom(0, -0, NaN, 1, null),
        s: fc.constantFrom("1", "2", "2", "bad", null),
      }),
      { maxLength: 6 },
    )
    .map((all) => all.map((row, id) => ({ ...row, id })));

  test.each([
    "(a.x = b.x AND a.id > 1) OR (b.id < 3 AND b.x = a.x)",
    "(a.k = b.k AND CAST(a.s AS INT) > b.id) OR (a.k = b.k AND a.id = 0)",
    "(CAST(a.s AS INT) = b.id AND a.k = 'p') OR (CAST(a.s AS INT) = b.id AND b.k = 'p')",
    "(CAST(a.s AS INT) > b.id AND a.k = b.k) OR (a.k = b.k AND a.id = 0)",
    "(a.k = 'p' AND CAST(a.s AS INT) = b.id) OR (b.k = 'p' AND CAST(a.s AS INT) = b.id)",
  ])("gives the rows and the failures of a nested loop: %s", async (condition) => {
    const [keyed, looping] = await Promise.all(
      [condition, `CASE WHEN ${condition} THEN TRUE ELSE FALSE END`].map((on) =>
        load(`${PLANNED_TABLES} SELECT a.id, b.id FROM a FULL JOIN b ON ${on}`),
      ),
    );
    const outcome = ({ run }, tables) => {
      const failed = [];
      return [run(tables, { onError: ({ message }) => failed.push(message) }), failed];
    };
    fc.assert(
      fc.property(fc.record({ a: rows, b: rows }), (tables) => {
        expect(outcome(keyed, tables)).toEqual(outcome(looping, tables));
      }),
      { seed: 1 },
    );
  });

  test("is not read where a condition on its own row rules the row out", async () => {
    const sql = `${PLANNED_TABLES} SELECT a.id FROM a JOIN b ON (a.k = 'p' AND a.n = b.n) OR (a.k = 'q' AND a.n = b.n)`;
    const path = folderWith({
      "a.jsonl": '{"id":1,"k":"r","n":"bad"}\n{"id":2,"k":"q","n":5}',
      "b.jsonl": '{"n":5}',
    });
    const inputs = ["a", "b"].flatMap((name) => ["--input", `${name}=${path(`${name}.jsonl`)}`]);
    expect((await rowkiln(["run", "-e", sql, ...inputs, "--format", "csv"])).stdout).toBe("id\n2\n");
  });
});

describe("a query that is used twice", () => {
  test("keeps its groups once", async () => {
    const code = await generate(PLANNED_TABLES + PLANNED_QUERIES["reuse-results"][1]);
    const processor = evaluate(code).createProcessor(() => {});
    processor.push({ k: "only" });
    expect(processor.snapshot().match(/"only"/g)).toHaveLength(1);
  });

  test("has the aggregates of all its uses in one grouping", async () => {
    const query = ["SUM(n)", "SUM(id)", "SUM(DISTINCT n)"]
      .map((call) => `SELECT ${call} AS v FROM a GROUP BY k`)
      .join(" UNION ALL ");
    const { run } = await load(PLANNED_TABLES + query);
    expect((await explain(query)).match(/^ +(HashAggregate|Reuse)/gm).map((line) => line.trim())).toEqual([
      "HashAggregate",
      "Reuse",
      "Reuse",
    ]);
    expect(run([10, 20].map((id) => ({ id, n: 1 })))).toEqual([{ v: 2 }, { v: 30 }, { v: 1 }]);
  });

  const twoPasses = (columns) => `WITH w AS (SELECT a.k, COUNT(*) AS c, SUM(CAST(a.s AS INT)) AS total
    FROM a JOIN b ON a.k = b.k GROUP BY a.k) SELECT p.c, ${columns} FROM w p JOIN w q ON p.k = q.k`;

  test.each([
    ["q.total", { c: 2, total: 5 }],
    ["q.total + q.c AS total", { c: 2, total: 6 }],
  ])("still counts a row that only a use in another pass skips: %s", async (columns, row) => {
    const { run } = await load(PLANNED_TABLES + twoPasses(columns));
    const tables = { a: ["5", "bad"].map((s) => ({ k: "p", s })), b: [{ k: "p" }] };
    expect(
      run(tables, { onError() {} }).map(({ c, total }) => ({ c: Number(c), total: Number(total) })),
    ).toEqual([row]);
  });

  test.each([
    [twoPasses("q.total"), "each pass skips its own bad rows"],
    [
      "WITH w AS (SELECT id, n FROM a ORDER BY k) SELECT id FROM w UNION ALL SELECT n FROM w",
      "each stores other columns",
    ],
    [
      `WITH w AS (SELECT a.k, MAX(b.id) AS latest, MAX(b.n) AS most FROM a JOIN b ON a.k = b.k GROUP BY a.k)
        SELECT latest FROM w UNION ALL SELECT most FROM w`,
      "each stores other columns",
    ],
    [
      "WITH w AS (SELECT UPPER(k) AS u FROM a) SELECT p.u FROM w p JOIN w q ON p.u = q.u",
      "A query over `a` runs 2 times",
    ],
  ])("is explained where it still runs twice: %s", async (query, reason) => {
    expect(await explain(query)).toContain(reason);
  });

  test.each([
    "SELECT k, SUM(n) FROM a GROUP BY k UNION ALL SELECT k, SUM(n) FROM b GROUP BY k",
    "SELECT k, SUM(n) FROM a WHERE id > 1 GROUP BY k UNION ALL SELECT k, SUM(n) FROM a WHERE id > 2 GROUP BY k",
    "(SELECT n FROM a ORDER BY n LIMIT 2) UNION ALL (SELECT n FROM a ORDER BY n DESC LIMIT 2)",
    "SELECT MAX(p.n) FROM a p JOIN a q ON p.k = q.s UNION ALL SELECT MAX(q.n) FROM a p JOIN a q ON p.k = q.s",
    "WITH w AS (SELECT SUM(RAND()) FROM a) SELECT * FROM w UNION ALL SELECT * FROM w",
  ])("is not mistaken in %s", async (query) => {
    expect(await explain(query)).toMatch(/^(?![^]*Reuse)[^]*Union/);
  });
});

describe("a branch of a UNION that a filter rules out", () => {
  const union = (value) =>
    `${PLANNED_TABLES} SELECT v FROM (SELECT 'a' AS src, id AS v FROM a UNION ALL SELECT 'b', ${value} FROM b) WHERE src = 'a'`;

  test("is not read, though the module still takes its table", async () => {
    const given = [];
    const processor = (await load(union("id"))).createProcessor((row) => given.push(row));
    processor.push("b", { id: 2 });
    processor.push("a", { id: 1 });
    expect([given, processor.done("a"), processor.done("b")]).toEqual([[{ v: 1 }], false, true]);
  });

  test("is kept if a function in it can fail", async () => {
    const { run } = await load(union("CAST(s AS INT)"));
    expect(() => run({ a: [], b: [{ s: "bad" }] })).toThrow("not a valid INT");
  });
});
