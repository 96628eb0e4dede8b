-- Each visitor's sessions, which end after five minutes of silence.
CREATE TABLE views (seen_at TIMESTAMP(0), visitor STRING, WATERMARK FOR seen_at AS seen_at - INTERVAL '10' SECOND)
  WITH ('format' = 'json');
SELECT visitor, SESSION_START(seen_at, INTERVAL '5' MINUTE) AS started, COUNT(*) AS n
FROM views GROUP BY visitor, SESSION(seen_at, INTERVAL '5' MINUTE);

/* ClickHouse
WITH JSONExtract(line, 'Tuple(seen_at DateTime(''UTC''), visitor String)') AS seen
SELECT visitor, visit[1] AS started, length(visit) AS n FROM (
  SELECT seen.visitor AS visitor, arraySort(groupArray(seen.seen_at)) AS times FROM file('views.jsonl', LineAsString) GROUP BY visitor)
ARRAY JOIN arraySplit((time, pause) -> pause > 300, times, arrayDifference(times)) AS visit
*/

/* DuckDB
SELECT visitor, min(seen_at) AS started, count(*) AS n FROM (
  SELECT *, count(*) FILTER (pause > INTERVAL 5 MINUTE) OVER (PARTITION BY visitor ORDER BY seen_at) AS visit FROM (
    SELECT *, seen_at - lag(seen_at) OVER (PARTITION BY visitor ORDER BY seen_at) AS pause
    FROM read_ndjson('views.jsonl', columns = {seen_at: 'TIMESTAMP', visitor: 'VARCHAR'})))
GROUP BY visitor, visit
*/
