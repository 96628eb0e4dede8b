// Proposes a delimiter and the names of the columns. The reader does the rest, as it does for a declared table.
import {
  csvTop,
  FIELDS_COMMENT,
  isComment,
  type CsvOutline,
  type CsvRow,
} from "../../../templates/bytes/csv/csv-header.js";
import { distinctNames, isWord, rankOf } from "../../../templates/bytes/csv/csv-names.js";
import type { CsvSyntax } from "../../../templates/bytes/csv/csv-syntax.js";
import { firstBreakIsReturn, replaceReturns } from "../../../templates/bytes/input/file-start.js";
import { MISSING_VALUE } from "../../../templates/bytes/input/spellings.js";
import { memoryHolding } from "../../../templates/bytes/memory.js";
import { showValue } from "../../../templates/row-error.js";
import type { Doubt } from "./column-types.js";

export interface CsvProposal {
  readonly delimiter: number;
  readonly names: readonly string[];
  /** Left open where only comments stand above the rows, since a table without a header may take those for rows. */
  readonly header: boolean | undefined;
  /** Whether the file is a table even if its name doesn't say so. */
  readonly isClear: boolean;
  readonly doubts: Doubt[];
  /** How many rows the delimiter cuts evenly, and a fraction that settles ties. It is negative between pairs. */
  readonly score: number;
}

type Outline = Omit<CsvOutline, "columns">;

