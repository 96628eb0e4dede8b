-- ORDER BY a computed DECIMAL, with a LIMIT.
-- dialect: spark
CREATE TABLE sales (id INT, sold_at TIMESTAMP, shopper STRING, quantity INT, price DECIMAL(9, 2)) USING csv OPTIONS (header true);
SELECT id, sold_at, shopper, price * quantity AS amount
FROM sales
ORDER BY amount DESC, id LIMIT 100;

/* ClickHouse
SELECT id, sold_at, shopper, price * quantity AS amount
FROM file('sales.csv', CSVWithNames, 'id Int32, sold_at DateTime(''UTC''), shopper String, quantity Int32, price Decimal(9, 2)')
ORDER BY amount DESC, id LIMIT 100
*/

/* DuckDB
SELECT id, sold_at, shopper, price * quantity AS amount
FROM sales
ORDER BY amount DESC, id LIMIT 100
*/
