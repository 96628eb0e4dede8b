-- The same as `logfmt`, with the lookups written out.
CREATE TABLE app (line STRING) WITH ('format' = 'raw');
SELECT m['country'] AS country, COUNT(*) AS n, SUM(CAST(m['bytes'] AS INT)) AS total
FROM (SELECT PARSE_KV(line) AS m FROM app) AS parsed GROUP BY m['country'];

/* ClickHouse
SELECT nullIf(extract(concat(' ', line), ' country=([^ ]*)'), '') AS country, count() AS n,
  sum(toInt32(nullIf(extract(concat(' ', line), ' bytes=([^ ]*)'), ''))) AS total
FROM file('app.log', LineAsString) GROUP BY country
*/

/* DuckDB
SELECT nullif(regexp_extract(' ' || line, ' country=([^ ]*)', 1), '') AS country, count(*) AS n,
  sum(nullif(regexp_extract(' ' || line, ' bytes=([^ ]*)', 1), '')::INT) AS total
FROM lines('app.log') GROUP BY country
*/
