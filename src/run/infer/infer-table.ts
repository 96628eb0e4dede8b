import { csvFormat } from "../../../templates/bytes/csv/csv-format.js";
import { matchHeader } from "../../../templates/bytes/csv/csv-names.js";
import { customSyntax } from "../../../templates/bytes/csv/csv-quoting.js";
import { RFC_4180, type CsvSyntax } from "../../../templates/bytes/csv/csv-syntax.js";
import { jsonFormat } from "../../../templates/bytes/json/json-format.js";
import { createMemory, decodeText } from "../../../templates/bytes/memory.js";
import { failRow } from "../../../templates/row-error.js";
import { toUtf8 } from "../../../templates/values/binary.js";
import { csvFormat as csvOf, declaredFormat } from "../../analyze/tables/format.js";
import { FORMATS, type CsvFormat, type Table } from "../../ir/table.js";
import { nullable, STRING, type Field } from "../../ir/types.js";
import { formatOfPath } from "../program.js";
import {
  decimalMarkOf,
  examplesOf,
  isCleaned,
  nothingSeen,
  sampledJson,
  seeJson,
  seeText,
  typeOf,
  withMark,
  type Seen,
} from "./column-types.js";
import { proposeCsv, type CsvProposal } from "./csv-proposal.js";
import { columnDoubts, GROUPED, keptText, layoutDoubts, type Doubt, type NeedsMark } from "./doubts.js";
import { headOf, scan, type OpenParts } from "./scan.js";
import type { Usage } from "./usage.js";

export interface InferredTable {
  readonly columns: readonly Field[];
  /** The format, and what else the files need to be read. */
  readonly options: Readonly<Record<string, string>>;
  /** Whether the rows that were not looked at might have given other columns. */
  readonly isPartial: boolean;
  readonly doubts: readonly Doubt[];
}

const LOG_NAME = /\.(?:log|out)(?:\.[\d-]+)?(?:\.(?:gz|zst))?$/i;
const LOG: InferredTable = {
  columns: [{ name: "line", type: nullable(STRING) }],
  options: { format: "raw" },
  isPartial: false,
  doubts: [],
};

/** The table of the columns that were seen. A word such as `n/a` is NULL only where the options list it. */
export function tableOf(
  seen: ReadonlyMap<string, Seen>,
  options: InferredTable["options"],
  isCutShort: boolean,
  needsMark: NeedsMark = () => false,
): InferredTable {
  const columns = [...seen].map(([name, column]) => ({ name, type: typeOf(column) }));
  const typed = columns.filter(({ type }) => type.kind !== "string");
  const missing = typed.flatMap(({ name }) => examplesOf(seen.get(name)!, (kind) => kind === "missing"));
  const words = [...new Set(missing.map(({ text }) => text))].join();
  return {
    columns,
    options: { ...options, ...(words && { [`${options.format}.missing-values`]: words }) },
    isPartial: isCutShort && (options.format !== "csv" || typed.length > 0),
    doubts: [...seen].flatMap(([name, column]) => columnDoubts([name], column, needsMark)),
  };
}

async function inferJson(open: OpenParts, limit: number): Promise<InferredTable> {
  const memory = createMemory();
  // Without batches, `parse` sees every record.
  const format = Object.assign(jsonFormat(memory, []), { batch: undefined });
  const { parse } = format;
  const seen = nothingSeen();
  format.parse = (start, end) => {
    if (!parse(start, end)) return false;
    // The last byte of an object in a document ends its record.
    const last = format.state.place ? memory.find(end, end + 2, 0x7d) + 1 : end;
    const document = sampledJson(decodeText(memory.bytes, start, last).replace(/^\ufeff/, ""));
    seeJson(seen, (document ?? failRow("the record is not standard JSON")).root);
    return true;
  };
  return tableOf(seen.fields, { format: "json" }, await scan(open(), format, () => {}, limit));
}

