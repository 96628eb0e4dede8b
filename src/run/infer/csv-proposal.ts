// Proposes a delimiter and the names of the columns. The reader does the rest, as it does for a declared table.
import { isComment } from "../../../templates/bytes/csv/csv-comments.js";
import {
  csvTop,
  type CsvOutline,
  type CsvRow,
  type CsvTop,
} from "../../../templates/bytes/csv/csv-header.js";
import { distinctNames, isWord, rankOf } from "../../../templates/bytes/csv/csv-names.js";
import type { CsvSyntax } from "../../../templates/bytes/csv/csv-syntax.js";
import { firstBreakIsReturn, replaceReturns } from "../../../templates/bytes/input/file-start.js";
import { MISSING_VALUE } from "../../../templates/bytes/input/spellings.js";
import { memoryHolding } from "../../../templates/bytes/memory.js";

export interface CsvProposal {
  readonly delimiter: number;
  readonly names: readonly string[];
  /** Left open where only comments stand above the rows, since a table without a header may take those for rows. */
  readonly header: boolean | undefined;
  /** Whether the file is a table even if its name doesn't say so. */
  readonly isClear: boolean;
  /** The first line, if it could be either a header or a row. */
  readonly doubtful: string | undefined;
  /** How many rows the delimiter cuts evenly, and a fraction that settles ties. It is negative between pairs. */
  readonly score: number;
  /** Another delimiter that cuts them about as well. */
  readonly rival?: number | undefined;
}

