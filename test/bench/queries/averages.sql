-- DECIMAL products, sums and means for each store and channel.
-- dialect: spark
CREATE TABLE sales (store STRING, channel STRING, quantity INT, price DECIMAL(9, 2), discount DECIMAL(3, 2)) USING csv OPTIONS (header true);
SELECT store, channel, sum(price * quantity * (1 - discount)) AS net,
  CAST(avg(price) AS DECIMAL(9, 2)) AS mean_price, CAST(avg(discount) AS DECIMAL(9, 3)) AS mean_discount
FROM sales GROUP BY store, channel;

/* ClickHouse
SELECT store, channel, sum(toDecimal64(price, 2) * quantity * (1 - discount)) AS net,
  round(round(toDecimal64(sum(price), 7) / count(), 6), 2)::Decimal(9, 2) AS mean_price,
  round(round(toDecimal64(sum(discount), 7) / count(), 6), 3)::Decimal(9, 3) AS mean_discount
FROM file('sales.csv', CSVWithNames, 'store String, channel String, quantity Int32, price Decimal(9, 2), discount Decimal(3, 2)')
GROUP BY store, channel
*/

/* DuckDB
SELECT store, channel, sum(price * quantity * (1 - discount)) AS net,
  avg(price)::DECIMAL(18, 6)::DECIMAL(9, 2) AS mean_price, avg(discount)::DECIMAL(18, 6)::DECIMAL(9, 3) AS mean_discount
FROM sales GROUP BY store, channel
*/
