// The input of fixtures/snapshots/version-1-types.jsonl.br, which a change to this file would invalidate.

/** Each column's type in Flink, its type in Spark if it has one, and its values as a module takes them. */
const COLUMNS = {
  txt: ["STRING", "STRING", ["zoë", "", '日本語 "and" 😀, longer than a word', "a\\b", "\uffee"]],
  ok: ["BOOLEAN", "BOOLEAN", [true, false]],
  big: ["BIGINT", "BIGINT", [2n ** 53n + 1n, 7n, 2n ** 53n, -(2n ** 58n) - 1n, 2n ** 53n - 1n]],
  dbl: ["DOUBLE", "DOUBLE", [NaN, -0, 0, 0.1, -Infinity, 1e21]],
  price: ["DECIMAL(10, 2)", "DECIMAL(10, 2)", ["12.50", "-0.05", "0.00", "99999999.99", "3.00"]],
  mid: [
    "DECIMAL(18, 4)",
    "DECIMAL(18, 4)",
    ["900719925474.0993", "900719925474.0991", "-1.0000", "-99999999999999.9999"],
  ],
  wide: [
    "DECIMAL(38, 10)",
    "DECIMAL(38, 10)",
    [
      "1000000000000000000000000000.0000000001",
      "-0.0000000001",
      "-999999999999999999999999999.9999999999",
      "2.5000000000",
    ],
  ],
  dt: ["DATE", "DATE", ["2024-02-29", "1969-12-31", "9999-12-31", "0001-01-01", "1970-01-01"]],
  tm: ["TIME(3)", undefined, ["00:00:00", "23:59:59.999", "09:05:00.5"]],
  t0: ["TIMESTAMP(0)", undefined, ["1969-12-31 23:59:59", "9999-12-31 23:59:59", "2024-02-29 00:00:00"]],
  t3: [
    "TIMESTAMP(3)",
    undefined,
    ["2024-02-29 13:05:09.12", "1969-12-31 23:59:59.999", "9999-12-31 23:59:59.999", "1970-01-01 00:00:00"],
  ],
  t6: [
    "TIMESTAMP(6)",
    "TIMESTAMP_NTZ",
    [
      "9999-12-31 23:59:59.999999",
      "9999-12-31 23:59:59.999998",
      "1969-12-31 23:59:59.000001",
      "0001-01-01 00:00:00",
      "2024-02-29 13:05:09.1",
    ],
  ],
  t9: [
    "TIMESTAMP(9)",
    undefined,
    [
      "2024-02-29 13:05:09.123456789",
      "2024-02-29 13:05:09.123456788",
      "1901-01-01 00:00:00.000000001",
      "9999-12-31 23:59:59.999999999",
    ],
  ],
  z3: [
    "TIMESTAMP_LTZ(3)",
    undefined,
    ["2024-07-01 12:00:00.25", "1960-06-01 00:00:00", "9999-12-31 12:00:00.001"],
  ],
  z6: [
    "TIMESTAMP_LTZ(6)",
    "TIMESTAMP",
    [
      "2024-10-27T00:30:00Z",
      "2024-10-27T01:30:00Z",
      "1969-12-31 23:59:59.999999",
      "9999-12-31 12:00:00.000001",
    ],
  ],
};

/** These are in the JSON table alone. */
const NESTED = {
  prices: ["ARRAY<DECIMAL(10, 2)>", "ARRAY<DECIMAL(10, 2)>", [["1.50", null, "-2.00"], [], ["1.50"]]],
  seen: [
    "MAP<STRING, TIMESTAMP(6)>",
    "MAP<STRING, TIMESTAMP>",
    [
      new Map([
        ["é", "1969-12-31 23:59:59.5"],
        ["b", null],
      ]),
      new Map(),
    ],
  ],
  item: [
    "ROW<dt DATE, wide DECIMAL(38, 10), big BIGINT, dbl DOUBLE, txt STRING>",
    "STRUCT<dt: DATE, wide: DECIMAL(38, 10), big: BIGINT, dbl: DOUBLE, txt: STRING>",
    [
      {
        dt: "9999-12-31",
        wide: "1234567890123456789012345678.0123456789",
        big: 2n ** 63n - 1n,
        dbl: NaN,
        txt: "ü",
      },
      { dt: "1900-03-01", wide: null, big: -1n, dbl: -0, txt: null },
    ],
  ],
};

