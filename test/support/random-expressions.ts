// Templates by result type. A letter in braces is an operand: s STRING, i INT, l BIGINT, f DOUBLE, d DECIMAL,
// b BOOLEAN, t TIMESTAMP, e DATE, a ARRAY<STRING>, and n a small INT.
const BOTH = {
  s: [
    "UPPER({s})",
    "LOWER({s})",
    "TRIM({s})",
    "BTRIM({s}, 'a ')",
    "CONCAT({s}, {s})",
    "CONCAT_WS('-', {s}, {s})",
    "REPLACE({s}, 'a', {s})",
    "LEFT({s}, {n})",
    "RIGHT({s}, {n})",
    "LPAD({s}, {n}, 'xy')",
    "RPAD({s}, 7, {s})",
    "REPEAT({s}, {n})",
    "REVERSE({s})",
    "INITCAP({s})",
    "SUBSTRING({s}, {n}, 3)",
    "TRANSLATE({s}, 'ab=', 'X')",
    "OVERLAY({s} PLACING {s} FROM 2 FOR 2)",
    "MD5({s})",
    "SHA1({s})",
    "SHA2({s}, 256)",
    "HEX({s})",
    "HEX({l})",
    "BIN({i})",
    "URL_ENCODE({s})",
    "REGEXP_EXTRACT({s}, '([a-z]+)=?([0-9]*)', 2)",
    "REGEXP_REPLACE({s}, '(?i)[a-c]+|^.', '_')",
    "REGEXP_SUBSTR({s}, '[0-9]++.?')",
    "CAST({i} AS STRING)",
    "CAST({d} AS STRING)",
    "CAST({t} AS STRING)",
    "CAST({b} AS STRING)",
    "DATE_FORMAT({t}, 'yy/M/d E hh:mm:ss.SSS a D')",
    "FROM_UNIXTIME({n} * 86399)",
    "ARRAY_JOIN({a}, '+')",
    "ARRAY_MAX({a})",
    "GREATEST({s}, {s})",
    "COALESCE({s}, {s})",
    "NULLIF({s}, {s})",
    "CASE WHEN {b} THEN {s} ELSE {s} END",
    "PRINTF('%s|%5d', {s}, {i})",
  ],
  i: [
    "CHAR_LENGTH({s})",
    "INSTR({s}, {s})",
    "LOCATE('a', {s}, {n})",
    "ASCII({s})",
    "REGEXP_COUNT({s}, '[a-z]')",
    "REGEXP_INSTR({s}, '[=0-9]')",
    "ABS({i})",
    "({i} + {i})",
    "({i} * {n})",
    "MOD({i}, 7)",
    "ROUND({i}, -1)",
    "LEAST({i}, {i})",
    "TRY_CAST({s} AS INT)",
  ],
  l: [
    "CAST({i} AS BIGINT)",
    "({l} - {i})",
    "ABS({l})",
    "ROUND({l}, -2)",
    "CAST(ARRAY_POSITION({a}, {s}) AS BIGINT)",
    ...[
      "YEAR({e})",
      "QUARTER({e})",
      "DAYOFWEEK({e})",
      "DAYOFYEAR({e})",
      "EXTRACT(WEEK FROM {e})",
      "HOUR({t})",
      "TIMESTAMPDIFF(MONTH, {t}, {t})",
      "TIMESTAMPDIFF(HOUR, {t}, {t})",
    ].map((each) => `CAST(${each} AS BIGINT)`),
  ],
  f: [
    "SQRT({f})",
    "LN({f})",
    "LOG10({f})",
    "ABS({f})",
    "({f} * {f})",
    "({f} + {i})",
    "POWER({f}, 2)",
    "ATAN({f})",
    "SIGN({f})",
    "CAST({d} AS DOUBLE)",
    "ROUND(f1, 2)",
  ],
  d: [
    "({d} + {d})",
    "({d} * d1)",
    "({d} / 7)",
    "ROUND({d}, 1)",
    "ROUND({d}, -1)",
    "FLOOR({d})",
    "CEIL({d})",
    "ABS({d})",
    // The digit keeps clear of a bug in Flink, which ignores a last character that is not one.
    "TRY_CAST(CONCAT({s}, '0') AS DECIMAL(8, 2))",
  ],
  b: [
    "({s} < {s})",
    "({i} = {i})",
    "({d} >= {d})",
    "({t} > {t})",
    "({b} AND {b})",
    "({b} OR {b})",
    "(NOT {b})",
    "({s} IS NULL)",
    "STARTSWITH({s}, {s})",
    "ENDSWITH({s}, {s})",
    "({s} LIKE '%a_%')",
    "REGEXP({s}, '^[a-z]*+.$')",
    "ARRAY_CONTAINS({a}, {s})",
  ],
  t: [
    "({t} + INTERVAL '1' MONTH)",
    "({t} - INTERVAL '36' HOUR)",
    "TIMESTAMPADD(MINUTE, {n}, {t})",
    "TIMESTAMPADD(YEAR, {n}, {t})",
    "TO_TIMESTAMP(DATE_FORMAT({t}, 'yyyyMMdd HHmm'), 'yyyyMMdd HHmm')",
  ],
  e: ["CAST({t} AS DATE)", "({e} + INTERVAL '45' DAY)", "({e} - INTERVAL '1' YEAR)"],
  a: [
    "SPLIT({s}, ';')",
    "ARRAY_DISTINCT({a})",
    "ARRAY_SORT({a})",
    "ARRAY_UNION({a}, {a})",
    "ARRAY_EXCEPT({a}, {a})",
    "ARRAY_INTERSECT({a}, {a})",
    "ARRAY_REMOVE({a}, {s})",
    "ARRAY_APPEND({a}, {s})",
  ],
};

