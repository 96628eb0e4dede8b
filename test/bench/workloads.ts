import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

const FOLDER = "test/bench/queries";
const KEY_VALUE = ["extract", "group", "multi", "split", "tomap", "users"];

/**
 * A workload is a script that rowkiln runs as it stands. Its first line says what it does, and whether the result is
 * "written as JSON Lines" instead of CSV. Comments at its end hold each peer's query. A table reads the file of its
 * name in ClickHouse's query.
 */
function readWorkload(name) {
  const path = join(FOLDER, `${name}.sql`);
  const [script, ...comments] = readFileSync(path, "utf8").split("\n/* ");
  const peers = Object.fromEntries(comments.map((comment) => /^(\w+)\n([^]*)\n\*\//.exec(comment).slice(1)));
  return {
    name,
    path,
    sql: script.slice(script.indexOf("\n") + 1).replace(/;\s*$/, ""),
    peers,
    dialect: script.includes("-- dialect: spark") ? "Spark" : "Flink",
    files: [...new Set(peers.ClickHouse.match(/(?<=file\(')[^']+/g))],
    format: script.includes("written as JSON Lines") ? "jsonl" : "csv",
    isOrdered: /ORDER BY[^()]*$/.test(script),
  };
}

const everyday = readdirSync(FOLDER)
  .map((file) => basename(file, ".sql"))
  .filter((name) => !KEY_VALUE.includes(name));

export const WORKLOADS = Object.fromEntries(
  [...KEY_VALUE, ...everyday].map((name) => [name, readWorkload(name)]),
);

/** The words that choose several workloads at once. */
export const SETS = {
  "key-value": KEY_VALUE,
  everyday,
  "flink-sql": everyday.filter((name) => WORKLOADS[name].dialect === "Flink"),
  "spark-sql": everyday.filter((name) => WORKLOADS[name].dialect === "Spark"),
};
