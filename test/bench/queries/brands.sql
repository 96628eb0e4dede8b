-- A join with 50,000 products, then totals for each brand.
CREATE TABLE sales (product INT, quantity INT, price DECIMAL(9, 2)) WITH ('format' = 'csv');
CREATE TABLE products (id INT, brand STRING) WITH ('format' = 'csv');
SELECT p.brand, COUNT(*) AS n, SUM(s.price * s.quantity) AS revenue
FROM sales s
JOIN products p ON s.product = p.id GROUP BY p.brand;

/* ClickHouse
SELECT p.brand, COUNT(*) AS n, SUM(s.price * s.quantity) AS revenue
FROM file('sales.csv', CSVWithNames, 'product Int32, quantity Int32, price Decimal(9, 2)') s
JOIN file('products.csv', CSVWithNames, 'id Int32, brand String') p ON s.product = p.id GROUP BY p.brand
*/

/* DuckDB
SELECT p.brand, COUNT(*) AS n, SUM(s.price * s.quantity) AS revenue
FROM sales s
JOIN products p ON s.product = p.id GROUP BY p.brand
*/
