// The queries of fixtures/snapshots/version-1-types.jsonl.br. A snapshot belongs to the words of its query, so none can change.
import { seconds, windowed } from "./streams.js";
import { scalarsOf, tablesOf } from "./typed-rows.js";

const each = (names, write, separator = ", ") => names.map(write).join(separator);
const calls = (functions, columns) =>
  each(functions, (name) => each(columns, (column) => name.replaceAll("#", column)));
const equal = (columns) => each(columns, (name) => `e.${name} = o.${name}`, " AND ");
const ranked = (columns, window, limit, source = "events") =>
  `SELECT ${columns} FROM (SELECT *, ROW_NUMBER() OVER (${window}) AS rn FROM ${source}) WHERE rn ${limit}`;
/** One operator for each column, since a lone key is stored otherwise than several are. */
const branches = (columns, write) =>
  each(columns, (name) => `(${write(name, `CAST(${name} AS STRING) AS v`)})`, " UNION ALL ");

const NUMBERS = ["big", "dbl", "price", "mid", "wide"];
const NESTED = "prices, seen, item";
const BOUNDS = "window_start, window_end";
const NEAR = `o.ts BETWEEN e.ts - ${seconds(6)} AND e.ts + ${seconds(9)}`;
const TTL = "SET 'table.exec.state.ttl' = '9 s';";