const INTERVALS = {
  flink:
    "gap AS (MOD(id, 3) - 1) * INTERVAL '1 02:03:04.5' DAY TO SECOND, term AS (MOD(id, 4) - 1) * INTERVAL '7' MONTH",
  spark:
    "gap AS (id % 3 - 1) * INTERVAL '1 02:03:04.000005' DAY TO SECOND, term AS (id % 4 - 1) * INTERVAL '7' MONTH",
};

function typed(columns, dialect) {
  return Object.entries(columns)
    .map(([name, [flink, spark]]) => [name, dialect === "flink" ? flink : spark])
    .filter(([, type]) => type);
}

/** The columns of both tables that a dialect has: one for each type. */
export const scalarsOf = (dialect) => [...typed(COLUMNS, dialect).map(([name]) => name), "gap", "term"];

export function tablesOf(dialect) {
  const table = (name, columns, format) => `CREATE TABLE ${name} (
    id INT, k INT, ts ${dialect === "flink" ? "TIMESTAMP(3)" : "TIMESTAMP"},
    ${typed(columns, dialect)
      .map((each) => each.join(" "))
      .join(", ")}, ${INTERVALS[dialect]},
    WATERMARK FOR ts AS ts - INTERVAL '5' SECOND) WITH ('format' = '${format}');`;
  const zone = dialect === "flink" ? "'table.local-time-zone'" : "spark.sql.session.timeZone";
  return `-- dialect: ${dialect}
    SET ${zone} = ${dialect === "flink" ? "'Europe/Berlin'" : "Europe/Berlin"};
    ${table("events", { ...COLUMNS, ...NESTED }, "json")} ${table("orders", COLUMNS, "csv")}`;
}

/** Rows of the same `kind` agree in every column, so that several keys repeat too. Each column is NULL in some kind. */
function rowOf(columns, id, kind) {
  const second = id - (id % 4 === 3 ? 3 : 0) + 6 * Math.floor(id / 14);
  const ts = new Date(1000 * (second - 30) + (id % 3) * 250).toISOString().replace("T", " ").slice(0, -1);
  const values = Object.entries(columns).map(([name, [, , all]], i) => [
    name,
    all[(kind + i) % (all.length + 1)] ?? null,
  ]);
  return { id, k: id % 5 === 4 ? null : id % 2, ts, ...Object.fromEntries(values) };
}

function jsonOf(value) {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number")
    return Object.is(value, -0) ? "-0.0" : Number.isFinite(value) ? String(value) : `"${value}"`;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(jsonOf).join()}]`;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return `{${entries.map(([key, each]) => `"${key}":${jsonOf(each)}`).join()}}`;
}

function cellOf(value) {
  if (typeof value === "string") return `"${value.replaceAll('"', '""')}"`;
  return value === null ? "" : jsonOf(value).replaceAll('"', "");
}

function arrival(id) {
  const kind = (id * id + Math.floor(id / 3)) % 7;
  if (id % 3 === 1 && id < 33) {
    const row = rowOf(COLUMNS, id, kind);
    const header = id === 1 ? `${Object.keys(row).join()}\n` : "";
    return { table: "orders", row, line: `${header}${Object.values(row).map(cellOf).join()}\n` };
  }
  const row = rowOf({ ...COLUMNS, ...NESTED }, id, kind);
  return { table: "events", row, line: `${jsonOf(row)}\n` };
}

/** Event time passes 1970 on the way. The step without a row ends `orders`, which starts a hash join's second pass. */
export const STEPS = Array.from({ length: 44 }, (_, id) => (id === 33 ? { table: "orders" } : arrival(id)));