async function inferCsv(
  open: OpenParts,
  proposal: CsvProposal,
  declared: CsvFormat,
  syntax: CsvSyntax,
  limit: number,
  usage: Usage | undefined,
): Promise<InferredTable> {
  const { delimiter, names, header } = proposal;
  const layout = { ...declared, columns: names, wanted: names, syntax, delimiter, header };
  const format = csvFormat(createMemory(), layout);
  const headers = new Set<readonly string[]>();
  const columns = names.map(nothingSeen);
  function seeRow(cell: (position: number) => string): void {
    headers.add(format.state.header?.cells ?? names);
    columns.forEach((column, i) => seeText(column, cell(i), true));
  }
  const isCutShort = await scan(open(), format, seeRow, limit);
  // A separator that ends every line, the header too, leaves a column with neither a name nor a value.
  const isLastUnnamed = header && names.at(-1) === `_c${names.length - 1}`;
  if (isLastUnnamed && !isCutShort && columns.at(-1)!.examples.size === 0) columns.pop();
  const mark = declared.decimalMark ?? decimalMarkOf(columns, delimiter === 0x3b);
  const isUsual = declared.isDelimiterFixed || (delimiter === 0x2c && declared.delimiter === ",");
  const spelled = delimiter === 0x09 ? "\\t" : String.fromCharCode(delimiter);
  const options = {
    format: "csv",
    ...(!isUsual && { "csv.field-delimiter": spelled }),
    ...(header !== undefined && { "csv.header": `${header}` }),
    ...(mark && { "csv.decimal-separator": mark }),
  };
  const leftOut = [...headers].flatMap((cells) => {
    const matched = new Set(matchHeader(cells, names).flat());
    return cells.filter((cell, i) => cell !== "" && !matched.has(i));
  });
  const seen = new Map(columns.map((column, i) => [names[i]!, withMark(column, mark ?? ".")]));
  // A query that cleans a column itself, as with `v <> 'NA'`, needs it as it is written.
  const texts = [...seen.keys()].filter(
    (name) =>
      usage?.texts.has(name.toLowerCase()) && isCleaned(seen.get(name)!, delimiter === 0x3b ? "," : "."),
  );
  for (const name of texts) seen.set(name, nothingSeen());
  const needsMark: NeedsMark = ({ text, standard }) =>
    !declared.decimalMark && (text !== standard || (delimiter === 0x3b && GROUPED.test(text)));
  const table = tableOf(seen, options, isCutShort, needsMark);
  return {
    ...table,
    doubts: [...layoutDoubts(proposal, new Set(leftOut)), ...texts.map(keptText), ...table.doubts],
  };
}

/**
 * The table that some files hold, going by their first `limit` bytes and the options of `table`. Where a query reads `line`,
 * only an extension or an option makes CSV of them.
 */
export async function inferTable(
  open: OpenParts,
  table: Table,
  limit: number,
  usage?: Usage,
): Promise<InferredTable> {
  const parts = open();
  const [name = "", head] = [parts[0]?.name, await headOf(parts)];
  const shown = formatOfPath(name);
  const known = declaredFormat(table) ?? (shown && FORMATS[shown]);
  const looksJson = !LOG_NAME.test(name) && /^\s*(?:\[\s*)?\{\s*"/.test(head.slice(0, 1024));
  if (known?.kind === "raw") return LOG;
  if (known ? known.kind === "json" : looksJson) return inferJson(open, limit);
  const isCsv = known !== undefined || [...table.options.keys()].some((key) => key.startsWith("csv."));
  if (!isCsv && LOG_NAME.test(name) && !/^(?:#.*\r?\n)*#fields[:\t]/i.test(head.slice(0, 4096))) return LOG;
  const format = csvOf(table, shown === "tsv" ? "\t" : ",");
  const syntax = format.quoting ? customSyntax(format.quoting) : RFC_4180;
  const proposal = proposeCsv(head, syntax, { ...format, delimiter: toUtf8(format.delimiter)[0]! });
  const isLog = !proposal.isClear || (usage?.names.has("line") && !proposal.names.includes("line"));
  return isCsv || !isLog ? inferCsv(open, proposal, format, syntax, limit, usage) : LOG;
}
