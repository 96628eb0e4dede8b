import type { Script } from "../../analyze/script.js";
import { csvFormat, declaredFormat, formatOption, jsonFormat } from "../../analyze/tables/format.js";
import { reject } from "../../ir/diagnostic.js";
import type { Span } from "../../ir/source.js";
import { suggestAmong } from "../../ir/suggest.js";
import { connectorOf } from "../../ir/table-facts.js";
import { findOption, FORMATS, type Format, type FormatName, type Table } from "../../ir/table.js";
import { describeDatagen } from "../connectors/datagen/describe.js";
import { describeFaker } from "../connectors/faker/describe.js";
import { isKafka, kafkaReading, kafkaWriting } from "../connectors/kafka/describe/describe.js";
import { failUsage } from "../failure.js";
import {
  formatOfPath,
  isUrl,
  type Destination,
  type Origin,
  type Redirect,
  type Request,
} from "../program.js";

export interface Reading {
  readonly origin: Origin;
  readonly format: Format;
}

export interface Writing {
  readonly destination: Destination;
  readonly format: Format | "table";
}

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

function withTableOptions(name: FormatName, table: Table | undefined): Format {
  const format = FORMATS[name];
  return !table ? format : format.kind === "csv" ? csvFormat(table, format.delimiter) : jsonFormat(table);
}

/** `raw` always holds. Otherwise the file's extension wins over the DDL. */
function inputFormat(table: Table, byExtension: FormatName | undefined, span: Span): Format {
  const declared = declaredFormat(table);
  if (declared?.kind === "raw") return declared;
  const format = byExtension ? withTableOptions(byExtension, table) : declared;
  const named = formatOption(table)?.value;
  const problem =
    named === undefined ? `\`${table.name}\` declares no format` : `the format '${named}' can't be read`;
  return (
    format ??
    reject(
      "invalid-option",
      problem,
      span,
      "set 'format' to 'raw', 'csv' or 'json', or use a file that ends in .csv, .tsv or .jsonl",
    )
  );
}

function pathOf(table: Table, { onCluster }: Request): string {
  const option =
    findOption(table, "path", "connector.path") ??
    reject(
      "invalid-option",
      `\`${table.name}\` has no 'path'`,
      table.span,
      "add 'path' = '...' to its options",
    );
  if (isUrl(option.value) && !/^file:/i.test(option.value) && !onCluster)
    reject(
      "no-connector",
      "only local paths can be used without --engine spark",
      option.span,
      `pass --input or --output ${table.name}=PATH`,
    );
  return option.value.replace(/^file:(\/\/)?/i, "");
}

export async function resolveReading(
  table: Table,
  span: Span,
  request: Request,
  script: Script,
): Promise<Reading> {
  const index = flagIndex(request.inputs, table, script);
  if (index >= 0)
    return {
      origin: { kind: "flag", index },
      format: inputFormat(table, request.inputs[index]!.format, span),
    };
  const connector = connectorOf(table);
  const hint = `pass --input ${table.name}=PATH`;
  if (flagIndex(request.outputs, table.variantOf ?? table, script) >= 0)
    reject("no-connector", `\`${table.name}\` is redirected by --output, and is read too`, span, hint);
  if (connector === undefined)
    return {
      origin: { kind: "memory", store: script.tables.indexOf(table.variantOf ?? table) },
      format: FORMATS.jsonl,
    };
  if (connector === "faker")
    return { origin: { kind: "faker", table: await describeFaker(table) }, format: FORMATS.jsonl };
  if (connector === "datagen")
    return { origin: { kind: "datagen", table: describeDatagen(table) }, format: FORMATS.jsonl };
  if (isKafka(connector)) return kafkaReading(table, request.stopsAtEnd ?? false);
  if (connector !== "filesystem")
    reject("no-connector", `the connector '${connector}' of \`${table.name}\` can't be read`, span, hint);
  const path = pathOf(table, request);
  return { origin: { kind: "path", path }, format: inputFormat(table, formatOfPath(path), span) };
}

/** Where a statement's rows go, and in what format. `table` is undefined for a SELECT. */
export function resolveWriting(
  table: Table | undefined,
  span: Span,
  request: Request,
  script: Script,
  takesPlainOutput: boolean,
): Writing {
  const writing = chooseWriting(table, span, request, script, takesPlainOutput);
  const { destination, format } = writing;
  if (format === "table") return writing;
  if (format.encoding && destination.kind === "path")
    reject(
      "unsupported",
      `only UTF-8 can be written, not ${format.encoding}`,
      span,
      "remove the table's charset",
    );
  return request.spreadsheet && format.kind === "csv"
    ? { ...writing, format: { ...format, escapesFormulas: true } }
    : writing;
}

function chooseWriting(
  table: Table | undefined,
  span: Span,
  request: Request,
  script: Script,
  takesPlainOutput: boolean,
): Writing {
  const formatFor = (byExtension: FormatName | undefined): Writing["format"] => {
    const name = request.format ?? byExtension;
    return name === "table"
      ? name
      : name
        ? withTableOptions(name, table)
        : ((table && declaredFormat(table)) ?? "table");
  };
  const named = table ? flagIndex(request.outputs, table, script) : -1;
  const index =
    named < 0 && takesPlainOutput ? request.outputs.findIndex((output) => output.table === undefined) : named;
  if (index >= 0)
    return { destination: { kind: "flag", index }, format: formatFor(request.outputs[index]!.format) };

  const connector = table && connectorOf(table);
  if (!table || connector === "print")
    return { destination: { kind: "stdout" }, format: formatFor(undefined) };
  const hint = `pass --output ${table.name}=PATH, or --output ${table.name}=- for stdout`;
  if (flagIndex(request.inputs, table, script) >= 0 || connector === undefined) {
    // Where --input gives the table's rows, what the script inserts is sample data, and is never read.
    return {
      destination: { kind: "memory", store: script.tables.indexOf(table.variantOf ?? table) },
      format: FORMATS.jsonl,
    };
  }
  if (connector === "blackhole") return { destination: { kind: "nowhere" }, format: FORMATS.jsonl };
  if (isKafka(connector)) return kafkaWriting(table);
  if (connector !== "filesystem")
    reject("no-connector", `the connector '${connector}' of \`${table.name}\` can't be written`, span, hint);
  const path = pathOf(table, request);
  // The table may be read again, so it is written in the format in which it is read.
  return { destination: { kind: "path", path }, format: inputFormat(table, formatOfPath(path), span) };
}
