import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { evaluate, generate, jsonLines, load, pushBytes } from "../../support/modules.js";
import { typeErrors } from "../../support/type-check.js";

const TABLES = ["l", "r"]
  .map((name) => `CREATE TABLE ${name} (id INT, k STRING, n INT) WITH ('format' = 'json');`)
  .join("\n");
const RUNS = { numRuns: 40, seed: Number(process.env.SEED ?? 1) };

const table = fc
  .array(
    fc.record({
      k: fc.constantFrom("a", "b", "", 'é"', "longer than a slot", null),
      n: fc.constantFrom(1, 2, 3, null),
    }),
    { maxLength: 7 },
  )
  .map((rows) => rows.map((row, id) => ({ id, ...row })));

/** SQL's comparisons and AND, with `null` for unknown. */
const eq = (a, b) => (a === null || b === null ? null : a === b);
const lt = (a, b) => (a === null || b === null ? null : a < b);
const CONDITIONS = {
  "l.k = r.k": (l, r) => eq(l.k, r.k),
  "(l.n - 2) * 9000000 = (r.n - 2) * 9000000L": (l, r) => eq(l.n, r.n),
  "l.k <=> r.k AND l.n = r.n": (l, r) => l.k === r.k && eq(l.n, r.n),
  "upper(l.k) = upper(r.k) AND l.n < r.n AND r.id > 0": (l, r) => eq(l.k, r.k) && lt(l.n, r.n) && r.id > 0,
  "l.n < r.n": (l, r) => lt(l.n, r.n),
};

function outerJoin(type) {
  return (left, right, on) => [
    ...left.flatMap((l) => right.filter((r) => on(l, r)).map((r) => [l.id, r.k])),
    ...left.filter((l) => /LEFT|FULL/.test(type) && !right.some((r) => on(l, r))).map((l) => [l.id, null]),
    ...right.filter((r) => /RIGHT|FULL/.test(type) && !left.some((l) => on(l, r))).map((r) => [null, r.k]),
  ];
}
const perRow = (value) => (left, right, on) =>
  left.map((l) => [
    l.id,
    value(
      right.filter((r) => on(l, r)),
      l,
    ),
  ]);
const kept = (wanted) => (left, right, on) =>
  left.filter((l) => right.some((r) => on(l, r)) === wanted).map((l) => [l.id]);
const isAmong = (matches, l) =>
  [true, null, false].find((truth) => truth === false || matches.some((r) => eq(l.n, r.n) === truth));

/** Queries with ? for the condition, and what nested loops make of them. */
const QUERIES = {
  ...Object.fromEntries(
    ["INNER", "LEFT", "RIGHT", "FULL"].map((type) => [
      `SELECT l.id, r.k FROM l ${type} JOIN r ON ?`,
      outerJoin(type),
    ]),
  ),
  "SELECT id FROM l LEFT SEMI JOIN r ON ?": kept(true),
  "SELECT id FROM l WHERE NOT EXISTS (SELECT 1 FROM r WHERE ?)": kept(false),
  "SELECT id, n IN (SELECT n FROM r WHERE ?) FROM l": perRow(isAmong),
  "SELECT id, (SELECT count(n) FROM r WHERE ?) FROM l": perRow(
    (matches) => matches.filter(({ n }) => n !== null).length,
  ),
};

const sorted = (rows) =>
  rows
    .map((row) =>
      JSON.stringify(Object.values(row), (_, value) => (typeof value === "bigint" ? Number(value) : value)),
    )
    .sort();

/** Pushes the rows of both tables, and their ends, in the order that `turns` picks. It restarts from a snapshot on the way. */
function interleaved(create, encode, tables, turns, restartAt) {
  const waiting = Object.entries(tables).map(([name, rows]) => [
    ...rows.map((row) => (to) => to.push(name, encode(row))),
    (to) => to.end(name),
  ]);
  let processor = create({});
  for (let turn = 0; waiting.flat().length > 0; turn++) {
    if (turn === restartAt) processor = create({ snapshot: processor.snapshot() });
    const open = waiting.filter((steps) => steps.length > 0);
    open[Number(turns[turn]) % open.length].shift()(processor);
  }
}

