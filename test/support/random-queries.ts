import fc from "fast-check";

const DELIMITERS = [
  ";",
  ";",
  ";",
  ",",
  "=",
  "=",
  ":",
  ";,",
  ":=",
  "; ",
  "==",
  "、",
  "[;,]",
  "\\|",
  "\\s*;",
  "",
  "😀",
];
const KEYS = ["a", "a", "b", "b", "ab", "level", "level_name_that_is_long", "é", "", "a=", "a;b", "1"];
const PIECES = [
  ...KEYS,
  ...';;;;====,:| 、😀"\\\t',
  "1",
  "27",
  "-3",
  "error",
  "a=1;",
  "b=2;",
  "level=error;",
  "a=error",
];

export const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 14 }).map((pieces) => pieces.join(""));

/** Rows for the table of `randomQuery`. */
export const rows = fc.array(
  fc.record({
    s: fc.option(text, { freq: 8 }),
    d: fc.option(fc.constantFrom(";", ",", "=", "; ", "(", "")),
    k: fc.option(fc.constantFrom(...KEYS)),
    n: fc.option(fc.oneof(fc.integer({ min: -2, max: 3 }), fc.integer())),
  }),
  { minLength: 25, maxLength: 40 },
);

/** Fills the holes of a template with random values. */
const sql = (strings, ...holes) =>
  fc
    .tuple(...holes.map((hole) => (typeof hole === "string" ? fc.constant(hole) : hole)))
    .map((values) => String.raw({ raw: strings }, ...values));

