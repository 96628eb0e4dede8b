import fc from "fast-check";

const table = (name, format) => `CREATE TABLE ${name} (
  id INT, usr STRING, src STRING, amt INT, tags STRING, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '5' SECOND) WITH ('format' = '${format}');`;
export const TABLES = `${table("events", "json")}\n${table("orders", "csv")}\n`;
export const CSV_HEADER = "ts,id,usr,src,amt,tags\n";

export const seconds = (count) => `INTERVAL '${count}' SECOND`;
export const windowed = (name, lengths, source = "events") =>
  `TABLE(${name}(TABLE ${source}, DESCRIPTOR(ts), ${lengths.map(seconds).join(", ")}))`;
export const timeAt = (second) =>
  new Date(Date.UTC(2024, 1, 29, 23, 59, 30) + 1000 * second)
    .toISOString()
    .replace("T", " ")
    .replace(/\.?0*Z$/, "");

const BOUNDS = "window_start, window_end";
const TOTALS = "(SELECT usr, SUM(amt) AS total, COUNT(*) AS n FROM events GROUP BY usr)";
const top = (columns, window, limit, source) =>
  `SELECT ${columns} FROM (SELECT *, ROW_NUMBER() OVER (${window}) AS rn FROM ${source}) WHERE rn ${limit}`;
const NEAR = `e.usr = o.usr AND o.ts BETWEEN e.ts - ${seconds(2)} AND e.ts + ${seconds(4)}`;

/** Queries that have a form for streams. Orders are total, so that the batch answer is the only right one. */
export const STREAM_QUERIES = {
  grouping: `SELECT STR_TO_MAP(tags)['os'] AS os, src, COUNT(DISTINCT usr) AS n, MAX(ts) AS latest, SUM(amt * 0.5) AS half
    FROM events GROUP BY STR_TO_MAP(tags)['os'], src HAVING COUNT(*) <> 2`,
  "nested grouping": `SELECT n, MIN(total) AS lo, MAX(usr) AS hi, AVG(total) AS mean, COUNT(DISTINCT total) AS kinds,
    SUM(DISTINCT total) FILTER (WHERE total > 3) AS large, ARRAY_SORT(ARRAY_AGG(usr)) AS users FROM ${TOTALS} GROUP BY n`,
  "time order": "SELECT id, ts FROM events ORDER BY ts, id DESC",
  union: `SET 'table.exec.state.ttl' = '1 d'; SELECT DISTINCT n FROM (SELECT n FROM ${TOTALS} UNION ALL SELECT amt FROM orders)`,
  "top rows": top("usr, id, rn", "PARTITION BY usr ORDER BY amt DESC, id", "<= 2", "events"),
  "top groups": top("usr, total, rn", "ORDER BY total DESC, usr", "BETWEEN 2 AND 3", TOTALS),
  "order and limit": `SELECT usr, total FROM ${TOTALS} ORDER BY total, usr LIMIT 2`,
  "inner join": "SELECT e.id, o.id AS other FROM events e JOIN orders o ON e.usr = o.usr AND e.amt < o.amt",
  "outer join of groups": `SELECT t.usr, n, o.id, o.src FROM ${TOTALS} t FULL JOIN orders o ON t.usr = o.usr AND n <> amt`,
  "semi and anti joins": `SELECT id FROM orders o WHERE amt IN (SELECT n FROM ${TOTALS})
    AND NOT EXISTS (SELECT * FROM events e WHERE e.usr = o.usr AND e.amt > o.amt)`,
  "subquery as a value": "SELECT id FROM orders WHERE amt >= (SELECT MAX(amt) FROM events)",
  "interval join": `SELECT e.id, o.id AS other FROM events e FULL JOIN orders o ON ${NEAR} AND e.amt <> o.amt`,
  "windows of an interval join": `CREATE VIEW pairs AS SELECT e.ts, o.amt FROM events e LEFT JOIN orders o ON ${NEAR};
    SELECT window_end, COUNT(*) AS n, SUM(amt) AS total FROM ${windowed("TUMBLE", [3], "pairs")} GROUP BY ${BOUNDS}`,
  hop: `SELECT ${BOUNDS}, usr, src, COUNT(DISTINCT amt) AS n FROM ${windowed("HOP", [2, 5])} GROUP BY ${BOUNDS}, usr, src`,
  "cumulate of a union": `CREATE VIEW merged AS SELECT ts, amt FROM events UNION ALL SELECT ts, amt FROM orders;
    SELECT ${BOUNDS}, SUM(amt) AS total FROM ${windowed("CUMULATE", [2, 6], "merged")} GROUP BY ${BOUNDS}`,
  sessions: `SELECT usr, SESSION_START(ts, ${seconds(3)}) AS opened, SESSION_END(ts, ${seconds(3)}) AS closed, COUNT(*) AS n
    FROM events WHERE amt <> 1 GROUP BY usr, SESSION(ts, ${seconds(3)})`,
  "window top": top(
    "window_end, usr, n, rn",
    `PARTITION BY ${BOUNDS} ORDER BY n DESC, usr`,
    "<= 2",
    `(SELECT ${BOUNDS}, usr, COUNT(*) AS n FROM ${windowed("TUMBLE", [6])} GROUP BY ${BOUNDS}, usr)`,
  ),
  "window join": `SELECT e.id, o.id AS other FROM ${windowed("TUMBLE", [4])} e LEFT JOIN ${windowed("TUMBLE", [4], "orders")} o
    ON e.src = o.src AND e.window_start = o.window_start AND e.window_end = o.window_end`,
  matches: `SELECT * FROM events MATCH_RECOGNIZE (PARTITION BY usr ORDER BY ts, id
    MEASURES A.id AS opened, SUM(B.amt * 0.5) AS half, LAST(B.ts) AS latest, C.id AS closed
    PATTERN (A B*? C) WITHIN ${seconds(9)} DEFINE B AS B.amt IS NOT NULL, C AS C.amt > A.amt)`,
  "windows of matches": `CREATE VIEW rises AS SELECT * FROM orders MATCH_RECOGNIZE (ORDER BY ts, id
    MEASURES MATCH_ROWTIME() AS ts, COUNT(*) AS n AFTER MATCH SKIP PAST LAST ROW PATTERN (A+ B) DEFINE A AS amt < 4, B AS amt >= 4);
    SELECT window_end, SUM(n) AS total FROM ${windowed("TUMBLE", [3], "rises")} GROUP BY ${BOUNDS}`,
  "over by range": `SELECT id, COUNT(*) OVER w AS n, MAX(amt) OVER (w RANGE BETWEEN ${seconds(4)} PRECEDING AND CURRENT ROW) AS hi
    FROM events WINDOW w AS (PARTITION BY usr ORDER BY ts)`,
  "over by rows": `SELECT id, ROW_NUMBER() OVER w AS rn, LAG(amt, 2, 0) OVER w AS earlier,
    SUM(amt) OVER (w ROWS BETWEEN 2 PRECEDING AND CURRENT ROW) AS total FROM events WINDOW w AS (PARTITION BY src ORDER BY ts)`,
};

