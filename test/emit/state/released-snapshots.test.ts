// Snapshots of an earlier release, with every type in every kind of state. With RECORD=1, a query that has none gets them.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync, brotliDecompressSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { jsonLines, load } from "../../support/modules.js";
import { STEPS } from "../../support/typed-rows.js";
import { TYPED_STATES } from "../../support/typed-states.js";

const FILE = "fixtures/snapshots/version-1-types.jsonl.br";
const stored = existsSync(FILE) ? jsonLines(brotliDecompressSync(readFileSync(FILE)).toString()) : [];
/** Before and after the end of `orders`. */
const [EARLY, LATE] = [24, 38];

/** Spells out what JSON would lose. */
function exactly(_, value) {
  if (typeof value === "bigint") return { bigint: String(value) };
  if (typeof value === "number" && (!Number.isFinite(value) || Object.is(value, -0)))
    return { number: Object.is(value, -0) ? "-0" : String(value) };
  return value instanceof Map ? { map: [...value] } : value;
}

async function compiled(script) {
  const query = script.split("'rowkiln.changelog'")[1];
  const tables = ["events", "orders"].filter((table) => query.includes(table));
  const key = /PRIMARY KEY \((.*?)\)/.exec(query)?.[1].split(", ") ?? [];
  return { module: await load(script), tables, key };
}

/** Runs the steps from `from`, and gives the snapshot before `to`, or else the results up to the end. */
function replay({ module, tables, key }, path, { snapshot, from = 0, to }) {
  let [clock, text] = [from, ""];
  const options = { snapshot, now: () => 1000 * clock };
  const processor =
    path === "rows"
      ? module.createProcessor((row) => (text += `${JSON.stringify(Object.values(row), exactly)}\n`), options)
      : module.createByteProcessor((chunk) => (text += Buffer.from(chunk)), options);
  for (const { table, row, line } of STEPS.slice(from, to)) {
    clock++;
    if (!tables.includes(table) || key.some((column) => row[column] === null)) continue;
    const item = row && (path === "rows" ? row : Buffer.from(line));
    if (item) processor.push(...(tables.length > 1 ? [table, item] : [item]));
    else if (tables.length > 1) processor.end(table);
  }
  if (to) return processor.snapshot();
  processor.end();
  return text.split("\n").slice(0, -1);
}

function record(query) {
  const places = query.tables.length > 1 ? [EARLY, LATE] : [EARLY];
  return places.flatMap((from) =>
    ["rows", "bytes"].map((path) => {
      const snapshot = replay(query, path, { to: from });
      return { path, from, snapshot, results: replay(query, path, { snapshot, from }) };
    }),
  );
}

afterAll(() => {
  if (process.env.RECORD)
    writeFileSync(FILE, brotliCompressSync(stored.map((each) => `${JSON.stringify(each)}\n`).join("")));
});

test.each(TYPED_STATES)("$name", async ({ name, script }) => {
  const query = await compiled(script);
  if (process.env.RECORD && !stored.some((each) => each.name === name))
    stored.push({ name, stops: record(query) });
  for (const { path, from, snapshot, results } of stored.find((each) => each.name === name).stops) {
    const place = `${path}, from step ${from}`;
    expect(replay(query, path, { snapshot, from }), `the recorded snapshot of ${place}`).toEqual(results);
    const own = replay(query, path, { to: from });
    expect(replay(query, path, { snapshot: own, from }), `a new snapshot of ${place}`).toEqual(results);
  }
});
