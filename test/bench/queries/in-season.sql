-- An IN subquery and a range of times, counted by day.
CREATE TABLE sales (sold_at TIMESTAMP(0), product INT) WITH ('format' = 'csv');
CREATE TABLE products (id INT, category STRING) WITH ('format' = 'csv');
SELECT CAST(sold_at AS DATE) AS sold_on, COUNT(*) AS n
FROM sales
WHERE product IN (SELECT id FROM products WHERE category = 'garden')
  AND sold_at >= TIMESTAMP '2025-03-01 00:00:00' AND sold_at < TIMESTAMP '2025-09-01 00:00:00'
GROUP BY CAST(sold_at AS DATE);

/* ClickHouse
SELECT CAST(sold_at AS DATE) AS sold_on, COUNT(*) AS n
FROM file('sales.csv', CSVWithNames, 'sold_at DateTime(''UTC''), product Int32')
WHERE product IN (SELECT id FROM file('products.csv', CSVWithNames, 'id Int32, category String') WHERE category = 'garden')
  AND sold_at >= '2025-03-01 00:00:00' AND sold_at < '2025-09-01 00:00:00'
GROUP BY sold_on
*/

/* DuckDB
SELECT CAST(sold_at AS DATE) AS sold_on, COUNT(*) AS n
FROM sales
WHERE product IN (SELECT id FROM products WHERE category = 'garden')
  AND sold_at >= TIMESTAMP '2025-03-01 00:00:00' AND sold_at < TIMESTAMP '2025-09-01 00:00:00'
GROUP BY CAST(sold_at AS DATE)
*/
