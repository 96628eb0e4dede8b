-- Eight keys from every line.
CREATE TABLE events (line STRING) WITH ('format' = 'raw');
SELECT T.* FROM events,
  LATERAL TABLE(MULTI_KEYVALUE(line, ';', '=', 'level', 'user', 'country', 'city', 'status', 'bytes', 'os', 'host'))
  AS T(k_level, k_user, k_country, k_city, k_status, k_bytes, k_os, k_host);

/* ClickHouse
SELECT nullIf(splitByChar(';', splitByString(';level=', concat(';', line), 2)[2], 1)[1], '') AS k_level,
  nullIf(splitByChar(';', splitByString(';user=', concat(';', line), 2)[2], 1)[1], '') AS k_user,
  nullIf(splitByChar(';', splitByString(';country=', concat(';', line), 2)[2], 1)[1], '') AS k_country,
  nullIf(splitByChar(';', splitByString(';city=', concat(';', line), 2)[2], 1)[1], '') AS k_city,
  nullIf(splitByChar(';', splitByString(';status=', concat(';', line), 2)[2], 1)[1], '') AS k_status,
  nullIf(splitByChar(';', splitByString(';bytes=', concat(';', line), 2)[2], 1)[1], '') AS k_bytes,
  nullIf(splitByChar(';', splitByString(';os=', concat(';', line), 2)[2], 1)[1], '') AS k_os,
  nullIf(splitByChar(';', splitByString(';host=', concat(';', line), 2)[2], 1)[1], '') AS k_host
FROM file('events.log', LineAsString)
*/

/* DuckDB
SELECT nullif(regexp_extract(';' || line, ';level=([^;]*)', 1), '') AS k_level,
  nullif(regexp_extract(';' || line, ';user=([^;]*)', 1), '') AS k_user,
  nullif(regexp_extract(';' || line, ';country=([^;]*)', 1), '') AS k_country,
  nullif(regexp_extract(';' || line, ';city=([^;]*)', 1), '') AS k_city,
  nullif(regexp_extract(';' || line, ';status=([^;]*)', 1), '') AS k_status,
  nullif(regexp_extract(';' || line, ';bytes=([^;]*)', 1), '') AS k_bytes,
  nullif(regexp_extract(';' || line, ';os=([^;]*)', 1), '') AS k_os,
  nullif(regexp_extract(';' || line, ';host=([^;]*)', 1), '') AS k_host
FROM lines('events.log')
*/
