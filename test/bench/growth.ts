import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { WORK } from "./data.js";
import { bestOf, printTable, timeNode } from "./measure.js";

const LOG = "CREATE TABLE t (line STRING) WITH ('format' = 'raw');";
const times = (count, item) => Array.from({ length: count }, (_, i) => item(i));
const wide = (count, format) =>
  `CREATE TABLE t (${times(count, (i) => `c${i} INT`)}) WITH ('format' = '${format}'); SELECT * FROM t`;
const filtered = (condition) => [`${LOG} SELECT line FROM t WHERE ${condition}`, "k=1\n".repeat(1000)];

/** For each: the size that is promised, and the script and the input at a size. */
export const SHAPES = {
  "bytes in a line": [1e7, (n) => [`${LOG} SELECT UPPER(line) FROM t`, "x".repeat(n)]],
  "lines in a quoted cell": [
    1e6,
    (n) => [wide(1, "csv").replace("INT", "STRING"), `"${"a,b,c,d,e\n".repeat(n)}"`],
  ],
  "pairs in a field": [
    1e5,
    (n) => [`${LOG} SELECT STR_TO_MAP(line) FROM t`, times(n, (i) => `k${i}=${i}`).join()],
  ],
  "CSV columns": [1000, (n) => [wide(n, "csv"), `${times(n, (i) => i)}\n`.repeat(500)]],
  "JSON fields, out of order": [
    1000,
    (n) => [wide(n, "json"), `{${times(n, (i) => `"c${n - i - 1}":1`)}}\n`.repeat(500)],
  ],
  "values in an IN list": [1e4, (n) => filtered(`line IN (${times(n, (i) => `'v${i}'`)})`)],
  ORs: [2000, (n) => filtered(times(n, (i) => `line = 'v${i}'`).join(" OR "))],
  "ORs that can fail": [
    2000,
    (n) => filtered(times(n, (i) => `CAST(STR_TO_MAP(line)['k${i}'] AS INT) = ${i}`).join("\nOR ")),
  ],
};

export function growth({ runs }) {
  const rows = Object.entries(SHAPES).map(([name, [size, make]]) => {
    const [once, twice] = bestOf(
      runs,
      [size, 2 * size].map((n) => {
        const [script, input] = [join(WORK, `growth-${n}.sql`), join(WORK, `growth-${n}.in`)];
        make(n).forEach((text, i) => writeFileSync([script, input][i], text));
        const args = ["dist/cli.js", "run", script, "--input", `t=${input}`, "--format", "jsonl"];
        return () => timeNode(args, { env: { ROWKILN_CACHE: "off" } });
      }),
    );
    return [name, size, once.seconds, twice.seconds / once.seconds];
  });
  printTable(
    "Large inputs and queries, compiled and run",
    ["what grows", "size", "seconds", "time at twice the size"],
    rows,
  );
}
