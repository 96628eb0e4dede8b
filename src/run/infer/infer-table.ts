import { csvFormat } from "../../../templates/bytes/csv/csv-format.js";
import { MOST_COMMENT_BYTES } from "../../../templates/bytes/csv/csv-header.js";
import { matchHeader } from "../../../templates/bytes/csv/csv-names.js";
import { customSyntax } from "../../../templates/bytes/csv/csv-quoting.js";
import { RFC_4180, type CsvSyntax } from "../../../templates/bytes/csv/csv-syntax.js";
import { createReader } from "../../../templates/bytes/input/reader.js";
import type { RecordFormat } from "../../../templates/bytes/input/record-format.js";
import { jsonFormat } from "../../../templates/bytes/json/json-format.js";
import { createMemory, decodeText } from "../../../templates/bytes/memory.js";
import { failRow, RowError } from "../../../templates/row-error.js";
import { toUtf8 } from "../../../templates/values/binary.js";
import { csvFormat as csvOf, declaredFormat } from "../../analyze/tables/format.js";
import { FORMATS, type CsvFormat, type Table } from "../../ir/table.js";
import { isNumeric, nullable, STRING, type Field } from "../../ir/types.js";
import type { Part } from "../input/sources.js";
import { formatOfPath } from "../program.js";
import {
  doubtsAbout,
  nothingSeen,
  sampledJson,
  seeJson,
  seeText,
  typeOf,
  type DecimalMark,
  type Doubt,
  type Seen,
} from "./column-types.js";
import { proposeCsv, type CsvProposal } from "./csv-proposal.js";

export interface InferredTable {
  readonly columns: readonly Field[];
  /** The format, and what else the files need to be read. */
  readonly options: Readonly<Record<string, string>>;
  /** Whether the rows that were not looked at might have given other columns. */
  readonly isPartial: boolean;
  readonly doubts: readonly Doubt[];
}

/** Files that can be read more than once. */
export type OpenParts = () => Part[];

const HEAD_SIZE = 256 * 1024;
const LOG_NAME = /\.(?:log|out)(?:\.[\d-]+)?(?:\.(?:gz|zst))?$/i;
/** A number that a decimal comma would make sense of: `1,5` or `1.234.567`. */
const COMMA_NUMBER = /^ *[+\u2212-]?[\d.' \xa0\u202f]*\d,\d+ *$|^\d{1,3}(?:\.\d{3}){2}$/;
const LOG: InferredTable = {
  columns: [{ name: "line", type: nullable(STRING) }],
  options: { format: "raw" },
  isPartial: false,
  doubts: [],
};

/** The start of the first part that isn't empty, up to a line end. */
export async function headOf(parts: readonly Part[]): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for (const { chunks } of parts) {
    for await (const chunk of chunks) {
      head = Buffer.concat([head, chunk]);
      const isInComments = head.lastIndexOf("\n#") > head.length - HEAD_SIZE / 2 && head[0] === 0x23;
      if (head.length >= (isInComments ? MOST_COMMENT_BYTES : HEAD_SIZE))
        return head.subarray(0, head.lastIndexOf(0x0a) + 1 || undefined);
    }
    if (head.length > 0) break;
  }
  return head;
}

/** Reads up to `limit` bytes, and tells whether there were more. Bad rows are left for the run to report. */
export async function scan(
  parts: readonly Part[],
  format: RecordFormat,
  onRow: (row: number) => void,
  limit: number,
): Promise<boolean> {
  let rows = 0;
  const reader = createReader(format, (row) => (rows++, onRow(row)), { onError() {} });
  try {
    for (const { chunks } of parts) {
      for await (const chunk of chunks) {
        if (limit <= 0 && rows > 0) return true;
        limit -= chunk.length;
        reader.push(chunk);
      }
      reader.end();
    }
    return false;
  } catch (error) {
    if (error instanceof RowError) return true;
    throw error;
  }
}

async function inferJson(parts: readonly Part[], limit: number): Promise<InferredTable> {
  const memory = createMemory();
  // Without batches, `parse` sees every record.
  const format = Object.assign(jsonFormat(memory, []), { batch: undefined });
  const { parse } = format;
  const seen = nothingSeen();
  format.parse = (start, end) => {
    if (!parse(start, end)) return false;
    // The last byte of an object in a document ends its record.
    const text = decodeText(
      memory.bytes,
      start,
      format.state.place ? memory.find(end, end + 2, 0x7d) + 1 : end,
    );
    const document = sampledJson(text.replace(/^\ufeff/, "")) ?? failRow("the record is not standard JSON");
    seeJson(seen, document.root);
    return true;
  };
  return tableOf(seen.fields, { format: "json" }, await scan(parts, format, () => {}, limit));
}

function tableOf(
  seen: ReadonlyMap<string, Seen>,
  options: InferredTable["options"],
  isPartial: boolean,
  others: readonly Doubt[] = [],
): InferredTable {
  const columns = [...seen].map(([name, column]) => ({ name, type: typeOf(column) }));
  return {
    columns,
    options,
    isPartial,
    doubts: [...others, ...[...seen].flatMap((each) => doubtsAbout(...each))],
  };
}

