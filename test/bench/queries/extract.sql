-- Four keys of a log, and one row in ten kept.
CREATE TABLE events (line STRING) WITH ('format' = 'raw');
SELECT KEYVALUE(line, ';', '=', 'user') AS k_user,
  KEYVALUE(line, ';', '=', 'path') AS k_path,
  KEYVALUE(line, ';', '=', 'status') AS k_status
FROM events WHERE KEYVALUE(line, ';', '=', 'level') = 'error';

/* ClickHouse
SELECT nullIf(splitByChar(';', splitByString(';user=', concat(';', line), 2)[2], 1)[1], '') AS k_user,
  nullIf(splitByChar(';', splitByString(';path=', concat(';', line), 2)[2], 1)[1], '') AS k_path,
  nullIf(splitByChar(';', splitByString(';status=', concat(';', line), 2)[2], 1)[1], '') AS k_status
FROM file('events.log', LineAsString) WHERE position(concat(';', line, ';'), ';level=error;') > 0
*/

/* DuckDB
SELECT nullif(regexp_extract(';' || line, ';user=([^;]*)', 1), '') AS k_user,
  nullif(regexp_extract(';' || line, ';path=([^;]*)', 1), '') AS k_path,
  nullif(regexp_extract(';' || line, ';status=([^;]*)', 1), '') AS k_status
FROM lines('events.log') WHERE contains(';' || line || ';', ';level=error;')
*/
