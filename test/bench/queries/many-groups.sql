-- Hundreds of thousands of groups on two keys.
-- dialect: spark
CREATE TABLE sales (sold_at TIMESTAMP, shopper STRING, channel STRING, quantity INT) USING csv OPTIONS (header true);
SELECT shopper, channel, count(*) AS n, sum(quantity) AS units, max(sold_at) AS latest
FROM sales GROUP BY shopper, channel;

/* ClickHouse
SELECT shopper, channel, count(*) AS n, sum(quantity) AS units, max(sold_at) AS latest
FROM file('sales.csv', CSVWithNames, 'sold_at DateTime(''UTC''), shopper String, channel String, quantity Int32') GROUP BY shopper, channel
*/

/* DuckDB
SELECT shopper, channel, count(*) AS n, sum(quantity) AS units, max(sold_at) AS latest
FROM sales GROUP BY shopper, channel
*/
