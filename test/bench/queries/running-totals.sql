-- A running DECIMAL total and LAG for each shopper.
CREATE TABLE sales (id INT, shopper STRING, store STRING, price DECIMAL(9, 2)) WITH ('format' = 'csv');
SELECT id, shopper, SUM(price) OVER w AS spent, LAG(store) OVER w AS last_store FROM sales
WINDOW w AS (PARTITION BY shopper ORDER BY id);

/* ClickHouse
SELECT id, shopper, sum(price) OVER w AS spent, lagInFrame(store) OVER w AS last_store
FROM file('sales.csv', CSVWithNames, 'id Int32, shopper String, store String, price Decimal(9, 2)')
WINDOW w AS (PARTITION BY shopper ORDER BY id ROWS UNBOUNDED PRECEDING)
*/

/* DuckDB
SELECT id, shopper, sum(price) OVER w AS spent, lag(store) OVER w AS last_store FROM sales
WINDOW w AS (PARTITION BY shopper ORDER BY id ROWS UNBOUNDED PRECEDING)
*/
