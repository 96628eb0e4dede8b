-- json_tuple turns three fields of every line into CSV.
-- dialect: spark
CREATE TABLE views (line STRING) USING text;
SELECT visitor, url, load_ms FROM views
LATERAL VIEW json_tuple(line, 'visitor', 'url', 'load_ms') fields AS visitor, url, load_ms;

/* ClickHouse
SELECT visitor, url, load_ms FROM file('views.jsonl', JSONEachRow, 'visitor String, url String, load_ms Int32')
*/

/* DuckDB
SELECT visitor, url, load_ms FROM read_ndjson('views.jsonl', columns = {visitor: 'VARCHAR', url: 'VARCHAR', load_ms: 'INT'})
*/
