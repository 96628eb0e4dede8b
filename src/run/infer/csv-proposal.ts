// Proposes a delimiter and the names of the columns. The reader does the rest, as it does for a declared table.
import {
  countFilled,
  csvOpening,
  isComment,
  rowAt,
  type CsvOutline,
  type CsvRow,
} from "../../../templates/bytes/csv-header.js";
import { distinctNames } from "../../../templates/bytes/csv-names.js";
import type { CsvSyntax } from "../../../templates/bytes/csv-syntax.js";
import { firstBreakIsReturn, replaceReturns } from "../../../templates/bytes/file-start.js";
import { memoryHolding } from "../../../templates/bytes/memory.js";
import { MISSING_VALUE } from "../../../templates/bytes/spellings.js";
import { showValue } from "../../../templates/row-error.js";
import { isValue, type Doubt } from "./column-types.js";
import { namesInComments } from "./comment-names.js";

export interface CsvProposal {
  readonly delimiter: number;
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  /** Whether comments or titles stand above the rows. */
  readonly hasPreamble: boolean;
  /** Whether the file is a table even if its name doesn't say so. */
  readonly isClear: boolean;
  readonly doubts: readonly Doubt[];
}

/** How well a delimiter cuts the rows: how many of them `evenly`, and a `score` that settles ties, and is negative between pairs. */
interface Fit {
  readonly evenly: number;
  readonly score: number;
}