/** Queries whose state waits for the end of the input. */
export const BATCH_QUERIES = {
  "groups by a span":
    "SELECT usr, COUNT(DISTINCT src) AS n, SUM(amt) AS total, MIN(ts) AS earliest FROM orders GROUP BY usr",
  "sorted groups": `SELECT usr, STR_TO_MAP(tags) AS tags, COUNT(*) AS n FROM events GROUP BY usr, STR_TO_MAP(tags)
    ORDER BY n DESC, usr LIMIT 3 OFFSET 1`,
  "distinct rows": "SELECT DISTINCT usr, src, amt > 3 AS large FROM orders LIMIT 7",
  "hash join and over": `SELECT e.id, m['os'] AS os, RANK() OVER (PARTITION BY e.usr ORDER BY o.amt) AS place
    FROM events e LEFT JOIN (SELECT *, STR_TO_MAP(tags) AS m FROM orders) o ON e.src = o.src`,
  "Flink's aggregates": `SELECT src, AVG(amt), LISTAGG(usr), ARRAY_AGG(DISTINCT amt), COLLECT(usr), FIRST_VALUE(usr), LAST_VALUE(usr),
    JSON_ARRAYAGG(amt), JSON_OBJECTAGG(CAST(id AS STRING) VALUE amt), PERCENTILE(amt, 0.5), VAR_POP(amt), STDDEV_SAMP(amt * 1e0),
    APPROX_COUNT_DISTINCT(usr) FROM orders GROUP BY src`,
  "Spark's aggregates": `-- dialect: spark
    SELECT count_if(amt > 2), min_by(usr, id), first(usr), bool_or(amt > 4), bit_xor(amt), listagg(usr), collect_list(amt),
    collect_set(usr), median(amt), percentile_approx(amt, 0.5), mode(amt), variance(amt), kurtosis(amt), covar_pop(amt, id)
    FROM orders`,
};

const orNull = (...values) => fc.constantFrom(null, ...values);

/** Rows of both tables in the order in which they come. Each is at most `disorder` seconds behind the latest. */
export function arrivals(disorder) {
  const arrival = fc.record({
    table: fc.constantFrom("events", "orders"),
    usr: orNull("ann", "bob", "", "zoë with a name longer than a word"),
    src: orNull("web", "app"),
    amt: orNull(1, 2, 3, 4, 7),
    tags: orNull("os=ios", "os=web,c=de", "c=fr"),
    pause: fc.constantFrom(0, 0, 0.001, 0.999, 1, 1, 2, 9),
    behind: fc.integer({ min: 0, max: disorder }),
  });
  return fc.array(arrival, { maxLength: 30, size: "max" }).map((drawn) => {
    let clock = 0;
    return drawn.map(({ table: name, pause, behind, ...fields }, id) => {
      clock = Math.round(1000 * (clock + pause)) / 1000;
      return { table: name, row: { ts: timeAt(clock - behind), id, ...fields } };
    });
  });
}

export function lineOf({ table: name, row }) {
  const cell = (value) => (typeof value === "string" ? `"${value}"` : (value ?? ""));
  return `${name === "events" ? JSON.stringify(row) : Object.values(row).map(cell).join()}\n`;
}

/** The rows that a changelog leaves, as sorted JSON. It fails if a row is taken back that isn't there. */
export function folded(changes) {
  const rows = [];
  for (const { op, ...row } of changes) {
    const text = JSON.stringify(row);
    if (op.startsWith("+")) rows.push(text);
    else if (rows.includes(text)) rows.splice(rows.indexOf(text), 1);
    else throw new Error(`${op} ${text} takes back a row that was never given`);
  }
  return rows.sort();
}