const SAMPLE_ROWS = 100;
const KEY = String.raw`(?:[\p{L}\w.-]+ ?=|[\p{L}_][\p{L}\w.-]*:(?!/))`;
const STARTS_PAIR = new RegExp(`^ ?${KEY}`, "u");
const HAS_PAIR = new RegExp(`(?:^|[^\\p{L}\\w:])${KEY}`, "u");
const HAS_PAIRS = new RegExp(`[=:].*[,;|]${KEY}`, "u");
const PERIOD = /^(?:19|20)\d\d(?:-\d\d-\d\d)?$/;
const PLAIN_NAME = /^(?:_c\d+|\d{4}|\p{L}[\p{L}\p{N}_.()%#/-]*(?: [\p{L}\p{N}_.()%#/-]+){0,2})$/u;
const GFF_NAMES = ["seqid", "source", "type", "start", "end", "score", "strand", "phase", "attributes"];

const isMost = <Item>(items: readonly Item[], test: (item: Item) => unknown): boolean =>
  items.length > 0 && 2 * items.filter(test).length >= items.length;

/** A cell that is more like a name than those below it speaks for a header. A value speaks against one, as do words that recur. */
function judgeHeader([first, ...rest]: readonly CsvRow[]): { isHeader: boolean; isSure: boolean } {
  const cells = first?.cells ?? [];
  // pandas numbers the columns that have no names, and leaves a blank above its index.
  const hasIndex = cells.lastIndexOf("") === 0;
  if (cells.length > 1 && cells.slice(+hasIndex).every((cell, i) => cell === `${i}`))
    return { isHeader: hasIndex, isSure: false };
  const rows = rest.filter(({ text }) => !text.endsWith(first!.text));
  const isFilled = (cell = ""): boolean => cell.trim() !== "" && !MISSING_VALUE.test(cell.trim());
  const below = cells.map((_, i) => rows.map((row) => row.cells[i]!).filter(isFilled));
  const periods = cells.filter((cell, i) => PERIOD.test(cell) && !isMost(below[i]!, (c) => PERIOD.test(c)));
  const values = cells.filter((cell) => !isWord(cell) && !(periods.length > 1 && periods.includes(cell)));
  const hasName = cells.some(
    (cell, i) => isFilled(cell) && isMost(below[i]!, (c) => rankOf(c) > rankOf(cell)),
  );
  const recurs = cells.filter((cell, i) => below[i]!.includes(cell)).length > 1;
  if (hasName || (values.length === 0 && !recurs))
    return { isHeader: true, isSure: (hasName || hasIndex) && values.length === 0 };
  return { isHeader: false, isSure: values[0] === cells[0] };
}

/** The header that a line is to the rows below it, though it is a comment or has a cell too few. */
function asHeader(line: CsvRow, below: readonly CsvRow[], width: number): CsvRow | undefined {
  const { cells, filled, text, next } = line;
  const { isHeader, isSure } = judgeHeader(below);
  if (text.startsWith("#")) {
    // `# a, b` and `# of seats,price` are names, and `# by me, today` is a sentence.
    const isSpaced = cells.some((cell) => cell.startsWith(" "));
    const isName = (cell: string): boolean => isWord(cell) && (!isSpaced || /^#? ?[\w.-]+$/.test(cell));
    return filled === width && width > 1 && !isHeader && cells.every(isName) ? line : undefined;
  }
  if (cells.length !== width - 1 || next !== below[0]?.start || (isHeader && isSure)) return undefined;
  // The rows end in a separator, or else they start with their names, as R writes them.
  const lasts = below.map((row) => row.cells[width - 1]);
  if (lasts.every((cell) => cell === "")) return line;
  const isEven = width > 2 && below.length > 1 && lasts.every((cell) => cell && !STARTS_PAIR.test(cell));
  const isLikeR = isEven || (text[0] === '"' && lasts[0] !== undefined);
  const areNames = new Set(below.map((row) => row.cells[0])).size === below.length;
  return isLikeR && areNames ? { ...line, cells: ["", ...cells] } : undefined;
}

/** The table's header or first row, and the rows below it. Any line above the first that is mostly filled may be a title. */
function tableIn(lines: readonly CsvRow[], width: number, table: Outline): CsvRow[] {
  const rows = lines.filter(({ text, cells }) => !isComment(text, cells.length === width));
  if (table.header === false) return rows;
  const fields = lines.find(({ text, cells }) => FIELDS_COMMENT.test(text) && cells.length === width);
  if (fields) return [fields, ...rows];
  const top = rows.findIndex(({ cells, filled }) => cells.length >= width && 2 * filled > width - +!cells[0]);
  for (let at = 0; at <= Math.max(0, top); at++) {
    const above = lines.findLast(({ start }) => start < (rows[at]?.start ?? Infinity));
    const header = above && asHeader(above, rows.slice(at), width);
    if (header) return [header, ...rows.slice(at)];
  }
  if (top < 1 || top === rows.length - 1 || rows[top]!.cells.length > width) return rows;
  const { isHeader, isSure } = judgeHeader(rows.slice(top));
  // A bare name just above is no title, but that of the only column.
  const isBelowName = rows[0]!.next === rows[top]!.start && /^[a-z_]\w*$/.test(rows[0]!.text);
  return isHeader && (isSure || !isBelowName) ? rows.slice(top) : rows;
}

/** A delimiter between pairs is not the file's, unless it is the table's own and another stands between pairs in its cells. */
function scoreOf(rows: readonly CsvRow[], width: number, isOwn: boolean): number {
  const cut = rows.map(({ cells }) => cells).filter((cells) => cells.length > 1);
  const isPairs = (cells: readonly string[]): boolean =>
    HAS_PAIR.test(cells[0]!) &&
    isMost(cells.slice(1), (cell) => STARTS_PAIR.test(cell)) &&
    !(isOwn && cells.some((cell) => HAS_PAIRS.test(cell)));
  if (cut[0] && isPairs(cut[0]) && !isMost(cut, (cells) => !isPairs(cells))) return -1;
  if (!cut[0] || cut[0] !== rows[0]!.cells) return 0;
  // Of two delimiters that cut as many rows evenly, the one that leaves fewer others inside words wins.
  const even = cut.filter((cells) => cells.length === cut[0]!.length || cells.length === width);
  const whole = even.flat().filter((cell) => !isWord(cell) || !/[,;\t|]/.test(cell));
  return even.length + whole.length / even.flat().length / 2;
}

function proposalWith(lines: readonly CsvRow[], delimiter: number, table: Outline): CsvProposal {
  const plain = lines.filter(({ text }) => !text.startsWith("#"));
  const count = (width: number): number => plain.filter(({ cells }) => cells.length === width).length;
  const widths = (plain[0] ? plain : lines.slice(-1)).map(({ cells }) => cells.length);
  const [width = 0] = widths.sort((a, b) => count(b) - count(a) || b - a);
  const rows = tableIn(lines, width, table);
  const { cells = [], text = "", start = 0 } = rows[0] ?? {};
  const { isHeader, isSure } = judgeHeader(rows);
  const hasComments = isComment(lines[0]?.text ?? "", lines[0]?.cells.length === width);
  const isGff = lines[0]?.text.startsWith("##gff-version") === true && width === GFF_NAMES.length;
  const isStandard = isGff || FIELDS_COMMENT.test(text) || text.startsWith("#CHROM\t");
  const isStated = isStandard || isComment(text, cells.length === width);
  const hasHeader = table.header ?? (!isGff && (isHeader || isStated));
  const unmarked = cells.map((cell) => (hasComments || isStandard ? cell.replace(/^#(?= ?\S+$)/, "") : cell));
  const names = isGff ? GFF_NAMES : distinctNames(hasHeader ? unmarked : cells.map(() => ""));

  const score = scoreOf(rows, width, delimiter === table.delimiter);
  const isRegular =
    start <= (plain[0]?.start ?? 0) && rows.slice(1).every((row) => row.cells.length === width);
  const isProse = !isSure && cells.some((cell) => cell.startsWith(" "));
  const isNamed = hasHeader && !isProse && names.every((name) => PLAIN_NAME.test(name));
  const doubt: Doubt = {
    message: `${showValue(text)} is taken for ${hasHeader ? "the header" : "a row, and not for a header"}`,
    hint: `if it is not, set 'csv.header' = '${!hasHeader}'`,
    concerns: "names",
  };
  return {
    delimiter,
    names,
    header: hasHeader || (hasComments ? table.header : false),
    isClear: isStandard || (isRegular && isNamed && score > 2),
    doubts: isSure || isStated || table.header !== undefined ? [] : [doubt],
    score,
  };
}

/** The table's own delimiter wins, unless another cuts the rows better. */
export function proposeCsv(head: Uint8Array, syntax: CsvSyntax, table: Outline): CsvProposal {
  const text = new TextDecoder().decode(head);
  const { memory, start, end } = memoryHolding(Buffer.from(text.endsWith("\n") ? text : `${text}\n`));
  if (firstBreakIsReturn(memory, start, end, syntax.quote)) replaceReturns(memory, start, end);
  const top = csvTop(memory, syntax, table, start, end);
  const maySpace = top.delimiters.length > 1 && /^#Fields: /m.test(text);
  const proposals = [...top.delimiters, ...(maySpace ? [0x20] : [])].map((delimiter) => {
    const rows: CsvRow[] = [];
    for (
      let at = top.start, left = SAMPLE_ROWS, row;
      left > 0 && (row = top.rowAt(at, delimiter));
      at = row.next
    ) {
      if (row.filled > 0) rows.push(row);
      if (!isComment(row.text, true)) left--;
    }
    return proposalWith(rows, delimiter, table);
  });
  const best = proposals.reduce((one, other) => (other.score > one.score ? other : one));
  const [own] = proposals;
  const rival =
    proposals.find((other) => other !== best && other.score >= Math.max(2, Math.floor(best.score))) ??
    (own!.score < best.score && best.score === 0 && !best.header ? own : undefined);
  const show = ({ delimiter }: CsvProposal): string => showValue(String.fromCharCode(delimiter));
  if (rival)
    best.doubts.push({
      message: `${best.score > 0 ? `the cells are cut at ${show(best)}` : "each line is one cell"}, though ${show(rival)} would cut them too`,
      hint: "'csv.field-delimiter' settles it",
      concerns: best.header ? "names" : "all",
    });
  return best;
}