function common(dialect) {
  const scalars = scalarsOf(dialect);
  const all = scalars.join(", ");
  const ofOrders = each(scalars, (name) => `o.${name} AS o_${name}`);
  const some = ["price", "wide", "dt", "t6", "z6", "big"];
  // Spark's mean has four more places than its argument, which overflows at 38 digits.
  const mean = dialect === "flink" ? "AVG" : "try_avg";
  const totals = `${calls(["SUM(#)", `${mean}(#)`], NUMBERS)}, ${calls(["MIN(#)", "MAX(#)"], scalars)}`;
  const fewTotals = `SUM(price), ${mean}(wide), SUM(big), MIN(t6), MAX(z6), MAX(dt), COUNT(DISTINCT mid)`;
  const latest = `(${ranked("*", "PARTITION BY ok, k ORDER BY id DESC", "= 1")})`;
  const batch = {
    "groups by each type": branches(
      scalars,
      (key, text) => `SELECT ${text}, COUNT(*) AS n FROM events GROUP BY ${key}`,
    ),
    "groups by all types": `SELECT ${all}, COUNT(*) FROM orders GROUP BY ${all}`,
    "groups by nested values":
      "SELECT prices, item, COUNT(*), COUNT(DISTINCT item) FROM events GROUP BY prices, item",
    "groups by computed keys": `SELECT price * 3, CAST(t6 AS DATE), UPPER(txt), SUM(price * mid), MAX(ts + gap)
      FROM events GROUP BY price * 3, CAST(t6 AS DATE), UPPER(txt)`,
    totals: `SELECT k, ${totals} FROM events GROUP BY k`,
    "totals without a key": `SELECT ${fewTotals}, SUM(dbl) FILTER (WHERE dbl = 0), AVG(mid) FROM orders`,
    "distinct aggregates": `SELECT k, ${calls(["COUNT(DISTINCT #)"], [...scalars, "prices", "price, dt", "txt, t6", "big, dbl"])},
      ${calls(["SUM(DISTINCT #)"], NUMBERS)}, AVG(DISTINCT price) FROM events GROUP BY k`,
    "first and last": `SELECT k, ${calls(["FIRST_VALUE(#)", "LAST_VALUE(#)"], [...some, "txt", "dbl", "ok"])} FROM events GROUP BY k`,
    "grouping sets": "SELECT dt, price, SUM(wide) FROM orders GROUP BY ROLLUP (dt, price)",
    "distinct of each type": branches(
      [...some, "dbl", "txt", "gap"],
      (key, text) => `SELECT ${text} FROM (SELECT DISTINCT ${key} FROM events)`,
    ),
    "distinct rows": `SELECT DISTINCT ${all}, prices, item FROM events`,
    "sorted rows": `SELECT id, ${all}, ${NESTED} FROM events ORDER BY ok, price DESC, t6, txt`,
    "sorted by each type": branches(scalars, (key) => `SELECT id FROM events ORDER BY ${key} DESC LIMIT 9`),
    "sorted with a limit": `SELECT ${all}, ${NESTED} FROM events ORDER BY wide * 2, z6 DESC, dt LIMIT 6 OFFSET 1`,
    "joins on each type": branches(
      [...some, "mid", "dbl", "txt", "ok", "gap"],
      (key) => `SELECT e.id, o.id AS other FROM events e JOIN orders o ON ${equal([key])}`,
    ),
    "inner join": `SELECT e.id, ${ofOrders} FROM events e JOIN orders o ON ${equal(["price", "dt", "txt"])}`,
    "full join": `SELECT e.id, e.item, ${ofOrders} FROM events e FULL JOIN orders o ON ${equal(["t6", "big"])} AND e.price <= o.mid`,
    "left join that stores nested values": `SELECT o.id, ${NESTED} FROM orders o LEFT JOIN events e ON ${equal(["z6", "k"])}`,
    "semi and anti joins": `SELECT id FROM events e WHERE EXISTS (SELECT * FROM orders o WHERE ${equal(["wide", "price"])})
      AND NOT EXISTS (SELECT * FROM orders o WHERE ${equal(["dt"])} AND o.t6 > e.t6)`,
    "IN as a value": `SELECT id, price IN (SELECT price FROM orders) AS a, t6 NOT IN (SELECT t6 FROM orders o WHERE o.dt = e.dt) AS b,
      (SELECT MAX(wide) FROM orders) AS c FROM events e`,
    "set operations": "SELECT price, dt FROM events EXCEPT ALL SELECT price, dt FROM orders",
    over: `SELECT id, ${all}, item, SUM(price) OVER (PARTITION BY dt, ok ORDER BY t6, id) AS total,
      LAG(wide) OVER (PARTITION BY z6 ORDER BY price DESC, id) AS earlier, RANK() OVER (ORDER BY dbl) AS place FROM events`,
    "top rows": ranked(
      `id, rn, ${all}, ${NESTED}`,
      "PARTITION BY dt, ok ORDER BY price DESC, t6, id",
      "<= 2",
    ),
    deduplication: ranked(`id, ${all}`, "PARTITION BY price, txt, z6 ORDER BY ts DESC", "= 1"),
    "deduplication by each type": branches([...some, "txt"], (key) =>
      ranked("id", `PARTITION BY ${key} ORDER BY ts DESC`, "= 1"),
    ),
    "a WITH query used twice": `WITH days AS (SELECT dt, SUM(price) AS total, MAX(t6) AS latest FROM events GROUP BY dt)
      SELECT dt, total, latest FROM days WHERE total >= (SELECT AVG(total) FROM days)`,
    "a WITH query in both branches": `WITH days AS (SELECT dt, SUM(price) AS total, COUNT(*) AS n FROM events GROUP BY dt)
      SELECT dt, total FROM days WHERE n > 4 UNION ALL SELECT dt, -total FROM days`,
    "a WITH query joined to itself": `WITH days AS (SELECT dt, k, SUM(price) AS total FROM events GROUP BY dt, k)
      SELECT a.dt, a.total, b.total AS other, o.id FROM days a JOIN days b ON a.dt = b.dt AND a.k < b.k JOIN orders o ON o.dt = a.dt`,
    "a key in every branch of an OR": `SELECT e.id, o.id AS other, o.wide FROM events e JOIN orders o
      ON (e.dt = o.dt AND e.price > 1 AND o.ok) OR (e.dt = o.dt AND o.mid < 0) OR (o.dt = e.dt AND e.k = 1)`,
    "a branch that a filter rules out": `SELECT * FROM (SELECT 'a' AS side, dt, SUM(price) AS total FROM events GROUP BY dt
      UNION ALL SELECT 'b', dt, SUM(price) FROM orders GROUP BY dt) WHERE side = 'b'`,
  };
  const changes = {
    "revised groups by each type": branches(
      scalars,
      (key, text) => `SELECT ${text}, COUNT(*) AS n FROM events GROUP BY ${key}`,
    ),
    "revised groups by all types": `SELECT ${all}, item, COUNT(*) FROM events GROUP BY ${all}, item`,
    "revised totals": `SELECT k, ${totals}, COUNT(DISTINCT price, dt) FROM orders GROUP BY k`,
    "retracted totals": `SELECT k, ${calls(["SUM(#)", `${mean}(#)`, "SUM(DISTINCT #)"], NUMBERS)},
      ${calls(["MIN(#)", "MAX(#)", "COUNT(DISTINCT #)"], some)}, COUNT(DISTINCT txt, dt), LAST_VALUE(price) FROM ${latest} GROUP BY k`,
    "revised ranks": ranked(
      `id, rn, ${all}, ${NESTED}`,
      "PARTITION BY k, ok ORDER BY price DESC, t6, id DESC",
      "<= 2",
    ),
    "revised ranks of groups":
      "SELECT dt, SUM(wide) AS total, MAX(z6) FROM events GROUP BY dt ORDER BY total DESC, dt LIMIT 3",
    "first and last rows": `${ranked("id, wide, t6", "PARTITION BY price, dt ORDER BY ts", "= 1")}
      UNION ALL ${ranked("id, wide, t6", "PARTITION BY z6 ORDER BY ts DESC", "= 1")}`,
    "stream join": `SELECT e.id, e.t6, e.item, ${ofOrders} FROM events e FULL JOIN orders o ON ${equal(["price", "dt"])}`,
    "stream semi joins": `SELECT id, mid FROM events e WHERE t6 IN (SELECT t6 FROM orders)
      AND NOT EXISTS (SELECT * FROM orders o WHERE ${equal(["big"])} AND o.wide > e.wide)`,
    "stream join with a key in an OR": `SELECT e.id, o.id AS other FROM events e JOIN orders o
      ON (e.dt = o.dt AND e.price > 1) OR (e.dt = o.dt AND o.mid < 0)`,
    "a revised WITH query used twice": `WITH days AS (SELECT dt, SUM(price) AS total FROM events GROUP BY dt)
      SELECT dt, total FROM days UNION ALL SELECT dt, -total FROM days`,
    "interval join": `SELECT e.id, e.ts, e.prices, ${ofOrders} FROM events e FULL JOIN orders o ON ${equal(["wide"])} AND ${NEAR}`,
    "waiting rows": `SELECT ts, ${all}, ${NESTED} FROM events ORDER BY ts, price DESC`,
    partitions: `SELECT id, SUM(price) OVER w AS a, MAX(t6) OVER w AS b, LAG(wide, 2) OVER w AS c, COUNT(DISTINCT dt) OVER w AS d,
      ${mean}(wide) OVER (w ROWS BETWEEN 2 PRECEDING AND CURRENT ROW) AS e,
      MIN(z6) OVER (w RANGE BETWEEN ${seconds(20)} PRECEDING AND CURRENT ROW) AS f FROM events WINDOW w AS (PARTITION BY ok, term ORDER BY ts)`,
    "partitions by one key": branches(
      ["price", "dt", "z6"],
      (key) => `SELECT id, SUM(mid) OVER (PARTITION BY ${key} ORDER BY ts) AS total FROM events`,
    ),
    expiry: `${TTL} SELECT g.dt, total, o.price FROM (SELECT dt, t6, SUM(price) AS total FROM events GROUP BY dt, t6) g LEFT JOIN orders o ON g.dt = o.dt`,
    "expiry of ranks": `${TTL} ${ranked("id, rn, t6", "PARTITION BY price ORDER BY wide, id", "<= 2")}`,
  };
  return { batch, changes, all, some, fewTotals, latest };
}

function flink() {
  const { batch, changes, all, some, fewTotals, latest } = common("flink");
  const upserts = (key) => `CREATE TABLE latest (PRIMARY KEY (${key}) NOT ENFORCED)
    WITH ('connector' = 'upsert-kafka', 'topic' = 't', 'key.format' = 'json', 'value.format' = 'json') LIKE events (EXCLUDING OPTIONS);`;
  return [
    {
      ...batch,
      "collecting aggregates": `SELECT k, ${calls(["ARRAY_AGG(#)", "ARRAY_AGG(DISTINCT #)", "COLLECT(#)"], [...some, "t9", "tm", "dbl"])},
        ARRAY_AGG(item), LISTAGG(txt), JSON_ARRAYAGG(price), ${calls(["PERCENTILE(#, 0.5)", "VAR_POP(#)"], ["price", "mid"])} FROM events GROUP BY k`,
    },
    {
      ...changes,
      "retracted collections": `SELECT k, ARRAY_AGG(t9), COLLECT(price), LISTAGG(txt), PERCENTILE(price, 0.5) FROM ${latest} GROUP BY k`,
      "upserts by one key": `${upserts("price")} SELECT ${all}, ${NESTED} FROM latest`,
      "upserts by several keys": `${upserts("dt, t9, big")} SELECT k, ${fewTotals} FROM latest GROUP BY k`,
      "window groups": `SELECT ${BOUNDS}, dt, price, ${fewTotals} FROM ${windowed("HOP", [10, 20])} GROUP BY ${BOUNDS}, dt, price`,
      "window groups by one key": `SELECT window_end, t9, SUM(mid) FROM ${windowed("CUMULATE", [10, 30])} GROUP BY ${BOUNDS}, t9`,
      "window ranks": ranked(
        `window_end, rn, ${all}`,
        `PARTITION BY ${BOUNDS}, ok, term ORDER BY price, t9, id`,
        "<= 2",
        windowed("TUMBLE", [30]),
      ),
      "window join": `SELECT e.id, e.t9, o.wide, o.window_end FROM ${windowed("TUMBLE", [30])} e LEFT JOIN ${windowed("TUMBLE", [30], "orders")} o
        ON ${equal(["price", "window_start", "window_end"])}`,
      sessions: `SELECT dt, ok, SESSION_START(ts, ${seconds(12)}), ${fewTotals} FROM events GROUP BY dt, ok, SESSION(ts, ${seconds(12)})`,
      "sessions by one key": `SELECT ${BOUNDS}, price, MAX(t9), SUM(wide)
        FROM TABLE(SESSION(TABLE events PARTITION BY price, DESCRIPTOR(ts), ${seconds(12)})) GROUP BY ${BOUNDS}, price`,
    },
  ];
}

function spark() {
  const { batch, changes, some, fewTotals, latest } = common("spark");
  const picks =
    "max_by(price, t6), min_by(z6, wide), max_by(item, dt), mode(price), mode(dt), median(price), percentile_approx(mid, 0.5)";
  return [
    {
      ...batch,
      "collecting aggregates": `SELECT k, ${calls(["collect_list(#)", "collect_set(#)", "mode(#)"], [...some, "dbl", "gap"])}, collect_set(item),
        listagg(txt) WITHIN GROUP (ORDER BY t6, id), ${picks}, percentile(wide, 0.25), percentile_disc(0.5) WITHIN GROUP (ORDER BY price),
        try_sum(wide), try_avg(price), stddev(price), min(item), max(prices), first(seen), bit_xor(big) FROM events GROUP BY k`,
    },
    {
      ...changes,
      "retracted collections": `SELECT k, collect_list(z6), collect_set(price), ${picks} FROM ${latest} GROUP BY k`,
      "window groups": `SELECT window.start, dt, price, ${fewTotals} FROM events GROUP BY window(ts, '20 seconds', '10 seconds'), dt, price`,
      sessions: `SELECT session_window.end, z6, ${fewTotals} FROM events GROUP BY session_window(ts, '12 seconds'), z6`,
    },
  ];
}

/** Scripts by name. */
export const TYPED_STATES = Object.entries({ flink: flink(), spark: spark() }).flatMap(([dialect, forms]) =>
  forms.flatMap((queries, form) =>
    Object.entries(queries).map(([name, sql]) => ({
      name: `${dialect}: ${name}`,
      script: `${tablesOf(dialect)} SET 'rowkiln.changelog' = '${form === 1}'; ${sql}`,
    })),
  ),
);
