import { closeSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { WORK } from "./data.js";
import { printTable, timeNode } from "./measure.js";

const ROWS_PER_SECOND = 1000;
const TABLE = `CREATE TABLE events (ts TIMESTAMP(3), line STRING, WATERMARK FOR ts AS ts - INTERVAL '2' SECOND)
  WITH ('format' = 'csv', 'csv.header' = 'false');`;
const USER = "KEYVALUE(line, ';', '=', 'user')";
const TUMBLING = `SELECT window_end, ${USER} AS usr, COUNT(*) AS n
  FROM TABLE(TUMBLE(TABLE events, DESCRIPTOR(ts), INTERVAL '1' MINUTE)) GROUP BY window_start, window_end, ${USER}`;
const QUERIES = {
  "tumbling minutes by user": TUMBLING,
  "sessions by user": `SELECT COUNT(*) AS n FROM events GROUP BY ${USER}, SESSION(ts, INTERVAL '5' SECOND)`,
  "the same minutes without the watermark": `SET 'execution.runtime-mode' = 'batch'; ${TUMBLING}`,
};

/** Rows up to a second out of order. The users drift, so that their number grows with the stream. */
function writeStream(path, rows) {
  const file = openSync(path, "w");
  for (let first = 0; first < rows; first += ROWS_PER_SECOND) {
    const second = new Date(Date.UTC(2024, 0, 1) + (1000 * first) / ROWS_PER_SECOND)
      .toISOString()
      .slice(0, 19)
      .replace("T", " ");
    const lines = Array.from({ length: Math.min(ROWS_PER_SECOND, rows - first) }, (_, i) => {
      const hash = Math.imul(first + i, 0x9e3779b1) >>> 8;
      return `${second}.${`${hash % 1000}`.padStart(3, "0")},level=info;user=u${(first >> 7) + (hash % 4999)}\n`;
    });
    writeSync(file, lines.join(""));
  }
  closeSync(file);
}

/** Peak memory on a stream of `rows`, and on one ten times as long: 20 million by default. */
export function stream({ rows }) {
  const [input, empty, output, script] = [
    "stream.csv",
    "stream-empty.csv",
    "stream-out.csv",
    "stream.sql",
  ].map((name) => join(WORK, name));
  writeFileSync(empty, "");
  const results = [rows, 10 * rows].map((count) => {
    writeStream(input, count);
    return Object.entries(QUERIES).map(([name, sql]) => {
      writeFileSync(script, TABLE + sql);
      const run = [
        "dist/cli.js",
        "run",
        script,
        "--input",
        `events=${input}`,
        "--output",
        output,
        "--threads",
        "1",
      ];
      // The first run compiles, which takes more memory than the query.
      timeNode(run.with(4, `events=${empty}`));
      const result = timeNode(run);
      const counted = readFileSync(output, "latin1")
        .match(/\d+$/gm)
        .reduce((sum, n) => sum + Number(n), 0);
      if (counted !== count) throw new Error(`${name} counted ${counted} of ${count} rows`);
      return result;
    });
  });
  for (const path of [input, output]) rmSync(path);
  const [short, long] = results;
  printTable(
    `Windowed streams of ${rows} and ${10 * rows} rows`,
    ["query", "MB, short", "MB, long", "ratio", "million rows a second"],
    Object.keys(QUERIES).map((name, i) => [
      name,
      short[i].megabytes,
      long[i].megabytes,
      long[i].megabytes / short[i].megabytes,
      rows / 1e5 / long[i].seconds,
    ]),
  );
}
