import { readdirSync, readFileSync, statSync } from "node:fs";
import { folderWith, rowkiln } from "./cli.js";
import { jsonLines } from "./modules.js";

/** A folder in which scripts run. They call it `@`. */
export function warehouse(files = {}) {
  const path = folderWith(files);
  const placed = (text) => text.replaceAll("@", path());
  async function run(sql, ...flags) {
    const format = flags.includes("--output") ? [] : ["--format", "jsonl"];
    const result = await rowkiln(["run", "-e", placed(sql), ...format, ...flags.map(placed)]);
    return { ...result, rows: jsonLines(result.stdout).map(Object.values) };
  }
  const listed = () => readdirSync(path(), { recursive: true }).sort();
  return {
    path,
    run,
    spark: (sql, ...flags) => run(sql, "--dialect", "spark", ...flags),
    listed,
    files: () =>
      Object.fromEntries(
        listed()
          .filter((name) => statSync(path(name)).isFile())
          .map((name) => [name, readFileSync(path(name), "utf8")]),
      ),
  };
}

export const gives = (...rows) => ({ status: 0, stderr: "", rows });
