-- get_json_object with paths into objects and an array.
-- dialect: spark
CREATE TABLE views (line STRING) USING text;
SELECT get_json_object(line, '$.place.country') AS country, count(*) AS n,
  sum(CAST(get_json_object(line, '$.cart[0].units') AS INT)) AS units
FROM views WHERE get_json_object(line, '$.device.os') <> 'Linux' GROUP BY 1;

/* ClickHouse
WITH JSONExtract(line, 'Tuple(device Tuple(os String), place Tuple(country String), cart Array(Tuple(units Int32)))') AS seen
SELECT seen.place.country AS country, count() AS n, sum((seen.cart)[1].units) AS units
FROM file('views.jsonl', LineAsString) WHERE seen.device.os <> 'Linux' GROUP BY country
*/

/* DuckDB
SELECT place.country, count(*) AS n, sum(cart[1].units) AS units
FROM read_ndjson('views.jsonl', columns = {device: 'STRUCT(os VARCHAR)', place: 'STRUCT(country VARCHAR)', cart: 'STRUCT(units INT)[]'})
WHERE device.os <> 'Linux' GROUP BY ALL
*/
