import type { Script } from "../../analyze/script.js";
import { reject } from "../../ir/diagnostic.js";
import { suggestAmong } from "../../ir/suggest.js";
import { connectorOf } from "../../ir/table-facts.js";
import type { Table } from "../../ir/table.js";
import { describerNamed } from "../connectors/catalog.js";
import type { Reading, Use, Writing } from "../connectors/describer.js";
import { fileReading } from "../connectors/filesystem/describer.js";
import { resultWriting } from "../connectors/print/describer.js";
import { failUsage } from "../failure.js";
import { MEMORY, type Redirect, type Request } from "../program.js";

/** Which of some flags is for a table. A name in another case will do, unless another table has exactly that name. */
function flagIndex(flags: readonly Redirect[], table: Table, { tables }: Script): number {
  const isExact = (name: string): boolean => tables.some((each) => each.name === name);
  return flags.findIndex(
    ({ table: name }) =>
      name === table.name || (name?.toLowerCase() === table.name.toLowerCase() && !isExact(name)),
  );
}

export function checkRedirects({ inputs, outputs }: Request, script: Script): void {
  for (const [flag, redirects] of [
    ["--input", inputs],
    ["--output", outputs],
  ] as const) {
    redirects.forEach(({ table: name }, index) => {
      if (redirects.findIndex((other) => other.table === name) < index)
        failUsage(`${flag} is given twice${name ? ` for \`${name}\`` : ""}`);
      if (name === undefined || script.tables.some((table) => flagIndex(redirects, table, script) === index))
        return;
      const hint =
        suggestAmong(
          name,
          script.tables.map((table) => table.name),
        ) ?? "declare it with CREATE TABLE";
      failUsage(`${flag} names \`${name}\`, but the script has no such table; ${hint}`);
    });
  }
}

/** Where a table's rows come from: an --input, or else its connector. */
export async function resolveReading(table: Table, use: Use): Promise<Reading> {
  const { request, script, span } = use;
  const flag = flagIndex(request.inputs, table, script);
  if (flag >= 0) return fileReading(table, { flag }, request.inputs[flag]!, use);
  const connector = connectorOf(table) ?? MEMORY;
  const hint = `pass --input ${table.name}=PATH`;
  const declared = table.variantOf ?? table;
  if (flagIndex(request.outputs, declared, script) >= 0) {
    const instead =
      declared.name === table.name ? hint : "end the script with a SELECT of it, and give --output no table";
    reject("no-connector", `\`${declared.name}\` is redirected by --output, and is read too`, span, instead);
  }
  return (
    (await describerNamed(connector))?.reading?.(table, use) ??
    reject("no-connector", `the connector '${connector}' of \`${table.name}\` can't be read`, span, hint)
  );
}

/** Where a statement's rows go, and in what format. `table` is undefined for a SELECT. */
export async function resolveWriting(
  table: Table | undefined,
  use: Use,
  takesPlainOutput: boolean,
): Promise<Writing> {
  const writing = await chooseWriting(table, use, takesPlainOutput);
  const { format } = writing;
  return use.request.spreadsheet && format !== "table" && format.kind === "csv"
    ? { ...writing, format: { ...format, escapesFormulas: true } }
    : writing;
}

async function chooseWriting(
  table: Table | undefined,
  use: Use,
  takesPlainOutput: boolean,
): Promise<Writing> {
  const { request, script, span } = use;
  const named = table ? flagIndex(request.outputs, table, script) : -1;
  const flag =
    named < 0 && takesPlainOutput ? request.outputs.findIndex((output) => output.table === undefined) : named;
  if (flag >= 0) return resultWriting(table, request, flag);
  if (!table) return resultWriting(table, request);
  const declared = connectorOf(table) ?? MEMORY;
  // Where --input gives the table's rows, what the script inserts is sample data, and is never read.
  const isSample = declared !== "print" && flagIndex(request.inputs, table, script) >= 0;
  return (
    (await describerNamed(isSample ? MEMORY : declared))?.writing?.(table, use) ??
    reject(
      "no-connector",
      `the connector '${declared}' of \`${table.name}\` can't be written`,
      span,
      `pass --output ${table.name}=PATH, or --output ${table.name}=- for stdout`,
    )
  );
}
