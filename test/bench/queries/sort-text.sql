-- A full sort of URLs, which share long prefixes.
CREATE TABLE views (url STRING) WITH ('format' = 'json');
SELECT url FROM views ORDER BY url;

/* ClickHouse
SELECT JSONExtractString(line, 'url') AS url FROM file('views.jsonl', LineAsString) ORDER BY url
*/

/* DuckDB
SELECT url FROM read_ndjson('views.jsonl', columns = {url: 'VARCHAR'}) ORDER BY url
*/
