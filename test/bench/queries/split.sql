-- A row for each of about four tags in a CSV cell.
CREATE TABLE events (id INT, tags STRING, attrs STRING);
SELECT id, tag FROM events, LATERAL TABLE(string_split(tags, '-')) AS T(tag);

/* ClickHouse
SELECT id, arrayJoin(splitByChar('-', tags)) AS tag FROM file('events.csv', CSVWithNames, 'id Int32, tags String')
*/

/* DuckDB
SELECT id, unnest(string_split(tags, '-')) AS tag
FROM read_csv('events.csv', header = true, auto_detect = false, columns = {id: 'INT', tags: 'VARCHAR', attrs: 'VARCHAR'})
*/
