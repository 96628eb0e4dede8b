-- A count and a maximum for each of 200,000 users, from pairs inside JSON.
CREATE TABLE events (id INT, tags STRING, attrs STRING);
SELECT KEYVALUE(attrs, ';', '=', 'user') AS usr, COUNT(*) AS n, MAX(id) AS latest
FROM events GROUP BY KEYVALUE(attrs, ';', '=', 'user');

/* ClickHouse
SELECT nullIf(splitByChar(';', splitByString(';user=', concat(';', attrs), 2)[2], 1)[1], '') AS usr, count() AS n, max(id) AS latest
FROM file('events.jsonl', JSONEachRow, 'id Int32, attrs String') GROUP BY usr
*/

/* DuckDB
SELECT nullif(regexp_extract(';' || attrs, ';user=([^;]*)', 1), '') AS usr, count(*) AS n, max(id) AS latest
FROM read_ndjson('events.jsonl', columns = {id: 'INT', attrs: 'VARCHAR'}) GROUP BY usr
*/
