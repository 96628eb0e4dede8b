-- The commonest words of the remarks.
-- dialect: spark
CREATE TABLE sales (remark STRING) USING csv OPTIONS (header true);
SELECT word, count(*) AS n FROM sales LATERAL VIEW explode(split(remark, ' ')) words AS word
WHERE length(word) > 3 GROUP BY word ORDER BY n DESC, word LIMIT 20;

/* ClickHouse
SELECT arrayJoin(splitByChar(' ', remark)) AS word, count() AS n FROM file('sales.csv', CSVWithNames, 'remark String')
GROUP BY word HAVING lengthUTF8(word) > 3 ORDER BY n DESC, word LIMIT 20
*/

/* DuckDB
SELECT word, count(*) AS n FROM (SELECT unnest(string_split(remark, ' ')) AS word FROM sales)
GROUP BY word HAVING length(word) > 3 ORDER BY n DESC, word LIMIT 20
*/