const OWN = {
  flink: {
    s: [
      "SPLIT_INDEX({s}, ';', {n})",
      "TO_BASE64({s})",
      "JSON_STRING({a})",
      "JSON_VALUE(JSON_OBJECT('k' VALUE {s}), '$.k')",
      "CONVERT_TZ(DATE_FORMAT({t}, 'yyyy-MM-dd HH:mm:ss'), 'Europe/Berlin', 'UTC')",
    ],
    i: ["HASH_CODE({s})", "CARDINALITY({a})"],
    d: ["TRUNCATE({d}, 1)"],
    b: ["IS_DIGIT({s})", "IS_DECIMAL({s})", "({s} IS JSON)"],
    t: ["FLOOR({t} TO DAY)", "CEIL({t} TO HOUR)"],
    a: ["ARRAY_SLICE({a}, {n}, {n})", "ARRAY_REVERSE({a})"],
  },
  spark: {
    s: [
      "substring_index({s}, ';', {n})",
      "base64({s})",
      "soundex({s})",
      "to_json({a})",
      "get_json_object(to_json({a}), '$[1]')",
      "format_number({d}, 1)",
      "conv({s}, 16, 10)",
      "try_element_at({a}, -1)",
    ],
    i: [
      "levenshtein({s}, {s})",
      "datediff({e}, {e})",
      "pmod({i}, 5)",
      "({i} & {i})",
      "aggregate({a}, 0, (sum, x) -> sum + length(x))",
    ],
    l: ["crc32({s})", "unix_millis({t})", "floor({f})"],
    f: ["months_between({t}, {t})", "try_divide({f}, {n})"],
    d: ["bround({d}, 1)"],
    b: ["exists({a}, x -> x > {s})", "arrays_overlap({a}, {a})"],
    t: [
      "date_trunc('WEEK', {t})",
      "from_utc_timestamp({t}, 'America/Los_Angeles')",
      "to_utc_timestamp({t}, 'Europe/Berlin')",
    ],
    e: [
      "last_day({e})",
      "add_months({e}, {n})",
      "date_add({e}, {n})",
      "trunc({e}, 'QUARTER')",
      "next_day({e}, 'SU')",
    ],
    a: [
      "transform({a}, x -> concat(x, {s}))",
      "filter({a}, (x, i) -> i < {n})",
      "slice({a}, -2, 2)",
      "sort_array({a}, false)",
    ],
  },
};

const VALUES = {
  s: ["STRING", "a=1;b=22;a", "", " Éa ß ", "12", "-3.50", "ab cD;;x", "a", "1e2", "abcabc;a"],
  i: ["INT", 0, -1, 7, 45, -155, 100000],
  n: ["INT", 0, 1, 2, 3, -1, -2, 9],
  l: ["BIGINT", 0, -250, 4294967296, 123456789012],
  f: ["DOUBLE", 0, -2.5, 2.675, 0.001, 12345.678],
  d: ["DECIMAL(7, 3)", 0, -0.05, 12.35, 9999.999, -15, 0.25],
  b: ["BOOLEAN", true, false],
  t: [
    "TIMESTAMP",
    "2024-02-29 13:05:09.120",
    "1999-12-31 23:59:59",
    "2023-10-29 02:30:00",
    "2021-01-31 00:00:00",
    "2024-03-31 02:15:00",
  ],
  e: ["DATE", "2024-02-29", "2021-01-03", "1999-12-31", "2023-01-31"],
  a: ["ARRAY<STRING>", [], ["a"], ["b", null, "a", "b"], ["12", "", "a"]],
};

/** A table with two columns of each type, and `count` typed expressions over it. A seed always gives the same. */
export function randomExpressions(dialect, seed, count) {
  let state = seed;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const templates = (type) => [...(BOTH[type] ?? []), ...(OWN[dialect][type] ?? [])];
  const fill = (template, depth) =>
    template.replace(/\{(\w)\}/g, (_, type) =>
      depth === 0 || type === "n" || random() < 0.4
        ? type + pick([1, 2])
        : fill(pick(templates(type)), depth - 1),
    );

  const columns = Object.entries(VALUES).flatMap(([letter, [type, ...values]]) =>
    [1, 2].map((number) => ({
      name: letter + number,
      type: type === "TIMESTAMP" && dialect === "flink" ? "TIMESTAMP(3)" : type,
      values,
    })),
  );
  const rows = Array.from({ length: 12 }, (_, id) => ({
    id,
    ...Object.fromEntries(columns.map(({ name, values }) => [name, random() < 0.1 ? null : pick(values)])),
  }));
  const all = Object.keys(BOTH).flatMap(templates);
  return {
    table: { columns: ["id INT", ...columns.map(({ name, type }) => `${name} ${type}`)].join(", "), rows },
    expressions: Array.from({ length: count }, () => fill(pick(all), 2)),
  };
}
