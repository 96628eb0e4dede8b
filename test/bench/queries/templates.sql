-- regexp_replace masks the numbers in log messages, which are then counted.
-- dialect: spark
CREATE TABLE service (line STRING) USING text;
SELECT regexp_replace(substring(line, 25), '[0-9]+', '#') AS template, count(*) AS n FROM service GROUP BY 1;

/* ClickHouse
SELECT replaceRegexpAll(substring(line, 25), '[0-9]+', '#') AS template, count() AS n
FROM file('service.log', LineAsString) GROUP BY template
*/

/* DuckDB
SELECT regexp_replace(substring(line, 25), '[0-9]+', '#', 'g') AS template, count(*) AS n
FROM lines('service.log') GROUP BY template
*/
