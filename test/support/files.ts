import { expect } from "vitest";
import { folderWith, rowkiln } from "./cli.js";
import { jsonLines } from "./modules.js";

/** Runs SQL with a file as the table `t`. `rows` has each row's values, and `stderr` no folder. */
export async function runOn(sql, name, content, flags = []) {
  const path = folderWith({ [name]: content });
  const { status, stdout, stderr } = await rowkiln([
    "run",
    "-e",
    sql,
    "--input",
    `t=${path(name)}`,
    "--format",
    "jsonl",
    ...flags,
  ]);
  const rows = jsonLines(stdout).map((row) => Object.values(row));
  return { status, stdout, rows, stderr: stderr.replaceAll(`${path()}/`, "") };
}

export const selectAll = (columns, options = "") =>
  `CREATE TABLE t (${columns}) WITH (${options}); SELECT * FROM t`;

export const refusal = (text, status = 1) => ({ status, stderr: expect.stringContaining(text) });
