-- A left join that adds a product's columns to every sale.
CREATE TABLE sales (id INT, shopper STRING, product INT) WITH ('format' = 'csv');
CREATE TABLE products (id INT, name STRING, category STRING) WITH ('format' = 'csv');
SELECT s.id, s.shopper, p.name, p.category
FROM sales s
LEFT JOIN products p ON s.product = p.id;

/* ClickHouse
SELECT s.id, s.shopper, p.name, p.category
FROM file('sales.csv', CSVWithNames, 'id Int32, shopper String, product Int32') s
LEFT JOIN file('products.csv', CSVWithNames, 'id Int32, name String, category String') p ON s.product = p.id
*/

/* DuckDB
SELECT s.id, s.shopper, p.name, p.category
FROM sales s
LEFT JOIN products p ON s.product = p.id
*/