/** A script over one table `t`. A raw table has only the column `s`. With `isRelational` it has a join, a subquery or an OVER. */
export function randomQuery(dialect, format, isRelational = false) {
  const isSpark = dialect === "spark";
  const isRaw = format === "raw";
  const quoted = (values) =>
    fc.constantFrom(...values.map((value) => `'${isSpark ? value.replaceAll("\\", "\\\\") : value}'`));
  const mostly = (common, ...rare) => fc.oneof({ arbitrary: common, weight: 3 * rare.length }, ...rare);
  const orColumn = (constant, column) => (isRaw ? constant : mostly(constant, fc.constant(column)));
  const pairs = mostly(quoted([";"]), orColumn(quoted(DELIMITERS), "d"));
  const separator = mostly(quoted(["="]), orColumn(quoted(DELIMITERS), "d"));
  const key = orColumn(quoted(KEYS), "k");
  const small = fc.constantFrom("1", "2", "3");

  const expressions = (texts, maps) =>
    fc.letrec((tie) => {
      const [string, integer, condition, map] = ["string", "integer", "condition", "map"].map(tie);
      const subject = mostly(fc.constantFrom(...texts), string);
      const recursive = (...choices) => fc.oneof({ maxDepth: 3, depthIdentifier: "expression" }, ...choices);
      return {
        map: fc.oneof(sql`STR_TO_MAP(${subject}, ${pairs}, ${separator})`, ...maps.map(fc.constant)),
        string: recursive(
          fc.oneof(
            fc.constantFrom(...texts),
            sql`KEYVALUE(s, ';', '=', ${key})`,
            sql`STR_TO_MAP(s, ';', '=')[${key}]`,
          ),
          sql`KEYVALUE(${subject}, ${pairs}, ${separator}, ${key})`,
          sql`${map}[${key}]`,
          sql`SPLIT(${subject}, ${pairs})[${small}]`,
          isSpark
            ? sql`get(split(${subject}, ${pairs}), ${small})`
            : sql`SPLIT_INDEX(${subject}, ${pairs}, ${small})`,
          sql`CASE WHEN ${condition} THEN ${string} WHEN ${condition} THEN 'x' ELSE ${string} END`,
          sql`COALESCE(${string}, ${string})`,
          sql`(${string} || ${quoted(PIECES)} || UPPER(${string}))`,
          sql`CAST(${integer} AS STRING)`,
        ),
        integer: recursive(
          orColumn(small, "n"),
          sql`${fc.constantFrom("CAST", "TRY_CAST", "TRY_CAST")}(${string} AS ${fc.constantFrom("INT", "BIGINT")})`,
          sql`CARDINALITY(${map})`,
          sql`(${integer} ${fc.constantFrom("+", "*", "%")} ${integer})`,
          sql`CHAR_LENGTH(${string})`,
        ),
        condition: recursive(
          sql`${string} ${fc.constantFrom("=", "=", "<>", "<")} ${quoted(["1", "2", "", "error", "é"])}`,
          sql`${string} IS ${fc.constantFrom("NULL", "NOT NULL", "DISTINCT FROM s")}`,
          sql`${string} LIKE ${quoted(["a%", "%1", "%error%", "_=%", "%"])}`,
          sql`${string} IN ('1', 'error', NULL)`,
          sql`${integer} > ${integer}`,
          sql`(${condition} ${fc.constantFrom("AND", "OR")} ${condition})`,
          sql`NOT (${condition})`,
          ...(isSpark ? [sql`map_contains_key(${map}, ${key})`] : []),
        ),
      };
    });

  const over = (from, texts, maps = []) => {
    const { string, integer, condition, map } = expressions(texts, maps);
    const where = fc.oneof(
      fc.constant(""),
      sql`WHERE ${condition}`,
      sql`WHERE ${condition} AND ${condition}`,
    );
    return fc.oneof(
      sql`SELECT ${string} AS a, ${string} AS b, ${fc.oneof(integer, condition, map)} AS c FROM ${from} ${where}`,
      sql`SELECT ${string} AS a, ${map} AS b FROM ${from} ${where} LIMIT 7`,
      sql`SELECT DISTINCT ${string} AS a, ${condition} AS b FROM ${from} ${where}`,
      sql`SELECT g, COUNT(*) AS a, SUM(v) AS b, MAX(w) AS c, COUNT(DISTINCT w) FILTER (WHERE v > 1) AS e
        FROM (SELECT ${string} AS g, ${integer} AS v, ${string} AS w FROM ${from} ${where}) AS q GROUP BY g`,
      sql`SELECT ${string} AS a, ${integer} AS b FROM ${from} ${where} ORDER BY a DESC, b LIMIT 9`,
      sql`SELECT ${string} AS a FROM ${from} ${where} UNION ALL SELECT s FROM t WHERE s LIKE 'a%'`,
    );
  };
  const exploded = (collection, names) =>
    isSpark
      ? sql`t LATERAL VIEW ${fc.constantFrom("", "OUTER")} explode(${collection}) u AS ${names}`
      : fc.oneof(
          sql`t, UNNEST(${collection}) AS u(${names})`,
          sql`t LEFT JOIN UNNEST(${collection}) AS u(${names}) ON TRUE`,
        );
  function relational() {
    const { string, integer, condition } = expressions(["s"], []);
    const side = sql`(SELECT s AS x, ${string} AS y, STR_TO_MAP(s, ${pairs}, ${separator}) AS m FROM t WHERE ${condition} OR s > 'a') AS u`;
    const equal = fc.constantFrom("=", "=", "IS NOT DISTINCT FROM");
    const link = sql`${string} ${equal} ${fc.oneof(fc.constant("y"), sql`m[${quoted(KEYS)}]`)} ${fc.constantFrom("", "", "AND s <> x")}`;
    const inner = sql`FROM ${side} WHERE ${link}`;
    const window = sql`(PARTITION BY ${string} ORDER BY ${integer} DESC, s)`;
    // What is given after the input has ended must not fail, since no input row could be blamed.
    const safe = sql`KEYVALUE(x, ';', '=', ${quoted(KEYS)})`;
    return fc.oneof(
      over(sql`t ${fc.constantFrom("", "LEFT")} JOIN ${side} ON ${link}`, ["s", "x", "y"], ["m"]),
      sql`SELECT KEYVALUE(s, ';', '=', 'a') AS a, ${safe} AS b, y FROM t ${fc.constantFrom("RIGHT", "FULL")} JOIN ${side} ON ${link}`,
      sql`SELECT ${string} AS a FROM t WHERE ${fc.constantFrom("", "NOT")} EXISTS (SELECT 1 ${inner}) AND ${condition}`,
      sql`SELECT ${string} IN (SELECT y FROM ${side}) AS a, (SELECT MAX(x) ${inner}) AS b FROM t`,
      sql`SELECT ${string} AS a FROM t ${fc.constantFrom("EXCEPT", "INTERSECT")} ${fc.constantFrom("", "ALL")} SELECT y FROM ${side}`,
      sql`SELECT a, b, GROUPING(a) AS g, COUNT(*) AS c, LISTAGG(s, '|') AS e, LAST_VALUE(b) AS f
        FROM (SELECT s, ${string} AS a, ${string} AS b FROM t) AS q GROUP BY ${fc.constantFrom("ROLLUP", "CUBE")} (a, b)`,
      sql`SELECT ${safe} AS a, b, c FROM (SELECT s AS x, LAG(${string}) OVER w AS b, MAX(${string}) OVER (w ROWS 2 PRECEDING) AS c
        FROM t WINDOW w AS ${window}) AS q`,
      sql`SELECT ${safe} AS a, r FROM (SELECT s AS x, ${fc.constantFrom("ROW_NUMBER", "RANK", "DENSE_RANK")}() OVER ${window} AS r FROM t) AS q WHERE r <= ${small}`,
    );
  }
  const query = isRelational
    ? relational()
    : fc.oneof(
        over("t", ["s"]),
        over(sql`(SELECT *, STR_TO_MAP(s, ${pairs}, ${separator}) AS m FROM t) AS p`, ["s"], ["m", "m"]),
        over(sql`t, LATERAL TABLE(MULTI_KEYVALUE(s, ${pairs}, ${separator}, ${key}, ${key})) AS u(x, y)`, [
          "s",
          "x",
          "y",
        ]),
        over(sql`t, LATERAL TABLE(string_split(s, ${pairs})) AS u(x)`, ["s", "x"]),
        over(exploded(sql`SPLIT(s, ${pairs})`, "x"), ["s", "x"]),
        over(exploded(sql`STR_TO_MAP(s, ${pairs}, ${separator})`, "x, y"), ["x", "y"]),
      );
  const settings = [
    "spark.sql.ansi.enabled=true",
    "spark.sql.ansi.enabled=false",
    "spark.sql.mapKeyDedupPolicy=LAST_WIN",
    "rowkiln.strToMap.lenient=true",
  ];
  const preamble = isSpark ? sql`-- dialect: spark\nSET ${fc.constantFrom(...settings)};` : "";
  // A row of NULLs is a row of only separators, which is otherwise skipped.
  const options = format === "csv" ? ", 'csv.empty-rows' = 'keep'" : "";
  return sql`${preamble}\nCREATE TABLE t (s STRING${isRaw ? "" : ", d STRING, k STRING, n INT"}) WITH ('format' = '${format}'${options});\n${query}`;
}
