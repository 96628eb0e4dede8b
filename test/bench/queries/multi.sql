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
SELECT nullif(split_part(split_part(';' || line, ';level=', 2), ';', 1), '') AS k_level,
  nullif(split_part(split_part(';' || line, ';user=', 2), ';', 1), '') AS k_user,
  nullif(split_part(split_part(';' || line, ';country=', 2), ';', 1), '') AS k_country,
  nullif(split_part(split_part(';' || line, ';city=', 2), ';', 1), '') AS k_city,
  nullif(split_part(split_part(';' || line, ';status=', 2), ';', 1), '') AS k_status,
  nullif(split_part(split_part(';' || line, ';bytes=', 2), ';', 1), '') AS k_bytes,
  nullif(split_part(split_part(';' || line, ';os=', 2), ';', 1), '') AS k_os,
  nullif(split_part(split_part(';' || line, ';host=', 2), ';', 1), '') AS k_host
FROM lines('events.log')
*/
