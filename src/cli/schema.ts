import { basename } from "node:path";
import { typeName } from "../ir/types.js";
import { Failure, failUsage } from "../run/failure.js";
import { inferTable } from "../run/infer/infer-table.js";
import { partitionColumns } from "../run/infer/partition-columns.js";
import { sampleAt } from "../run/infer/samples.js";
import { printAll } from "../run/output/sinks.js";
import { printable } from "../run/printable.js";
import type { Streams } from "../run/streams.js";
import { choice, parseFlags } from "./arguments.js";
import { ENCODING_FLAG, readSettings } from "./read-flags.js";

/** Stdin is held in memory while it is looked at. */
const MOST_STDIN = 64 * 1024 * 1024;

const quotedName = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

/** A name for the table in a file: its stem, or its folder's if it is a glob. */
function tableName(path: string): string {
  const stem = basename(path.replace(/[^\\/]*[*?[{].*/s, "")).replace(/\..*/s, "");
  return stem.replace(/[^\p{L}\p{N}]+/gu, "_").replace(/^_$/, "") || "input";
}

/** Prints the CREATE TABLE that reads a file. */
export async function schemaCommand(argv: readonly string[], streams: Streams): Promise<number> {
  const { values, positionals } = parseFlags(argv, { ...ENCODING_FLAG, dialect: { type: "string" } });
  if (positionals.length !== 1) failUsage("give one file, folder or glob, or - for stdin");
  const path = positionals[0]!;
  const isSpark = choice("--dialect", values.dialect, ["flink", "spark"]) === "spark";
  const { encoding } = readSettings(values);
  const { open } = await sampleAt(path, { inputs: [], streams }, encoding, MOST_STDIN);
  const table = {
    name: tableName(path),
    columns: [],
    primaryKey: [],
    options: new Map(),
    span: { start: 0, end: 0 },
  };
  const { columns, options, doubts } = await inferTable(open, table, Infinity);
  if (columns.length === 0) throw new Failure(`error[file]: ${path} has no rows to tell its columns by`, 1);
  for (const { message, hint } of doubts)
    streams.stderr.write(`${printable(`warning[guess]: ${message}; ${hint}`)}\n`);

  const text = (value: string): string =>
    `'${isSpark ? value.replace(/['\\]/g, "\\$&") : value.replaceAll("'", "''")}'`;
  const all = {
    ...(path !== "-" && { connector: "filesystem", path }),
    ...options,
    ...(encoding && { [`${options.format}.charset`]: encoding }),
  };
  const list = (items: readonly string[]): string => `(\n  ${items.join(",\n  ")}\n)`;
  const keys = partitionColumns(path, isSpark);
  const stored = columns.filter(
    ({ name }) => !keys.some((key) => key.name.toLowerCase() === name.toLowerCase()),
  );
  const partitioning =
    keys.length > 0 ? ` PARTITIONED BY (${keys.map(({ name }) => quotedName(name)).join(", ")})` : "";
  const fields = list([...stored, ...keys].map(({ name, type }) => `${quotedName(name)} ${typeName(type)}`));
  const settings = list(Object.entries(all).map(([key, value]) => `${text(key)} = ${text(value)}`));
  await printAll(
    streams.stdout,
    `CREATE TABLE ${quotedName(table.name)} ${fields}${partitioning} WITH ${settings};\n`,
  );
  return 0;
}
