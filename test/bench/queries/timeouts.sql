-- A search of a text log, with fields cut from the lines that match.
CREATE TABLE service (line STRING) WITH ('format' = 'raw');
SELECT SUBSTRING(line, 1, 23) AS logged_at, CAST(REGEXP_EXTRACT(line, 'after (\d+) ms', 1) AS INT) AS waited
FROM service WHERE line LIKE '%timed out%';

/* ClickHouse
SELECT substring(line, 1, 23) AS logged_at, toInt32(extract(line, 'after (\\d+) ms')) AS waited
FROM file('service.log', LineAsString) WHERE line LIKE '%timed out%'
*/

/* DuckDB
SELECT substring(line, 1, 23) AS logged_at, regexp_extract(line, 'after (\d+) ms', 1)::INT AS waited
FROM lines('service.log') WHERE line LIKE '%timed out%'
*/
