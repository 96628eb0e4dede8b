-- CASE with LIKE and IN sorts remarks into kinds.
CREATE TABLE sales (store STRING, channel STRING, quantity INT, remark STRING) WITH ('format' = 'csv');
SELECT kind, COUNT(*) AS n, SUM(quantity) AS units FROM (
  SELECT quantity, CASE
    WHEN remark LIKE '%refund%' OR remark LIKE '%broken%' THEN 'complaint'
    WHEN remark LIKE 'gift%' AND channel IN ('web', 'app') THEN 'online gift'
    WHEN store IN ('Zürich', 'Oslo', 'Porto', 'Graz') AND remark NOT LIKE '%late' THEN 'europe'
    ELSE 'other' END AS kind
  FROM sales)
GROUP BY kind;

/* ClickHouse
SELECT kind, COUNT(*) AS n, SUM(quantity) AS units FROM (
  SELECT quantity, CASE
    WHEN remark LIKE '%refund%' OR remark LIKE '%broken%' THEN 'complaint'
    WHEN remark LIKE 'gift%' AND channel IN ('web', 'app') THEN 'online gift'
    WHEN store IN ('Zürich', 'Oslo', 'Porto', 'Graz') AND remark NOT LIKE '%late' THEN 'europe'
    ELSE 'other' END AS kind
  FROM file('sales.csv', CSVWithNames, 'store String, channel String, quantity Int32, remark String'))
GROUP BY kind
*/

/* DuckDB
SELECT kind, COUNT(*) AS n, SUM(quantity) AS units FROM (
  SELECT quantity, CASE
    WHEN remark LIKE '%refund%' OR remark LIKE '%broken%' THEN 'complaint'
    WHEN remark LIKE 'gift%' AND channel IN ('web', 'app') THEN 'online gift'
    WHEN store IN ('Zürich', 'Oslo', 'Porto', 'Graz') AND remark NOT LIKE '%late' THEN 'europe'
    ELSE 'other' END AS kind
  FROM sales)
GROUP BY kind
*/
