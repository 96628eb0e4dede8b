-- Sales by the day on the clocks of New York.
-- dialect: spark
CREATE TABLE sales (sold_at TIMESTAMP, channel STRING) USING csv OPTIONS (header true);
SELECT date_trunc('DAY', from_utc_timestamp(sold_at, 'America/New_York')) AS local_day, channel, count(*) AS n
FROM sales GROUP BY 1, 2;

/* ClickHouse
SELECT toStartOfDay(sold_at, 'America/New_York') AS local_day, channel, count() AS n
FROM file('sales.csv', CSVWithNames, 'sold_at DateTime(''UTC''), channel String') GROUP BY local_day, channel
*/

/* DuckDB
SELECT date_trunc('day', timezone('America/New_York', timezone('UTC', quarter)))::TIMESTAMP AS local_day, channel, sum(n) AS n
FROM (SELECT time_bucket(INTERVAL 15 MINUTE, sold_at) AS quarter, channel, count(*) AS n FROM sales GROUP BY ALL) GROUP BY ALL
*/
