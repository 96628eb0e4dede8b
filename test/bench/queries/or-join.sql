-- A join whose key stands in each branch of an OR.
-- dialect: spark
CREATE TABLE sales (product INT, channel STRING, quantity INT, price DECIMAL(9, 2)) USING csv OPTIONS (header true);
CREATE TABLE products (id INT, category STRING, grams INT) USING csv OPTIONS (header true);
SELECT p.category, count(*) AS n, sum(s.price) AS revenue
FROM sales s
JOIN products p
  ON (s.product = p.id AND p.category = 'toys' AND s.quantity >= 4)
  OR (s.product = p.id AND p.grams > 9000 AND s.channel IN ('web', 'app'))
  OR (s.product = p.id AND p.category = 'audio' AND s.price BETWEEN 10 AND 50)
GROUP BY p.category;

/* ClickHouse
SELECT p.category, count(*) AS n, sum(s.price) AS revenue
FROM file('sales.csv', CSVWithNames, 'product Int32, channel String, quantity Int32, price Decimal(9, 2)') s
JOIN file('products.csv', CSVWithNames, 'id Int32, category String, grams Int32') p ON s.product = p.id
WHERE (p.category = 'toys' AND s.quantity >= 4)
  OR (p.grams > 9000 AND s.channel IN ('web', 'app'))
  OR (p.category = 'audio' AND s.price BETWEEN 10 AND 50)
GROUP BY p.category
*/

/* DuckDB
SELECT p.category, count(*) AS n, sum(s.price) AS revenue
FROM sales s
JOIN products p ON s.product = p.id
WHERE (p.category = 'toys' AND s.quantity >= 4)
  OR (p.grams > 9000 AND s.channel IN ('web', 'app'))
  OR (p.category = 'audio' AND s.price BETWEEN 10 AND 50)
GROUP BY p.category
*/
