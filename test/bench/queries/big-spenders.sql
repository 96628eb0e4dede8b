-- A WITH query that is used twice.
CREATE TABLE sales (shopper STRING, price DECIMAL(9, 2)) WITH ('format' = 'csv');
WITH spending AS (SELECT shopper, SUM(price) AS total FROM sales GROUP BY shopper)
SELECT shopper, total FROM spending WHERE total > (SELECT MAX(total) FROM spending) * 0.5;

/* ClickHouse
SELECT shopper, total FROM (
  SELECT shopper, sum(price) AS total, max(total) OVER () AS highest
  FROM file('sales.csv', CSVWithNames, 'shopper String, price Decimal(9, 2)') GROUP BY shopper)
WHERE total * 2 > highest
*/

/* DuckDB
WITH spending AS MATERIALIZED (SELECT shopper, sum(price) AS total FROM sales GROUP BY shopper)
SELECT shopper, total FROM spending WHERE total > (SELECT MAX(total) FROM spending) * 0.5
*/
