-- trim, lower and split_part tidy an address in every row.
-- dialect: spark
CREATE TABLE sales (id INT, email STRING) USING csv OPTIONS (header true);
SELECT id, split_part(address, '@', 1) AS mailbox, split_part(address, '@', 2) AS provider
FROM (SELECT id, lower(trim(email)) AS address FROM sales);

/* ClickHouse
SELECT id, parts[1] AS mailbox, parts[2] AS provider
FROM (SELECT id, splitByChar('@', lower(trimBoth(email))) AS parts FROM file('sales.csv', CSVWithNames, 'id Int32, email String'))
*/

/* DuckDB
SELECT id, split_part(address, '@', 1) AS mailbox, split_part(address, '@', 2) AS provider
FROM (SELECT id, lower(trim(email)) AS address FROM sales)
*/