describe("a join gives what nested loops give, in any order of pushes", () => {
  const modules = new Map();
  const cases = Object.keys(QUERIES).flatMap((query) =>
    Object.keys(CONDITIONS).map((on) => [query.replace("?", on), QUERIES[query], CONDITIONS[on]]),
  );

  test.each(cases)("%s", async (sql, model, on) => {
    const text = await generate(`${TABLES}${sql}`, { dialect: "spark" });
    modules.set(`join${modules.size}`, text);
    const module = evaluate(text);
    const turns = fc.array(fc.boolean(), { minLength: 16, maxLength: 16 });
    fc.assert(
      fc.property(table, table, turns, fc.nat(15), (l, r, order, restartAt) => {
        const expected = sorted(model(l, r, on));
        expect(sorted(module.run({ l, r }))).toEqual(expected);
        const [rows, chunks] = [[], []];
        interleaved(
          (options) => module.createProcessor((row) => rows.push(row), options),
          (row) => row,
          { l, r },
          order,
          restartAt,
        );
        expect(sorted(rows)).toEqual(expected);
        const line = (row) => Buffer.from(`${JSON.stringify(row)}\n`);
        interleaved(
          (options) => module.createByteProcessor((chunk) => chunks.push(chunk), options),
          line,
          { l, r },
          order,
          restartAt,
        );
        expect(sorted(jsonLines(Buffer.concat(chunks).toString()))).toEqual(expected);
      }),
      RUNS,
    );
  });

  test("their modules pass strict type checking", () => {
    expect(modules.size).toBeGreaterThan(0);
    expect(typeErrors(modules)).toEqual([]);
  });
});

test.each(["jsonl", "csv"])("stored text is written to %s as the probe side's is", async (format) => {
  const [joined, direct] = [
    await load(`${TABLES}SELECT r.k FROM l JOIN r ON l.id = r.id`, { format }),
    await load(`${TABLES}SELECT k FROM r`, { format }),
  ];
  const text = fc.string({ unit: fc.constantFrom(...'aaaaaaaa !#-é😀,"\\\n\x1f'), maxLength: 11 });
  fc.assert(
    fc.property(fc.array(fc.option(text), { minLength: 200, maxLength: 400 }), (texts) => {
      const input = Buffer.from(texts.map((k, id) => `${JSON.stringify({ id, k })}\n`).join(""));
      const chunks = [];
      const processor = joined.createByteProcessor((chunk) => chunks.push(chunk));
      for (const name of ["r", "l"]) processor.push(name, input);
      processor.end();
      expect(Buffer.concat(chunks).toString()).toBe(pushBytes(direct, [input]));
    }),
    { ...RUNS, numRuns: 5 },
  );
});

