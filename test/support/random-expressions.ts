import { BOTH, OWN } from "./expression-templates.js";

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
  m: ["MAP<STRING, STRING>", {}, { a: "1" }, { b: null, a: "", 12: "x y" }],
  j: [
    "STRING",
    '{"a":1,"b":["x",[2.50,null]],"t":"2024-03-31T02:15:00"}',
    '{"a":"é\\n","c":[{"d":1},{"d":[true]},{}]}',
    "[1,2]",
    "{",
    '{"b":[],"a":null}',
  ],
  u: [
    "STRING",
    "https://me@example.com:8080/a/b.html?q=1%202&r=#top",
    "http://example.org",
    "ftp://h/p?x&q=",
    "/a?q=3",
  ],
  p: ["STRING", "yyyy-MM-dd", "dd MMM yy HH:mm", "yyyyMMdd'T'HHmmss"],
};

/** A table with two columns of each type, and `count` typed expressions over it. A seed always gives the same. */
export function randomExpressions(dialect, seed, count) {
  let state = seed;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const templates = (type) => [...(BOTH[type] ?? []), ...(OWN[dialect][type] ?? [])];
  // No engine reads an interval from JSON.
  const leaf = (type) =>
    (type === "v" ? "(INTERVAL '95' MINUTE * n" : type) + pick([1, 2]) + (type === "v" ? ")" : "");
  const fill = (template, depth) =>
    template.replace(/\{(\w)\}/g, (_, type) =>
      depth === 0 || templates(type).length === 0 || random() < 0.4
        ? leaf(type)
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
  const all = [..."silfdbteam"].flatMap((type) => templates(type).map((template) => ({ type, template })));
  const chosen = Array.from({ length: count }, () => pick(all));
  return {
    table: { columns: ["id INT", ...columns.map(({ name, type }) => `${name} ${type}`)].join(", "), rows },
    expressions: chosen.map(({ template }) => fill(template, 2)),
    types: chosen.map(({ type }) => type),
  };
}
