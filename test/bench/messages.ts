import { deepStrictEqual } from "node:assert";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { events } from "./events.js";
import { loadModule } from "./load-module.js";
import { bestOf, printTable, timeCall } from "./measure.js";
import { WORKLOADS } from "./workloads.js";

const REQUESTS = `CREATE TABLE requests (id INT, usr STRING, path STRING, status INT, latency DOUBLE, agent STRING,
  session STRING, country STRING, is_cached BOOLEAN, at TIMESTAMP(3)) WITH ('format' = 'json');
  SELECT * FROM requests`;

function requestOf({ id, attrs }) {
  const { user, path, status, latency, user_agent, session, country } = Object.fromEntries(
    attrs.split(";").map((pair) => pair.split("=")),
  );
  return {
    id,
    usr: user ?? null,
    path: path ?? null,
    status: Number(status ?? 200),
    latency: Math.floor(latency ?? 0) + 0.25,
    agent: user_agent ?? null,
    session: session ?? null,
    country: country ?? null,
    is_cached: id % 3 === 0,
    at: `2024-02-29 13:${10 + (id % 50)}:09.12`,
  };
}

/** The best time of each action, in microseconds for one of its items. */
function microsEach(runs, contenders) {
  const latest = [];
  const timers = contenders.map(
    ([items, action]) =>
      () =>
        timeCall(() => items.forEach((item) => (latest[0] = action(item)))),
  );
  return bestOf(runs + 4, timers).map(({ seconds }, i) => (seconds * 1e6) / contenders[i][0].length);
}

/** `decode` and `encode` against JSON's own functions, which have the easier job: they take and give strings. */
export async function messages({ runs, cli }) {
  const { decode, encode } = await loadModule(REQUESTS, cli, "jsonl");
  const bytes = Array.from(events(20_000), (event) => Buffer.from(JSON.stringify(requestOf(event))));
  const texts = bytes.map(String);
  const rows = texts.map((text) => JSON.parse(text));
  deepStrictEqual(bytes.map(decode), rows);
  deepStrictEqual(
    rows.map((row) => `${Buffer.from(encode(row))}`),
    texts,
  );
  const [parsing, decoding, stringifying, encoding] = microsEach(runs, [
    [texts, JSON.parse],
    [bytes, decode],
    [rows, JSON.stringify],
    [rows, encode],
  ]);
  printTable(
    `Messages of ${Math.round(Buffer.concat(bytes).length / bytes.length)} bytes`,
    ["function", "µs", "JSON's, µs", "ratio"],
    [
      ["`decode`", decoding, parsing, decoding / parsing],
      ["`encode`", encoding, stringifying, encoding / stringifying],
    ],
  );
}

/** A processor for each request, as a service has it. */
export async function smallInputs({ runs, cli }) {
  const sample = [...events(5)];
  const log = sample.map(({ attrs }) => attrs).join("\n");
  const cases = {
    extract: [WORKLOADS.extract.sql, log],
    group: [WORKLOADS.group.sql, log],
    "JSON Lines": [REQUESTS, sample.map((event) => JSON.stringify(requestOf(event))).join("\n")],
  };
  const table = [];
  for (const [name, [sql, text]] of Object.entries(cases)) {
    const { createByteProcessor } = await loadModule(sql, cli);
    function runThrough(input) {
      const processor = createByteProcessor(() => {});
      processor.push(input);
      processor.end();
    }
    table.push([name, ...microsEach(runs, [[Array(100).fill(Buffer.from(text)), runThrough]])]);
  }
  printTable("Creating a byte processor and running 1 KB through it", ["workload", "µs"], table);
}

/** What 2,000 short values keep alive, each of which was cut from a line of 100 KB. */
export async function retained({ cli }) {
  setFlagsFromString("--expose-gc");
  const collectGarbage = runInNewContext("gc");
  const heapSize = () => (collectGarbage(), process.memoryUsage().heapUsed / 2 ** 20);
  const module = await loadModule(
    `CREATE TABLE t (id STRING, line STRING) WITH ('format' = 'json');
    SELECT KEYVALUE(line, ';', '=', 'session') AS session FROM t`,
    cli,
  );
  const rowAt = (i) => ({
    id: `request-number-${i}`,
    line: `session=0123456789abcdef${i};${"x".repeat(1e5)}`,
  });
  const messageAt = (i) => Buffer.from(JSON.stringify(rowAt(i)));
  const ways = {
    run: (i) => module.run([rowAt(i)]),
    decode: (i) => module.decode(messageAt(i)).id,
    streamBytes: (i) => module.streamBytes(messageAt(i)).next(),
  };
  const table = [];
  const kept = [];
  for (const [name, way] of Object.entries(ways).filter(([each]) => each in module)) {
    const before = heapSize();
    for (let i = 0; i < 2000; i++) kept.push(await way(i));
    table.push([`\`${name}\``, heapSize() - before]);
  }
  printTable(`What each ${kept.length / table.length} short values keep alive`, ["from", "MB"], table);
}
