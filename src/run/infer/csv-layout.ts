// Proposes a delimiter and the names of the columns. The reader does the rest, as it does for a declared table.
import {
  countFilled,
  csvOpening,
  FIELDS_COMMENT,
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

export interface CsvLayout {
  readonly delimiter: number;
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  /** What stands above the rows, apart from a plain header. With `names`, it is comments that tell those. */
  readonly above: "nothing" | "names" | "comments" | "titles";
  /** How many rows have as many cells as the first, and whether that is all of them. */
  readonly even: number;
  readonly isRegular: boolean;
  readonly score: number;
  readonly doubts: readonly Doubt[];
}

const SAMPLE_ROWS = 100;
const GFF_NAMES = ["seqid", "source", "type", "start", "end", "score", "strand", "phase", "attributes"];
const KEY = String.raw`(?:[\w.-]+=|[a-z_][\w.-]*:(?![ /]))`;
const [STARTS_PAIR, HAS_PAIR] = [new RegExp(`^ ?${KEY}`, "i"), new RegExp(`(?:^|[^\\w:])${KEY}`, "i")];
const PERIOD = /^(?:19|20)\d\d(?:-\d\d-\d\d)?$/;

const isMost = <Item>(items: readonly Item[], test: (item: Item) => unknown): boolean =>
  items.length > 0 && 2 * items.filter(test).length >= items.length;
const isData = (cell: string): boolean => isValue(cell) || /^ ?[\w.-]+=|^\w+:[^/].*[,;|]\w+:/.test(cell);

/** A word above values or pairs speaks for a header. A value speaks against one, as do words that recur below. */
function judgeHeader([first, ...rest]: readonly CsvRow[]): { isHeader: boolean; isSure: boolean } {
  const cells = first?.cells ?? [];
  const rows = rest.filter(({ text }) => !text.endsWith(first!.text));
  const isFilled = (cell = ""): boolean => cell.trim() !== "" && !MISSING_VALUE.test(cell.trim());
  const below = cells.map((_, i) => rows.map((row) => row.cells[i]!).filter(isFilled));
  const periods = cells.filter(
    (cell, i) => PERIOD.test(cell) && !isMost(below[i]!, (each) => PERIOD.test(each)),
  );
  const words = cells.filter((cell, i) => isFilled(cell) && !isData(cell) && isMost(below[i]!, isData));
  const values = cells.filter((cell) => isData(cell) && !(periods.length > 1 && periods.includes(cell)));
  const recurs = cells.filter((cell, i) => below[i]!.includes(cell)).length > 1;
  const isHeader = words.length > 0 || (values.length === 0 && !recurs);
  return {
    isHeader,
    isSure: isHeader
      ? (words.length > 0 || cells.lastIndexOf("") === 0) && values.length === 0
      : values[0] === cells[0],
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

function layoutWith(all: readonly CsvRow[], delimiter: number, header: boolean | undefined): CsvLayout {
  const widths = all.filter(({ text }) => !text.startsWith("#")).map(({ cells }) => cells.length);
  const count = (width: number): number => widths.filter((each) => each === width).length;
  const width = widths.toSorted((a, b) => count(b) - count(a) || b - a)[0] ?? all.at(-1)?.cells.length ?? 0;
  const body = all.filter(({ text, cells }) => !isComment(text, cells.length === width));
  const [top, hasRowNames] = header === false ? [0, false] : findTable(body, width);
  const comments = all.filter(({ start }) => start < (body[0]?.start ?? Infinity));
  const stated = comments.find(({ text, cells }) => FIELDS_COMMENT.test(text) && cells.length === width);
  const judged = judgeHeader(body.slice(top));
  const noted = comments.slice(-1).find(({ cells }) => cells.every((cell) => /^#? ?[\w.-]+$/.test(cell)));
  const inComment =
    stated ?? (noted?.cells.length === width && width > 1 && !judged.isHeader ? noted : undefined);
  const rows = [...(inComment ? [inComment] : []), ...body.slice(top)];
  const first = rows[0]?.cells ?? [];
  const isGff = /^##gff-version/.test(all[0]?.text ?? "") && width === GFF_NAMES.length;
  const isNamed = isGff || stated !== undefined || first[0] === "#CHROM";
  const hasHeader = header ?? (!isGff && (isNamed || inComment !== undefined || judged.isHeader));
  const cells = first.map((cell) => (!hasHeader ? "" : comments[0] ? cell.replace(/^#/, "") : cell));

  const doubts: Doubt[] = [];
  const shown = showValue(rows[0]?.text ?? "");
  if (hasRowNames)
    doubts.push({
      message: `the header ${shown} is a cell short, so each row is taken to start with its name, \`_c0\``,
      hint: "if the last cell is the one without a name, declare the columns and set 'csv.ignore-first-line'",
      concerns: "all",
    });
  else if (header === undefined && !isNamed && !inComment && !judged.isSure)
    doubts.push({
      message: `${shown} is taken for ${hasHeader ? "the header" : "a row, and not for a header"}`,
      hint: `if it is not, set 'csv.header' = '${!hasHeader}'`,
      concerns: "names",
    });

  const cut = body.filter((row) => row.cells.length > 1);
  const isPairs = ({ cells: [head, ...rest] }: CsvRow): boolean =>
    HAS_PAIR.test(head!) && isMost(rest, (cell) => STARTS_PAIR.test(cell));
  const isInPairs = cut.length > 0 && isPairs(cut[0]!) && isMost(cut, isPairs);
  const fitting = rows.filter((row) => row.cells.length === first.length || row.cells.length === width);
  const even = first.length > 1 || hasRowNames ? fitting.length : 0;
  const whole = fitting.flatMap((row) => row.cells.map((cell) => +(isData(cell) || !/[,;\t|]/.test(cell))));
  // Of two delimiters that cut as many rows evenly, the one that leaves fewer others inside cells wins.
  const tiebreak = even > 0 ? whole.reduce((sum, each) => sum + each, 0) / whole.length / 2 : 0;
  const isOneColumn = even === 0 && cut.every((row) => row.cells.length === 2 && row.cells[1] === "");
  return {
    delimiter,
    names: isGff ? GFF_NAMES : distinctNames(hasRowNames ? ["", ...cells] : cells),
    hasHeader,
    above: top > 0 ? "titles" : isNamed ? "names" : comments[0] ? "comments" : "nothing",
    even: isInPairs || width < 2 ? 0 : count(width),
    isRegular: even > 1 && !isInPairs && rows.every((row) => row.cells.length === first.length),
    score: isInPairs ? -1 : isOneColumn ? 0.5 : even + tiebreak,
    doubts,
  };
}

/** The table's own delimiter wins, unless another cuts the rows better. */
export function csvLayout(
  head: Uint8Array,
  syntax: CsvSyntax,
  outline: Omit<CsvOutline, "columns">,
): CsvLayout {
  const text = new TextDecoder().decode(head);
  const { memory, start, end } = memoryHolding(Buffer.from(text.endsWith("\n") ? text : `${text}\n`));
  if (firstBreakIsReturn(memory, start, end, syntax.quote)) replaceReturns(memory, start, end);
  const [top, delimiters] = csvOpening(memory, outline, start, end);
  if (delimiters.length > 1 && /^#Fields: /m.test(text)) delimiters.push(0x20);
  const layouts = delimiters.map((delimiter) => {
    const rows: CsvRow[] = [];
    for (
      let at = top, left = SAMPLE_ROWS, row;
      left > 0 && (row = rowAt(memory, syntax, at, end, delimiter));
    ) {
      if (countFilled(row) > 0) rows.push(row);
      if (!isComment(row.text, true)) left--;
      at = row.next;
    }
    return layoutWith(rows, delimiter, outline.header);
  });
  const best = layouts.reduce((one, other) => (other.score > one.score ? other : one));
  const rival = layouts.find((other) => other !== best && other.even >= Math.max(2, best.even));
  const show = ({ delimiter }: CsvLayout): string => showValue(String.fromCharCode(delimiter));
  const doubt = rival && {
    message: `${best.even > 0 ? `the cells are cut at ${show(best)}` : "each line is one cell"}, though ${show(rival)} would cut them too`,
    hint: "'csv.field-delimiter' settles it",
    concerns: best.hasHeader ? ("names" as const) : ("all" as const),
  };
  return doubt ? { ...best, doubts: [...best.doubts, doubt] } : best;
}