const syntaxOf = ({ quoting }: CsvFormat): CsvSyntax => (quoting ? customSyntax(quoting) : RFC_4180);

async function inferCsv(
  open: OpenParts,
  { delimiter, names, header, doubts }: CsvProposal,
  declared: CsvFormat,
  limit: number,
): Promise<InferredTable> {
  const layout = {
    ...declared,
    columns: names,
    wanted: names,
    syntax: syntaxOf(declared),
    delimiter,
    header,
  };
  const headers = new Set<readonly string[]>();
  let [hasCommas, isCutShort] = [false, false];
  async function readWith(mark: DecimalMark): Promise<Map<string, Seen>> {
    const format = csvFormat(createMemory(), layout);
    const seen = new Map(names.map((name) => [name, nothingSeen()]));
    function seeRow(at: number): void {
      headers.add(format.state.header?.cells ?? names);
      for (const column of seen.values()) {
        const text = decodeText(format.memory.bytes, format.cells[at++]!, format.cells[at++]!);
        hasCommas ||= COMMA_NUMBER.test(text);
        seeText(column, text, mark, delimiter === 0x3b && mark === ".");
      }
    }
    isCutShort = await scan(open(), format, seeRow, limit);
    return seen;
  }

  let mark = declared.decimalMark ?? ".";
  let seen = await readWith(mark);
  if (hasCommas && !declared.decimalMark) {
    // The mark that makes numbers of more columns wins. Where both do for the same ones, semicolons speak for the comma.
    const other = await readWith(",");
    const [points, commas] = [seen, other].map((each) =>
      names.filter((name) => isNumeric(typeOf(each.get(name)!))),
    );
    if (commas!.length > points!.length || (delimiter === 0x3b && `${commas}` === `${points}`))
      [mark, seen] = [",", other];
  }
  // A separator that ends every line, the header too, leaves a column with neither a name nor a value.
  const last = seen.get(`_c${names.length - 1}`);
  if (header && !isCutShort && last?.kinds.size === 0 && last.missing.size === 0) seen.delete(names.at(-1)!);
  const typed = [...seen.values()].filter((column) => typeOf(column).kind !== "string");
  const missing = [...new Set(typed.flatMap((column) => [...column.missing]))].join();
  const isUsual = declared.isDelimiterFixed || (delimiter === 0x2c && declared.delimiter === ",");
  const options = {
    format: "csv",
    ...(!isUsual && { "csv.field-delimiter": delimiter === 0x09 ? "\\t" : String.fromCharCode(delimiter) }),
    ...(header !== undefined && { "csv.header": `${header}` }),
    ...(hasCommas && { "csv.decimal-separator": mark }),
    ...(missing && { "csv.missing-values": missing }),
  };
  const others = [...headers].flatMap((cells) => {
    const matched = new Set(matchHeader(cells, names).flat());
    return cells.filter((cell, i) => cell !== "" && !matched.has(i));
  });
  const leftOut = [...new Set(others)].map((column) => ({
    message: `a later file has the column \`${column}\`, which the first lacks, so it is left out`,
    hint: "read that file as a table of its own",
    concerns: { column },
  }));
  return tableOf(seen, options, isCutShort && typed.length > 0, [...doubts, ...leftOut]);
}

/**
 * The table that some files hold, going by their first `limit` bytes and the options of `table`. Where a query `wantsLines`,
 * only an extension or an option makes CSV of them.
 */
export async function inferTable(
  open: OpenParts,
  table: Table,
  limit: number,
  wantsLines = false,
): Promise<InferredTable> {
  const parts = open();
  const [name = "", head] = [parts[0]?.name, await headOf(parts)];
  const shown = formatOfPath(name);
  const known = declaredFormat(table) ?? (shown && FORMATS[shown]);
  const looksJson = !LOG_NAME.test(name) && /^\s*(?:\[\s*)?\{\s*"/.test(head.toString("utf8", 0, 1024));
  if (known?.kind === "raw") return LOG;
  if (known ? known.kind === "json" : looksJson) return inferJson(open(), limit);
  const format = csvOf(table, shown === "tsv" ? "\t" : ",");
  const isCsv = known !== undefined || [...table.options.keys()].some((key) => key.startsWith("csv."));
  if (!isCsv && LOG_NAME.test(name) && !/^(?:#.*\r?\n)*#fields[:\t]/i.test(head.toString("latin1", 0, 4096)))
    return LOG;
  const proposal = proposeCsv(head, syntaxOf(format), { ...format, delimiter: toUtf8(format.delimiter)[0]! });
  const isLog = !proposal.isClear || (wantsLines && !proposal.names.includes("line"));
  return isCsv || !isLog ? inferCsv(open, proposal, format, limit) : LOG;
}
