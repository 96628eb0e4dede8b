-- A count and a sum for each of 20 countries in a key-value log.
CREATE TABLE events (line STRING) WITH ('format' = 'raw');
SELECT m['country'] AS country, COUNT(*) AS n, SUM(CAST(m['bytes'] AS INT)) AS total
FROM (SELECT STR_TO_MAP(line, ';', '=') AS m FROM events) AS parsed GROUP BY m['country'];

/* ClickHouse
SELECT nullIf(splitByChar(';', splitByString(';country=', concat(';', line), 2)[2], 1)[1], '') AS country, count() AS n,
  sum(toInt32(nullIf(splitByChar(';', splitByString(';bytes=', concat(';', line), 2)[2], 1)[1], ''))) AS total
FROM file('events.log', LineAsString) GROUP BY country
*/

/* DuckDB
SELECT nullif(regexp_extract(';' || line, ';country=([^;]*)', 1), '') AS country, count(*) AS n,
  sum(nullif(regexp_extract(';' || line, ';bytes=([^;]*)', 1), '')::INT) AS total
FROM lines('events.log') GROUP BY country
*/
