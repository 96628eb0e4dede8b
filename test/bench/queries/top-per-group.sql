-- The three dearest sales of each product.
-- dialect: spark
CREATE TABLE sales (id INT, product INT, price DECIMAL(9, 2)) USING csv OPTIONS (header true);
SELECT product, id, price FROM (
  SELECT *, row_number() OVER (PARTITION BY product ORDER BY price DESC, id DESC) AS place FROM sales)
WHERE place <= 3;

/* ClickHouse
SELECT product, id, price FROM file('sales.csv', CSVWithNames, 'id Int32, product Int32, price Decimal(9, 2)')
ORDER BY product, price DESC, id DESC LIMIT 3 BY product
*/

/* DuckDB
SELECT product, id, price FROM (
  SELECT product, unnest(max({price: price, id: id}, 3), recursive := true) FROM sales GROUP BY product)
*/
