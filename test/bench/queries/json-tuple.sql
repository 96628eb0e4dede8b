-- json_tuple turns three fields of every line into CSV.
-- dialect: spark
CREATE TABLE views (line STRING) USING text;
SELECT visitor, url, load_ms FROM views
LATERAL VIEW json_tuple(line, 'visitor', 'url', 'load_ms') fields AS visitor, url, load_ms;

/* ClickHouse
WITH JSONExtract(line, 'Tuple(visitor String, url String, load_ms Int32)') AS seen
SELECT seen.visitor AS visitor, seen.url AS url, seen.load_ms AS load_ms FROM file('views.jsonl', LineAsString)
*/

/* DuckDB
SELECT visitor, url, load_ms FROM read_ndjson('views.jsonl', columns = {visitor: 'VARCHAR', url: 'VARCHAR', load_ms: 'INT'})
*/