describe("the probe side", () => {
  const JOIN = `${TABLES}SELECT l.id, r.n FROM l JOIN r ON l.k = r.k`;

  test("gives its rows as they come, once the build side has ended", async () => {
    const module = await load(JOIN);
    const results = [];
    function* left() {
      yield { id: 1, k: "a" };
      expect(results).toEqual([{ id: 1, n: 7 }]);
    }
    expect(module.run({ l: [{ id: 1, k: "a" }], r: [{ k: "a", n: 7 }] })).toEqual([{ id: 1, n: 7 }]);
    const processor = module.createProcessor((row) => results.push(row));
    processor.push("r", { k: "a", n: 7 });
    processor.end("r");
    for (const row of left()) processor.push("l", row);
    expect(() => processor.push("r", { k: "b" })).toThrow("no open table named r");
  });

  test("is read last by run(), and no further than a LIMIT needs", async () => {
    function* endless() {
      for (let id = 0; ; id++) yield { id, k: "a" };
    }
    expect((await load(`${JOIN} LIMIT 2`)).run({ l: endless(), r: [{ k: "a", n: 7 }] })).toHaveLength(2);
  });

  test("is copied while it waits, so the caller may reuse a row or a buffer", async () => {
    const module = await load(JOIN);
    const [rows, chunks] = [[], []];
    const [row, buffer] = [{ id: 1, k: "a" }, Buffer.from('{"id":1,"k":"a"}\n')];
    const [onRows, onBytes] = [
      module.createProcessor((each) => rows.push(each)),
      module.createByteProcessor((chunk) => chunks.push(chunk)),
    ];
    onRows.push("l", row);
    onBytes.push("l", buffer);
    row.id = 2;
    buffer.fill(0);
    onRows.push("r", { k: "a", n: 7 });
    onBytes.push("r", Buffer.from('{"k":"a","n":7}'));
    onRows.end();
    onBytes.end();
    expect([rows, jsonLines(Buffer.concat(chunks).toString())]).toEqual([
      [{ id: 1, n: 7 }],
      [{ id: 1, n: 7 }],
    ]);
  });

  test("draws RAND() once for all of a row's matches", async () => {
    const module = await load(
      `${TABLES}SELECT x, RAND() AS y FROM (SELECT k, RAND() AS x FROM l) a JOIN r ON a.k = r.k`,
    );
    const [first, second] = module.run({ l: [{ k: "a" }], r: [{ k: "a" }, { k: "a" }] });
    expect([first.x === second.x, first.y === second.y]).toEqual([true, false]);
  });
});

describe("run", () => {
  const DDL = "CREATE TABLE l (id INT, k STRING); CREATE TABLE r (id INT, k STRING);";
  const run = async (sql, inputs, stdin = "") => {
    const flags = inputs.flatMap((input) => ["--input", input]);
    return rowkiln(["run", "-e", `${DDL}${sql}`, ...flags, "--format", "csv"], { stdin });
  };

  test.each(["LEFT", "INNER"])("streams the larger file of a %s JOIN, wherever it stands", async (type) => {
    const path = folderWith({
      "l.csv": "id,k\n1,b\n2,a\n3,c\n",
      "r.csv": `id,k\n4,a\n${"0,x\n".repeat(300_000)}5,b\n`,
    });
    const { stdout } = await run(`SELECT l.id, r.id FROM l ${type} JOIN r ON l.k = r.k`, [
      `l=${path("l.csv")}`,
      `r=${path("r.csv")}`,
    ]);
    // Rows come in the order of the probe side.
    expect(stdout).toBe(`id,id0\n2,4\n1,5\n${type === "LEFT" ? "3,\n" : ""}`);
  });

  test("reads a folder twice for a subquery over it, and holds stdin", async () => {
    const sql =
      "CREATE TABLE t (id INT, k STRING) WITH ('format' = 'csv'); SELECT id FROM t WHERE id > (SELECT AVG(id) FROM t)";
    const path = folderWith({ "t/1.csv": "id,k\n9,a\n1,b", "t/2.csv": "k,id\nc,2\nd,8\n" });
    expect((await run(sql, [`t=${path("t")}`])).stdout).toBe("id\n9\n8\n");
    expect((await run(sql, ["t=-"], "id,k\n9,a\n1,b")).stdout).toBe("id\n9\n");
  });

  test("joins an endless stream to a table, on either side", async () => {
    const path = folderWith({ "r.csv": "id,k\n7,a\n" });
    const stream =
      "CREATE TABLE s (k STRING, p AS PROCTIME()) WITH ('connector' = 'faker', 'fields.k.expression' = 'a');";
    for (const from of ["r JOIN s", "s LEFT JOIN r FOR SYSTEM_TIME AS OF s.p"])
      expect(
        await run(`${stream} SELECT id FROM ${from} ON s.k = r.k LIMIT 2`, [`r=${path("r.csv")}`]),
      ).toMatchObject({ stdout: "id\n7\n7\n" });
  });
});

