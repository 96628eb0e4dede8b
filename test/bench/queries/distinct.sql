-- DISTINCT on three columns, which leaves about half of the rows.
CREATE TABLE sales (product INT, store STRING, channel STRING) WITH ('format' = 'csv');
SELECT DISTINCT store, channel, product FROM sales;

/* ClickHouse
SELECT DISTINCT store, channel, product FROM file('sales.csv', CSVWithNames, 'product Int32, store String, channel String')
*/

/* DuckDB
SELECT DISTINCT store, channel, product FROM sales
*/
