-- A count and a sum for each country, from a logfmt table.
CREATE TABLE app (country STRING, bytes INT, latency DOUBLE) WITH ('format' = 'logfmt');
SELECT country, COUNT(*) AS n, SUM(bytes) AS total FROM app GROUP BY country;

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
