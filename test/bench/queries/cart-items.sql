-- A JSON array of objects is unnested, and its items are totalled.
CREATE TABLE views (cart ARRAY<ROW<sku STRING, units INT>>) WITH ('format' = 'json');
SELECT item.sku, SUM(item.units) AS units, COUNT(*) AS carts
FROM views CROSS JOIN UNNEST(cart) AS item(sku, units) GROUP BY item.sku;

/* ClickHouse
SELECT item.sku AS sku, sum(item.units) AS units, count() AS carts FROM file('views.jsonl', LineAsString)
ARRAY JOIN JSONExtract(line, 'cart', 'Array(Tuple(sku String, units Int32))') AS item GROUP BY sku
*/

/* DuckDB
SELECT item.sku, sum(item.units) AS units, count(*) AS carts
FROM (SELECT unnest(cart) AS item FROM read_ndjson('views.jsonl', columns = {cart: 'STRUCT(sku VARCHAR, units INT)[]'})) GROUP BY item.sku
*/
