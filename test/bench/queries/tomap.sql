-- Every pair of every line, written as JSON Lines.
CREATE TABLE events (line STRING) WITH ('format' = 'raw');
SELECT STR_TO_MAP(line, ';', '=') AS m FROM events;

/* ClickHouse
SELECT extractKeyValuePairs(line, '=', ';') AS m FROM file('events.log', LineAsString)
*/

/* DuckDB
SELECT map([split_part(pair, '=', 1) FOR pair IN pairs], [substr(pair, strpos(pair, '=') + 1) FOR pair IN pairs]) AS m
FROM (SELECT string_split(line, ';') AS pairs FROM lines('events.log'))
*/
