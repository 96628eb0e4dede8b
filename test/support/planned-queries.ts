export const PLANNED_TABLES = ["a", "b"]
  .map(
    (name) => `CREATE TABLE ${name} (id INT, k STRING, n INT, x DOUBLE, s STRING) WITH ('format' = 'json');`,
  )
  .join("\n");

const EITHER = "(#1 AND a.n > 1) OR (b.n < 2 AND #2) OR (a.s = 'y' AND b.s = 'x' AND #1)";
const on = (first, second = first) => EITHER.replaceAll("#1", first).replace("#2", second);
const ON_K = on("a.k = b.k", "b.k = a.k");
const TOTALS = "WITH w AS (SELECT k, SUM(n) AS total, COUNT(*) AS c FROM a GROUP BY k)";
const MANY = `WITH w AS (SELECT k, SUM(n) AS total, COUNT(*) AS c, MAX(x) AS most, COUNT(DISTINCT s) AS kinds,
  SUM(CAST(s AS INT)) FILTER (WHERE n > 1) AS cast_total FROM a WHERE id <> 3 GROUP BY k)`;
const BOTH = "(SELECT 'a' AS src, id, k FROM a UNION ALL SELECT 'b', id, k FROM b)";

/** For each rule of the planner, queries that it applies to. */
export const PLANNED_QUERIES = {
  "find-implied-keys": [
    ...["", "LEFT", "RIGHT", "FULL"].map((type) => `SELECT a.id, b.id FROM a ${type} JOIN b ON ${ON_K}`),
    `SELECT a.id, b.id FROM a, b WHERE ${on("a.x = b.x AND a.k = UPPER(b.k)")}`,
    `SELECT a.id, b.id FROM a JOIN b ON ${on("a.k IS NOT DISTINCT FROM b.k")}`,
    `SELECT a.id, b.id FROM a JOIN b ON (CAST(a.s AS INT) = b.n AND b.id > 1) OR (CAST(a.s AS INT) = b.n AND a.id > 2)`,
    `SELECT a.id, b.id FROM a JOIN b ON (a.n > 1 AND a.k = b.k) OR (a.s = 'x' AND a.k = b.k AND CAST(b.s AS INT) > 0)`,
    `SELECT id FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE ${ON_K})`,
    `SELECT id, (SELECT COUNT(*) FROM b WHERE ${ON_K}) FROM a`,
  ],
  "reuse-results": [
    `${TOTALS} SELECT k, c FROM w WHERE total >= (SELECT AVG(total) FROM w) OR total IS NULL`,
    `${TOTALS} SELECT k, total FROM w UNION ALL SELECT k, c + total FROM w UNION ALL SELECT 'all', SUM(c) FROM w`,
    `${TOTALS}, v AS (SELECT c, COUNT(*) AS m FROM w GROUP BY c) SELECT p.c, q.m, w.k FROM v p JOIN v q ON p.m <= q.m JOIN w ON w.c = p.c`,
    `CREATE VIEW v AS SELECT a.k, MAX(b.n) AS most FROM a JOIN b ON a.k = b.k GROUP BY a.k;
      SELECT k FROM v WHERE most = (SELECT MAX(most) FROM v)`,
    `WITH w AS (SELECT id, n FROM a ORDER BY n, id LIMIT 3) SELECT p.id, q.id FROM w p JOIN w q ON p.n = q.n`,
    `WITH w AS (SELECT id, k FROM a ORDER BY k, id) SELECT id FROM w UNION ALL SELECT -id FROM w WHERE k <> 'p'`,
    `WITH w AS (SELECT id, k, ROW_NUMBER() OVER (PARTITION BY k ORDER BY id) AS r FROM a)
      SELECT p.id, q.id FROM w p JOIN w q ON p.k = q.k AND p.r = q.r + 1`,
    `${TOTALS} SELECT k, total FROM w WHERE total > (SELECT AVG(c) FROM w)`,
    `${MANY} SELECT k, total, most FROM w WHERE total > (SELECT MIN(kinds) FROM w)`,
    `${MANY} SELECT p.k, p.total, p.kinds, q.k, q.cast_total FROM w p RIGHT JOIN w q ON p.kinds <= q.kinds`,
    `${MANY} SELECT k, c FROM w UNION ALL SELECT k, kinds FROM w UNION ALL SELECT k, cast_total FROM w UNION ALL SELECT k, kinds + 1 FROM w`,
    `WITH u AS (SELECT k, n + 1 AS m, x, UPPER(s) AS t FROM a UNION ALL SELECT s, id, -x, k FROM a),
      w AS (SELECT k, SUM(m) AS total, MIN(x) AS least_x, MAX(t || k) AS last_t FROM u GROUP BY k)
      SELECT p.k, p.total, q.least_x, q.last_t FROM w p JOIN w q ON p.k = q.k`,
    `WITH w AS (SELECT b.s, SUM(a.n) AS total, MAX(a.id) AS latest FROM a JOIN b ON a.k = b.k GROUP BY b.s)
      SELECT s, total FROM w UNION ALL SELECT s, latest FROM w`,
    `WITH w AS (SELECT SUM(n) AS total, COUNT(DISTINCT k) AS kinds FROM a) SELECT total FROM w UNION ALL SELECT kinds FROM w`,
    `WITH v AS (SELECT k, STR_TO_MAP('p=' || s || ',q=' || k) AS m FROM a),
      w AS (SELECT k, MAX(m['p']) AS p, MIN(m['q']) AS q FROM v GROUP BY k) SELECT k, p FROM w UNION ALL SELECT k, q FROM w`,
    `${TOTALS} SELECT b.id, w.total FROM b JOIN w ON b.k = w.k AND w.total >= (SELECT MIN(c) FROM w)`,
  ],
  "drop-branches": [
    `SELECT id FROM ${BOTH} WHERE src = 'b'`,
    `SELECT k, COUNT(*) FROM ${BOTH} WHERE src IN ('a', 'c') AND id > 0 GROUP BY k`,
    `SELECT id FROM ${BOTH} WHERE UPPER(src) = 'C'`,
    `SELECT u.id, b.id FROM ${BOTH} u JOIN b ON u.k = b.k WHERE src = 'a'`,
    `SELECT * FROM (SELECT 1 AS part, k FROM a UNION SELECT 2, k FROM b) WHERE part > 1`,
    `SELECT id FROM (SELECT id, n FROM a WHERE n = 1 UNION ALL SELECT id, n FROM a WHERE n = 2) WHERE n = 2`,
    `SELECT * FROM (SELECT 'a' AS src, k, COUNT(*) AS c FROM a GROUP BY k
      UNION ALL SELECT 'b', k, COUNT(*) FROM b GROUP BY k) WHERE src = 'b'`,
    `SELECT * FROM (SELECT 'a' AS src, id FROM a UNION ALL SELECT 'j', b.id FROM a JOIN b ON a.k = b.k) WHERE src = 'a'`,
  ],
};
