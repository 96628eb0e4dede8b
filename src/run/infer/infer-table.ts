import { csvFormat } from "../../../templates/bytes/csv-format.js";
import { customSyntax } from "../../../templates/bytes/csv-quoting.js";
import { RFC_4180 } from "../../../templates/bytes/csv-syntax.js";
import { jsonFormat } from "../../../templates/bytes/json-format.js";
import { createMemory, decodeText } from "../../../templates/bytes/memory.js";
import { createReader } from "../../../templates/bytes/reader.js";
import type { RecordFormat } from "../../../templates/bytes/record-format.js";
import { failRow, RowError } from "../../../templates/row-error.js";
import { parseJsonDocument } from "../../../templates/text/json-document.js";
import { FORMATS, type CsvFormat, type Format } from "../../ir/table.js";
import { nullable, STRING, type Field } from "../../ir/types.js";
import type { Part } from "../input/sources.js";
import { formatOfPath } from "../program.js";
import { nothingSeen, seeJson, seeText, typeOf } from "./column-types.js";
import { csvShape } from "./csv-shape.js";

export interface InferredTable {
  readonly columns: readonly Field[];
  /** The format, and what else the files need to be read. */
  readonly options: Readonly<Record<string, string>>;
  /** Whether the rows that were not looked at might have given other columns. */
  readonly isPartial: boolean;
}

/** Files that can be read more than once. */
export type OpenParts = () => Part[];

const HEAD_SIZE = 256 * 1024;
const LOG: InferredTable = {
  columns: [{ name: "line", type: nullable(STRING) }],
  options: { format: "raw" },
  isPartial: false,
};

/** The start of the first part that isn't empty, up to a line end. */
async function headOf(parts: readonly Part[]): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for (const { chunks } of parts) {
    for await (const chunk of chunks) {
      head = Buffer.concat([head, chunk]);
      if (head.length >= HEAD_SIZE) return head.subarray(0, head.lastIndexOf(0x0a) + 1 || undefined);
    }
    if (head.length > 0) break;
  }
  return head;
}

/** Reads up to `limit` bytes, and tells whether there were more. Bad rows are left for the run to report. */
async function scan(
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
    const document = parseJsonDocument(text, false) ?? failRow("the record is not standard JSON");
    seeJson(seen, document.root);
    return true;
  };
  const isPartial = await scan(parts, format, () => {}, limit);
  const columns = [...seen.fields].map(([name, field]) => ({ name, type: typeOf(field) }));
  return { columns, options: { format: "json" }, isPartial };
}

/** Names for a header's cells, made up where one is missing or repeated. */
function columnNames(cells: readonly string[]): string[] {
  const taken = new Set<string>();
  return cells.map((cell, position) => {
    const wanted = cell.trim() || `_c${position}`;
    let name = wanted;
    for (let suffix = 0; taken.has(name.toLowerCase()); suffix++) name = `${wanted}${suffix}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

async function inferCsv(
  parts: readonly Part[],
  head: Uint8Array,
  declared: CsvFormat,
  limit: number,
): Promise<InferredTable> {
  const syntax = declared.quoting ? customSyntax(declared.quoting) : RFC_4180;
  const shape = csvShape(head, syntax, declared.delimiter.charCodeAt(0), declared.isDelimiterFixed ?? false);
  const { delimiter, first, linesAbove } = shape;
  const hasHeader = declared.header ?? !shape.startsWithData;
  const names = columnNames(hasHeader ? first : first.map(() => ""));
  // A header that can't be matched by its names is skipped instead.
  const header = hasHeader && names.every((name, i) => name === first[i]!.trim());
  const skipLines =
    declared.skipLines ?? (hasHeader && !header ? linesAbove + first.join("").split("\n").length : 0);
  const memory = createMemory();
  const format = csvFormat(memory, { columns: names, wanted: names, syntax, delimiter, header, skipLines });
  const seen = names.map(nothingSeen);
  const seeRow = (row: number): void =>
    seen.forEach((column, i) =>
      seeText(column, decodeText(memory.bytes, format.cells[row + 2 * i]!, format.cells[row + 2 * i + 1]!)),
    );
  const isCutShort = await scan(parts, format, seeRow, limit);

  const has = (kind: "comma" | "fraction"): boolean =>
    seen.some(({ kinds }) => kinds.has(kind) && !kinds.has("text"));
  const mark = declared.decimalMark ?? (delimiter === 0x3b && has("comma") && !has("fraction") ? "," : ".");
  const columns = names.map((name, i) => ({ name, type: typeOf(seen[i]!, mark) }));
  const options = {
    format: "csv",
    ...(delimiter !== 0x2c && {
      "csv.field-delimiter": delimiter === 0x09 ? "\\t" : String.fromCharCode(delimiter),
    }),
    "csv.header": `${header}`,
    ...(skipLines > 0 && { "csv.skip-lines": `${skipLines}` }),
    ...(mark === "," && { "csv.decimal-separator": mark }),
  };
  return { columns, options, isPartial: isCutShort && columns.some(({ type }) => type.kind !== "string") };
}

/** The format of a file with no telling extension. It is a log unless it is clearly something else. */
function sniffed(name: string, head: Buffer): Format | undefined {
  if (/\.(?:log|out)(?:\.[\d-]+)?(?:\.gz)?$/i.test(name)) return undefined;
  if (/^\s*(?:\[\s*)?\{\s*"/.test(head.toString("utf8", 0, 1024))) return FORMATS.jsonl;
  const { isRegular, first, linesAbove } = csvShape(head, RFC_4180, 0x2c, false);
  const isHeader = first.every((cell) =>
    /^\p{L}[\p{L}\p{N}_.()%#/-]*(?: [\p{L}\p{N}_.()%#/-]+){0,2}$/u.test(cell),
  );
  return isRegular && isHeader && linesAbove === 0 ? FORMATS.csv : undefined;
}

/** The table that some files hold, going by their first `limit` bytes. */
export async function inferTable(
  open: OpenParts,
  declared: Format | undefined,
  limit: number,
): Promise<InferredTable> {
  const parts = open();
  const [name = "", head] = [parts[0]?.name, await headOf(parts)];
  const shown = formatOfPath(name);
  const format = declared ?? (shown ? FORMATS[shown] : sniffed(name, head));
  if (!format || format.kind === "raw") return LOG;
  return format.kind === "json" ? inferJson(open(), limit) : inferCsv(open(), head, format, limit);
}