const SAMPLE_ROWS = 100;
const KEY = String.raw`(?:[\p{L}\w.-]+ ?=|[\p{L}_][\p{L}\w.-]*:(?!/))`;
const STARTS_PAIR = new RegExp(`^ ?${KEY}`, "u");
const HAS_PAIR = new RegExp(`(?:^|[^\\p{L}\\w:])${KEY}`, "u");
const HAS_PAIRS = new RegExp(`[=:].*[,;|]${KEY}`, "u");
const PERIOD = /^(?:19|20)\d\d(?:-\d\d-\d\d)?$/;
const PLAIN_NAME = /^(?:_c\d+|\d{4}|\p{L}[\p{L}\p{N}_.()%#/-]*(?: [\p{L}\p{N}_.()%#/-]+){0,2})$/u;
/** A comment that marks a known format: the logs of CloudFront, IIS and Zeek, VCF or GFF. */
const STANDARD_COMMENT = /^#(?:fields[:\t]|CHROM\t|#gff-version)/i;
const GFF_NAMES = ["seqid", "source", "type", "start", "end", "score", "strand", "phase", "attributes"];

const isMost = <Item>(items: readonly Item[], test: (item: Item) => unknown): boolean =>
  items.length > 0 && 2 * items.filter(test).length >= items.length;
const isFilled = (cell = ""): boolean => cell.trim() !== "" && !MISSING_VALUE.test(cell.trim());

/** A cell that is more like a name than those below it speaks for a header. A value speaks against one, as do words that recur. */
function judgeHeader([first, ...rest]: readonly CsvRow[]): { isHeader: boolean; isSure: boolean } {
  const cells = first?.cells ?? [];
  // pandas numbers the columns that have no names, and leaves a blank above its index.
  const hasIndex =
    cells.lastIndexOf("") === 0 && rest.every((row) => row.cells[0] || row.text === first!.text);
  if (cells.length > 1 && cells.slice(+hasIndex).every((cell, i) => cell === `${i}`))
    return { isHeader: hasIndex, isSure: false };
  const rows = rest.filter(({ text }) => !text.endsWith(first!.text));
  const below = cells.map((_, i) => rows.map((row) => row.cells[i]!).filter(isFilled));
  const periods = cells.filter((cell, i) => PERIOD.test(cell) && !isMost(below[i]!, (c) => PERIOD.test(c)));
  const values = cells.filter((cell) => !isWord(cell) && !(periods.length > 1 && periods.includes(cell)));
  const recurring = cells.filter((cell, i) => below[i]!.includes(cell));
  const mayBeName = (cell: string): boolean => isFilled(cell) && !recurring.includes(cell);
  const named = below.filter(
    (column, i) => mayBeName(cells[i]!) && isMost(column, (c) => rankOf(c) > rankOf(cells[i]!)),
  );
  if (!named[0] && (values[0] || recurring[1])) return { isHeader: false, isSure: values[0] === cells[0] };
  // Above another word, a word may be a title.
  const isAboveValue = named.some(([next]) => !isWord(next!));
  return { isHeader: true, isSure: !values[0] && (hasIndex || isAboveValue) };
}

/** A header has a cell too few if the rows end in a separator, or start with their names, as R writes them. */
function shortHeader([line, ...below]: readonly CsvRow[], width: number): CsvRow | undefined {
  if (line?.cells.length !== width - 1 || line.next !== below[0]?.start) return undefined;
  const { isHeader, isSure } = judgeHeader(below);
  const lasts = below.map((row) => row.cells[width - 1]);
  if (isHeader && isSure) return undefined;
  if (lasts.every((cell) => cell === "")) return line;
  const isEven = width > 2 && below.length > 1 && lasts.every((cell) => cell && !STARTS_PAIR.test(cell));
  const isLikeR = isEven || (line.text[0] === '"' && lasts[0] !== undefined);
  const areNames = new Set(below.map((row) => row.cells[0])).size === below.length;
  return isLikeR && areNames ? { ...line, cells: ["", ...line.cells] } : undefined;
}

/** Any line above the first that is mostly filled is a title, if a header follows. */
function withoutTitles(rows: readonly CsvRow[], width: number): readonly CsvRow[] {
  const top = rows.findIndex(({ cells, filled }) => cells.length >= width && 2 * filled > width - +!cells[0]);
  for (let at = 0; at < top; at++) {
    const header = shortHeader(rows.slice(at), width);
    if (header) return [header, ...rows.slice(at + 1)];
  }
  if (top < 1 || top === rows.length - 1 || rows[top]!.cells.length > width) return rows;
  const { isHeader, isSure } = judgeHeader(rows.slice(top));
  // A bare name just above is no title, but that of the only column.
  const isBelowName = rows[0]!.next === rows[top]!.start && /^[a-z_]\w*$/.test(rows[0]!.text);
  return isHeader && (isSure || !isBelowName) ? rows.slice(top) : rows;
}

/** A format's own comment names the columns. So may the last one above `data`: `# a, b`, but not `# by me, today`. */
function commentHeader(
  lines: readonly CsvRow[],
  width: number,
  data: CsvRow | undefined,
): CsvRow | undefined {
  const standard = lines
    .map((line) => (line.text.startsWith("##gff") ? { ...line, cells: GFF_NAMES } : line))
    .find(({ text, cells }) => STANDARD_COMMENT.test(text) && cells.length === width);
  const above = data && lines[lines.indexOf(data) - 1];
  if (standard || !above?.text.startsWith("#") || above.filled !== width) return standard;
  const mayBeProse = width === 1 || above.cells.some((cell) => cell.startsWith(" "));
  return above.cells.every((cell) => isWord(cell) && (!mayBeProse || /^#? ?[\w.-]+$/.test(cell)))
    ? above
    : undefined;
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

function firstLines({ start, rowAt }: CsvTop, delimiter: number): CsvRow[] {
  const lines: CsvRow[] = [];
  let row = rowAt(start, delimiter);
  for (let left = SAMPLE_ROWS; row && left > 0; row = rowAt(row.next, delimiter)) {
    if (row.filled > 0) lines.push(row);
    if (!isComment(row.text, true)) left--;
  }
  return lines;
}

function proposalWith(top: CsvTop, delimiter: number, header: boolean | undefined): CsvProposal {
  const lines = firstLines(top, delimiter);
  const plain = lines.filter(({ text }) => !text.startsWith("#"));
  const widths = (plain[0] ? plain : lines.slice(-1)).map(({ cells }) => cells.length);
  const count = (width: number): number => widths.filter((each) => each === width).length;
  const [width = 0] = widths.toSorted((a, b) => count(b) - count(a) || b - a);
  const table = lines.filter(({ text, cells }) => !isComment(text, cells.length === width));
  const body = header === false ? table : withoutTitles(table, width);
  const { isHeader, isSure } = judgeHeader(body);
  const data = isHeader && isSure ? undefined : body[0];
  const stated = header === false ? undefined : commentHeader(lines, width, data);
  const rows = stated ? [stated, ...body] : body;
  const { cells = [], text = "", start = 0 } = rows[0] ?? {};
  const isCommented = stated !== undefined || lines[0] !== table[0];
  const hasNames = header ?? (isHeader || stated !== undefined);
  const unmarked = cells.map((cell) => (isCommented ? cell.replace(/^#(?= ?\S+$)/, "") : cell));
  const names = distinctNames(hasNames ? unmarked : cells.map(() => ""));
  const score = scoreOf(rows, width, delimiter === top.delimiters[0]);
  const isRegular =
    start <= (plain[0]?.start ?? 0) && rows.slice(1).every((row) => row.cells.length === width);
  const isProse = !isSure && cells.some((cell) => cell.startsWith(" "));
  const isNamed = hasNames && !isProse && names.every((name) => PLAIN_NAME.test(name));
  const isSettled = STANDARD_COMMENT.test(text) || header !== undefined || (stated ? !isHeader : isSure);
  return {
    delimiter,
    names,
    header: (hasNames && cells !== GFF_NAMES) || (isCommented ? header : false),
    isClear: STANDARD_COMMENT.test(text) || (isRegular && isNamed && score > 2),
    doubtful: isSettled ? undefined : text,
    score,
  };
}

/** The table's own delimiter wins, unless another cuts the rows better. */
export function proposeCsv(head: string, syntax: CsvSyntax, table: Omit<CsvOutline, "columns">): CsvProposal {
  const { memory, start, end } = memoryHolding(Buffer.from(head.endsWith("\n") ? head : `${head}\n`));
  if (firstBreakIsReturn(memory, start, end, syntax.quote)) replaceReturns(memory, start, end);
  const top = csvTop(memory, syntax, table, start, end);
  const spaces = top.delimiters.length > 1 && /^#Fields: /m.test(head) ? [0x20] : [];
  const proposals = [...top.delimiters, ...spaces].map((each) => proposalWith(top, each, table.header));
  const best = proposals.reduce((one, other) => (other.score > one.score ? other : one));
  const rival = proposals.find(
    (other) => other !== best && other.score >= Math.max(2, Math.floor(best.score)),
  );
  const isOwnBetweenPairs = proposals[0]!.score < 0 && best.score === 0 && !best.header;
  return { ...best, rival: rival?.delimiter ?? (isOwnBetweenPairs ? top.delimiters[0] : undefined) };
}