test("AS OF an event time picks the version that held then", async () => {
  const module = await load(`CREATE TABLE orders (k STRING, t TIMESTAMP(3));
    CREATE TABLE rates (k STRING, rate INT, t TIMESTAMP(3), WATERMARK FOR t AS t, PRIMARY KEY (k) NOT ENFORCED);
    SELECT rate FROM orders o LEFT JOIN rates FOR SYSTEM_TIME AS OF o.t AS r ON o.k = r.k`);
  const at = (hour) => ({ k: "a", t: `2024-01-01 0${hour}:00:00` });
  const rates = [
    { ...at(4), rate: 40 },
    { ...at(2), rate: 20 },
    { ...at(3), k: "b", rate: 30 },
  ];
  expect(module.run({ orders: [1, 2, 3, 4, 5].map(at), rates }).map(({ rate }) => rate)).toEqual([
    null,
    20,
    20,
    40,
    40,
  ]);
});

describe("explain", () => {
  const explain = async (sql) => (await rowkiln(["explain", "-e", `${TABLES}${sql}`])).stdout;

  test("says where it needs nested loops, and needs none for tables that are listed in a bad order", async () => {
    expect(await explain("SELECT l.id FROM l JOIN r ON l.n < r.n")).toMatch(
      /Nested loop join[^]*nested loops try every pair/,
    );
    expect(await explain("SELECT a.id FROM l a, l b, r WHERE a.k = r.k AND b.n = r.n")).not.toMatch(
      /nested loop/i,
    );
  });

  test("shows lookups on both sides that build no map and store no text", async () => {
    const text = await explain(`SELECT STR_TO_MAP(l.k)['a'] AS a, m['b'] AS b FROM l
      LEFT JOIN (SELECT STR_TO_MAP(k) AS m FROM r) s ON STR_TO_MAP(l.k)['id'] = m['id']`);
    expect(text).toMatch(/createRowLists\(1, \[packText\]\)[^]*packSpan\(rByKey, view, bStart, bEnd\)/);
    expect(text.match(/One scan of .* serves '\w+', '\w+'/g)).toHaveLength(4);
    expect(text).not.toContain("strToMap(");
  });
});

test.each([
  ["SELECT (SELECT id, n FROM r) FROM l", "column-count"],
  ["SELECT 1 FROM l WHERE (id, n) IN (SELECT id FROM r)", "column-count"],
  ["SELECT 1 FROM l JOIN r USING (x)", "unknown-column"],
  ["SELECT 1 FROM l JOIN r USING (k) ON TRUE", "syntax"],
  ["SELECT k, (SELECT MAX(id) FROM r WHERE r.n = l.n) FROM l GROUP BY k", "not-grouped"],
  [
    "SELECT 1 FROM (SELECT RAND() AS x FROM l) s WHERE EXISTS (SELECT k FROM r WHERE r.n < s.x GROUP BY k)",
    "unsupported",
  ],
  ["SELECT GROUPING(n) FROM l GROUP BY ROLLUP (k)", "not-grouped"],
  ["SELECT RANK() FROM l", "misplaced-function"],
  ["SELECT SUM(n) OVER w FROM l", "syntax"],
  ["SELECT SUM(n) OVER (ORDER BY k RANGE 1 PRECEDING) FROM l", "type-mismatch"],
  ["SELECT SUM(n) OVER (ORDER BY n ROWS BETWEEN CURRENT ROW AND 1 PRECEDING) FROM l", "syntax"],
  ["SELECT SUM(RANK() OVER (ORDER BY n)) FROM l", "misplaced-function"],
])("%s is refused", async (sql, code) => {
  await expect(generate(`${TABLES}${sql}`)).rejects.toThrow(`error[${code}]`);
});