const SAMPLE_ROWS = 100;
const KEY = String.raw`(?:[\p{L}\w.-]+ ?=|[\p{L}_][\p{L}\w.-]*:(?!/))`;
const STARTS_PAIR = new RegExp(`^ ?${KEY}`, "u");
const HAS_PAIR = new RegExp(`(?:^|[^\\p{L}\\w:])${KEY}`, "u");
const HAS_PAIRS = new RegExp(`[=:].*[,;|]${KEY}`, "u");
const PERIOD = /^(?:19|20)\d\d(?:-\d\d-\d\d)?$/;
const PLAIN_NAME = /^(?:_c\d+|\d{4}|\p{L}[\p{L}\p{N}_.()%#/-]*(?: [\p{L}\p{N}_.()%#/-]+){0,2})$/u;

const isMost = <Item>(items: readonly Item[], test: (item: Item) => unknown): boolean =>
  items.length > 0 && 2 * items.filter(test).length >= items.length;
const isData = (cell: string): boolean =>
  isValue(cell) || /^ ?[\p{L}\w.-]+=|^\w+:[^/].*[,;|]\w+:/u.test(cell);

/** A word above values or pairs speaks for a header. A value speaks against one, as do words that recur below. */
function judgeHeader([first, ...rest]: readonly CsvRow[]): { isHeader: boolean; isSure: boolean } {
  const cells = first?.cells ?? [];
  // pandas numbers the columns that have no names, and leaves a blank above its index.
  const hasIndex = cells.lastIndexOf("") === 0;
  if (cells.length > 1 && cells.slice(+hasIndex).every((cell, i) => cell === `${i}`))
    return { isHeader: hasIndex, isSure: false };
  const rows = rest.filter(({ text }) => !text.endsWith(first!.text));
  const isFilled = (cell = ""): boolean => cell.trim() !== "" && !MISSING_VALUE.test(cell.trim());
  const below = cells.map((_, i) => rows.map((row) => row.cells[i]!).filter(isFilled));
  const periods = cells.filter(
    (cell, i) => PERIOD.test(cell) && !isMost(below[i]!, (each) => PERIOD.test(each)),
  );
  const hasWord = cells.some(
    (cell, i) => isFilled(cell) && !isValue(cell) && isMost(below[i]!, isData(cell) ? isValue : isData),
  );
  const values = cells.filter((cell) => isData(cell) && !(periods.length > 1 && periods.includes(cell)));
  const recurs = cells.filter((cell, i) => below[i]!.includes(cell)).length > 1;
  const isHeader = hasWord || (values.length === 0 && !recurs);
  return {
    isHeader,
    isSure: isHeader ? (hasWord || hasIndex) && values.length === 0 : values[0] === cells[0],
  };
}

/** Where the table starts, after any titles. A header may lack a cell: that after a last separator, or R's first. */
function findTable(rows: readonly CsvRow[], width: number): [top: number, hasRowNames: boolean] {
  for (const [top, row] of rows.entries()) {
    const [filled, rest] = [countFilled(row), rows.slice(top + 1)];
    if (row.cells.length > width) break;
    if (row.cells.length === width && (2 * filled > width || (filled === width - 1 && !row.cells[0]))) {
      const { isHeader, isSure } = judgeHeader(rows.slice(top));
      const isBelowName = top === 1 && rows[0]!.next === row.start && /^[a-z_]\w*$/.test(rows[0]!.text);
      return [isHeader && rest.length > 0 && (isSure || !isBelowName) ? top : 0, false];
    }
    const below = judgeHeader(rest);
    if (row.cells.length !== width - 1 || row.next !== rest[0]?.start || (below.isHeader && below.isSure))
      continue;
    if (rest.every(({ cells }) => cells.at(-1) === "")) return [top, false];
    const areNames = new Set(rest.map(({ cells }) => cells[0])).size === rest.length;
    const isEven = rest.every(
      ({ cells }) => cells.length === width && cells.at(-1) && !STARTS_PAIR.test(cells.at(-1)!),
    );
    if (areNames && (row.text.startsWith('"') || (isEven && width > 2 && rest.length > 1)))
      return [top, true];
  }
  return [0, false];
}

/** A delimiter between pairs is not the file's, unless it is the table's own and another stands between pairs in its cells. */
function fitOf(rows: readonly (readonly string[])[], width: number, isOwn: boolean): Fit {
  const cut = rows.filter((cells) => cells.length > 1);
  const isPairs = (cells: readonly string[]): boolean =>
    HAS_PAIR.test(cells[0]!) &&
    isMost(cells.slice(1), (cell) => STARTS_PAIR.test(cell)) &&
    !(isOwn && cells.some((cell) => HAS_PAIRS.test(cell)));
  const evenly = cut.filter((cells) => cells.length === width).length;
  if (cut[0] && isPairs(cut[0]) && (cut.length === 1 || isMost(cut.slice(1), isPairs)))
    return { evenly: isOwn && evenly === rows.length ? evenly : 0, score: -1 };
  const firstWidth = rows[0]!.length;
  if (firstWidth < 2)
    return { evenly, score: cut.every((cells) => cells.length === 2 && !cells[1]) ? 0.5 : 0 };
  const fitting = rows.filter((cells) => cells.length === firstWidth || cells.length === width);
  // Of two delimiters that cut as many rows evenly, the one that leaves fewer others inside cells wins.
  const whole = fitting.flat().filter((cell) => isData(cell) || !/[,;\t|]/.test(cell));
  return { evenly, score: fitting.length + whole.length / fitting.flat().length / 2 };
}

function proposalWith(
  all: readonly CsvRow[],
  delimiter: number,
  outline: Omit<CsvOutline, "columns">,
): CsvProposal & Fit {
  const widths = all.filter(({ text }) => !text.startsWith("#")).map(({ cells }) => cells.length);
  const count = (width: number): number => widths.filter((each) => each === width).length;
  const width = widths.toSorted((a, b) => count(b) - count(a) || b - a)[0] ?? all.at(-1)?.cells.length ?? 0;
  const body = all.filter(({ text, cells }) => !isComment(text, cells.length === width));
  const [top, hasRowNames] = outline.header === false ? [0, false] : findTable(body, width);
  const [first, ...rest] = body.slice(top);
  const { isHeader, isSure } = judgeHeader(body.slice(top));
  const comments = all.filter(({ start }) => start < (body[0]?.start ?? Infinity));
  const noted = namesInComments(comments, first, width, isHeader);
  const hasHeader = outline.header ?? noted?.hasHeader ?? isHeader;
  const cells = noted?.cells ?? [...(hasRowNames ? [""] : []), ...(first?.cells ?? [])];
  const names = distinctNames(hasHeader || noted?.hasHeader === false ? cells : cells.map(() => ""));

  const doubts: Doubt[] = [];
  const shown = showValue(first?.text ?? "");
  if (hasRowNames)
    doubts.push({
      message: `the header ${shown} is a cell short, so each row is taken to start with its name, \`_c0\``,
      hint: "if the last cell is the one without a name, declare the columns and set 'csv.ignore-first-line'",
      concerns: "all",
    });
  else if (outline.header === undefined && !noted && !isSure)
    doubts.push({
      message: `${shown} is taken for ${hasHeader ? "the header" : "a row, and not for a header"}`,
      hint: `if it is not, set 'csv.header' = '${!hasHeader}'`,
      concerns: "names",
    });

  const below = (noted?.isComment ? body.slice(top) : rest).map((row) => row.cells);
  const fit = fitOf([cells, ...below], width, delimiter === outline.delimiter);
  const isRegular = top === 0 && fit.score > 2 && below.every((row) => row.length === width);
  const isProse = !isSure && cells.some((cell) => cell.startsWith(" "));
  const isNamed = hasHeader && !isProse && names.every((name) => PLAIN_NAME.test(name));
  const isClear = noted?.isStandard === true || (isRegular && isNamed);
  return {
    ...fit,
    delimiter,
    names,
    hasHeader,
    hasPreamble: top > 0 || comments.length > 0 || noted !== undefined,
    isClear,
    doubts,
  };
}

/** The table's own delimiter wins, unless another cuts the rows better. */
export function proposeCsv(
  head: Uint8Array,
  syntax: CsvSyntax,
  outline: Omit<CsvOutline, "columns">,
): CsvProposal {
  const text = new TextDecoder().decode(head);
  const { memory, start, end } = memoryHolding(Buffer.from(text.endsWith("\n") ? text : `${text}\n`));
  if (firstBreakIsReturn(memory, start, end, syntax.quote)) replaceReturns(memory, start, end);
  const [top, delimiters] = csvOpening(memory, outline, start, end);
  if (delimiters.length > 1 && /^#Fields: /m.test(text)) delimiters.push(0x20);
  const proposals = delimiters.map((delimiter) => {
    const rows: CsvRow[] = [];
    for (
      let at = top, left = SAMPLE_ROWS, row;
      left > 0 && (row = rowAt(memory, syntax, at, end, delimiter));
    ) {
      if (countFilled(row) > 0) rows.push(row);
      if (!isComment(row.text, true)) left--;
      at = row.next;
    }
    return proposalWith(rows, delimiter, outline);
  });
  const best = proposals.reduce((one, other) => (other.score > one.score ? other : one));
  const rival = proposals.find(
    (other) =>
      other !== best && other.evenly >= Math.max(2, best.evenly) && (other.score >= 0 || best.evenly === 0),
  );
  const show = ({ delimiter }: CsvProposal): string => showValue(String.fromCharCode(delimiter));
  const doubt = rival && {
    message: `${best.evenly > 0 ? `the cells are cut at ${show(best)}` : "each line is one cell"}, though ${show(rival)} would cut them too`,
    hint: "'csv.field-delimiter' settles it",
    concerns: best.hasHeader ? ("names" as const) : ("all" as const),
  };
  return doubt ? { ...best, doubts: [...best.doubts, doubt] } : best;
}
