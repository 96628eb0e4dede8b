// Long streams, in which the tables and buffers of state are compacted many times.
import fc from "fast-check";
import { expect, test } from "vitest";
import { createTimeline, passTimeline, schedule, scheduled } from "../../../templates/streams/timeline.js";
import { jsonLines, load } from "../../support/modules.js";
import { seconds } from "../../support/streams.js";

const TABLE = `CREATE TABLE t (ts TIMESTAMP(3), k STRING, v STRING, tags ARRAY<STRING>,
  WATERMARK FOR ts AS ts - ${seconds(20)}) WITH ('format' = 'json');`;

let seed = 1;
const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
const ROWS = Array.from({ length: 6000 }, (_, i) => ({
  time: Math.floor(i / 4) + below(20),
  k: `the key é ${Math.floor(i / 200) + below(12)}`,
  v: "v".repeat(below(3) * 70) + below(5),
  tags: [`${i}`],
}));

/** Runs on bytes, through a snapshot halfway. */
async function results(sql) {
  const module = await load(TABLE + sql);
  let text = "";
  const create = (snapshot) =>
    module.createByteProcessor((chunk) => (text += Buffer.from(chunk)), { snapshot });
  let processor = create();
  ROWS.forEach(({ time, ...row }, i) => {
    if (i === ROWS.length / 2) processor = create(processor.snapshot());
    const ts = new Date(1000 * time).toISOString().slice(0, 19).replace("T", " ");
    processor.push(Buffer.from(`${JSON.stringify({ ts, ...row })}\n`));
  });
  processor.end();
  return jsonLines(text)
    .map((row) => JSON.stringify(Object.values(row)))
    .sort();
}

function grouped(keyOf, resultOf) {
  const groups = new Map();
  for (const row of ROWS)
    for (const key of keyOf(row)) if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  return [...groups.values()]
    .flatMap(resultOf)
    .map((row) => JSON.stringify(row))
    .sort();
}

const distinct = (rows) => new Set(rows.map(({ v }) => v)).size;

test("sessions keep their rows", async () => {
  function sessions(rows) {
    const all = [];
    for (const row of rows.toSorted((a, b) => a.time - b.time))
      if (row.time <= all.at(-1)?.at(-1).time + 4) all.at(-1).push(row);
      else all.push([row]);
    return all.map((own) => [
      own[0].k,
      distinct(own),
      own.reduce((sum, { tags }) => sum + Number(tags[0]), 0),
    ]);
  }
  const sql = `SELECT k, COUNT(DISTINCT v), SUM(CAST(tags[1] AS INT)) FROM t GROUP BY k, SESSION(ts, ${seconds(4)})`;
  expect(await results(sql)).toEqual(grouped(({ k }) => [k], sessions));
});

test("windows that overlap keep their distinct values apart", async () => {
  const sql = `SELECT k, COUNT(DISTINCT v), COUNT(*) FROM t GROUP BY k, HOP(ts, ${seconds(10)}, ${seconds(20)})`;
  const windows = ({ k, time }) => [0, 1].map((back) => `${k} ${Math.floor(time / 10) - back}`);
  expect(await results(sql)).toEqual(grouped(windows, (rows) => [[rows[0].k, distinct(rows), rows.length]]));
});

test("a timeline releases by time, and then in the order of arrival", () => {
  const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(12)), { maxLength: 200, size: "max" });
  const property = fc.property(steps, (steps) => {
    const timeline = createTimeline();
    let waiting = [];
    const byTime = (items) =>
      [...new Set(items.map(({ time }) => time))]
        .sort((a, b) => a - b)
        .map((time) => [time, items.filter((item) => item.time === time)]);
    steps.forEach(([kind, ahead], id) => {
      const time = (id >> 3) + ahead;
      if (kind > 0) {
        waiting.push({ time, id });
        return schedule(timeline, time, waiting.at(-1));
      }
      const released = [];
      passTimeline(timeline, time - 8, (items, due) => released.push([due, items]));
      expect(released).toEqual(byTime(waiting.filter((item) => item.time <= time - 8)));
      waiting = waiting.filter((item) => item.time > time - 8);
    });
    expect(scheduled(timeline)).toEqual(byTime(waiting));
  });
  fc.assert(property, { numRuns: 50, seed: 1 });
});
