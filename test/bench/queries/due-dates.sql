-- Date arithmetic and formatting in every row, written as JSON Lines.
-- dialect: spark
CREATE TABLE sales (id INT, sold_at TIMESTAMP) USING csv OPTIONS (header true);
SELECT id, date_format(sold_at, 'dd/MM/yyyy HH:mm') AS sold, date_add(to_date(sold_at), 30) AS due,
  datediff(DATE '2026-01-01', to_date(sold_at)) AS age
FROM sales;

/* ClickHouse
SELECT id, formatDateTime(sold_at, '%d/%m/%Y %H:%i') AS sold, toDate(sold_at) + 30 AS due, toDate('2026-01-01') - toDate(sold_at) AS age
FROM file('sales.csv', CSVWithNames, 'id Int32, sold_at DateTime(''UTC'')')
*/

/* DuckDB
SELECT id, strftime(sold_at, '%d/%m/%Y %H:%M') AS sold, sold_at::DATE + 30 AS due, DATE '2026-01-01' - sold_at::DATE AS age FROM sales
*/
