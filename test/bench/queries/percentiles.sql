-- An exact percentile for each value of a nested field.
-- dialect: spark
CREATE TABLE views (load_ms INT, place STRUCT<country: STRING>) USING json;
SELECT place.country, CAST(round(percentile(load_ms, 0.95) * 1000) AS BIGINT) AS p95_us FROM views GROUP BY place.country;

/* ClickHouse
WITH JSONExtract(line, 'Tuple(load_ms Int32, place Tuple(country String))') AS seen
SELECT seen.place.country AS country, toInt64(round(quantileExactInclusive(0.95)(seen.load_ms) * 1000)) AS p95_us
FROM file('views.jsonl', LineAsString) GROUP BY country
*/

/* DuckDB
SELECT place.country, round(quantile_cont(load_ms, 0.95::DOUBLE) * 1000)::BIGINT AS p95_us
FROM read_ndjson('views.jsonl', columns = {load_ms: 'INT', place: 'STRUCT(country VARCHAR)'}) GROUP BY ALL
*/
