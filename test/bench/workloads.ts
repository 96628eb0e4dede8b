export const EIGHT_KEYS = ["level", "user", "country", "city", "status", "bytes", "os", "host"];

const LOG = "CREATE TABLE events (line STRING) WITH ('format' = 'raw');";
const RECORDS = "CREATE TABLE events (id INT, tags STRING, attrs STRING);";
const ours = (text, key) => `KEYVALUE(${text}, ';', '=', '${key}')`;
// Reads one key in ClickHouse without building a map.
const theirs = (text, key) =>
  `nullIf(splitByChar(';', splitByString(';${key}=', concat(';', ${text}), 2)[2], 1)[1], '')`;
const THREE_KEYS = ["user", "path", "status"];

/** Each has its input's extension, its output's, our script, and ClickHouse's query over the table `events`. */
export const WORKLOADS = {
  extract: {
    input: "log",
    output: "csv",
    sql: `${LOG} SELECT ${THREE_KEYS.map((key) => `${ours("line", key)} AS k_${key}`)} FROM events WHERE ${ours("line", "level")} = 'error'`,
    peer: `SELECT ${THREE_KEYS.map((key) => `${theirs("line", key)} AS k_${key}`)} FROM events WHERE position(concat(';', line, ';'), ';level=error;') > 0`,
  },
  group: {
    input: "log",
    output: "csv",
    sql: `${LOG} SELECT m['country'] AS country, COUNT(*) AS n, SUM(CAST(m['bytes'] AS INT)) AS total
      FROM (SELECT STR_TO_MAP(line, ';', '=') AS m FROM events) AS parsed GROUP BY m['country']`,
    peer: `SELECT ${theirs("line", "country")} AS country, count() AS n, sum(toInt32(${theirs("line", "bytes")})) AS total FROM events GROUP BY country`,
  },
  multi: {
    input: "log",
    output: "csv",
    sql: `${LOG} SELECT T.* FROM events,
      LATERAL TABLE(MULTI_KEYVALUE(line, ';', '=', ${EIGHT_KEYS.map((key) => `'${key}'`)})) AS T(${EIGHT_KEYS.map((key) => `k_${key}`)})`,
    peer: `SELECT ${EIGHT_KEYS.map((key) => `${theirs("line", key)} AS k_${key}`)} FROM events`,
  },
  split: {
    input: "csv",
    output: "csv",
    sql: `${RECORDS} SELECT id, tag FROM events, LATERAL TABLE(string_split(tags, '-')) AS T(tag)`,
    peer: "SELECT id, arrayJoin(splitByChar('-', tags)) AS tag FROM events",
  },
  tomap: {
    input: "log",
    output: "jsonl",
    sql: `${LOG} SELECT STR_TO_MAP(line, ';', '=') AS m FROM events`,
    peer: "SELECT extractKeyValuePairs(line, '=', ';') AS m FROM events",
  },
  users: {
    input: "jsonl",
    output: "csv",
    sql: `${RECORDS} SELECT ${ours("attrs", "user")} AS usr, COUNT(*) AS n, MAX(id) AS latest FROM events GROUP BY ${ours("attrs", "user")}`,
    peer: `SELECT ${theirs("attrs", "user")} AS usr, count() AS n, max(id) AS latest FROM events GROUP BY usr`,
  },
};
