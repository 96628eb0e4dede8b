-- Tumbling windows by a nested field, with COUNT(DISTINCT).
CREATE TABLE views (seen_at TIMESTAMP(0), visitor STRING, load_ms INT, device ROW<os STRING>, os AS device.os,
  WATERMARK FOR seen_at AS seen_at - INTERVAL '10' SECOND) WITH ('format' = 'json');
SELECT window_start, os, COUNT(DISTINCT visitor) AS visitors, MAX(load_ms) AS slowest
FROM TABLE(TUMBLE(TABLE views, DESCRIPTOR(seen_at), INTERVAL '10' MINUTE)) GROUP BY window_start, window_end, os;

/* ClickHouse
WITH JSONExtract(line, 'Tuple(seen_at DateTime(''UTC''), visitor String, load_ms Int32, device Tuple(os String))') AS seen
SELECT toStartOfTenMinutes(seen.seen_at) AS window_start, seen.device.os AS os, uniqExact(seen.visitor) AS visitors,
  max(seen.load_ms) AS slowest
FROM file('views.jsonl', LineAsString) GROUP BY window_start, os
*/

/* DuckDB
SELECT time_bucket(INTERVAL 10 MINUTE, seen_at) AS window_start, device.os, count(DISTINCT visitor) AS visitors, max(load_ms) AS slowest
FROM read_ndjson('views.jsonl', columns = {seen_at: 'TIMESTAMP', visitor: 'VARCHAR', load_ms: 'INT', device: 'STRUCT(os VARCHAR)'})
GROUP BY ALL
*/
