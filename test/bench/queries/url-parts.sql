-- Views by the host and the path of their URL.
CREATE TABLE views (url STRING) WITH ('format' = 'json');
SELECT PARSE_URL(url, 'HOST') AS host, PARSE_URL(url, 'PATH') AS page, COUNT(*) AS n
FROM views GROUP BY PARSE_URL(url, 'HOST'), PARSE_URL(url, 'PATH');

/* ClickHouse
WITH JSONExtractString(line, 'url') AS url
SELECT domain(url) AS host, path(url) AS page, count() AS n FROM file('views.jsonl', LineAsString) GROUP BY host, page
*/

/* DuckDB
SELECT host, split_part(substr(rest, strlen(host) + 1), '?', 1) AS page, count(*) AS n FROM (
  SELECT split_part(url, '://', 2) AS rest, split_part(rest, '/', 1) AS host FROM read_ndjson('views.jsonl', columns = {url: 'VARCHAR'}))
GROUP BY host, page
*/
