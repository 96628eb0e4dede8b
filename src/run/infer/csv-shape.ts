import {
  firstBreakIsReturn,
  MOST_TITLE_ROWS,
  rowAt,
  USUAL_DELIMITERS,
  type CsvRow,
} from "../../../templates/bytes/csv-header.js";
import type { CsvSyntax } from "../../../templates/bytes/csv-syntax.js";
import { replaceReturns } from "../../../templates/bytes/file-start.js";
import { memoryHolding } from "../../../templates/bytes/memory.js";
import { nothingSeen, seeText } from "./column-types.js";

/** How a CSV file is laid out, as far as its start shows. */
export interface CsvShape {
  readonly delimiter: number;
  /** The lines above the header or the first row, a `sep=` line included. */
  readonly linesAbove: number;
  readonly first: readonly string[];
  /** Whether each of the rows has as many cells as the first, and there is more than one of both. */
  readonly isRegular: boolean;
  /** Whether the first row holds values, as the others do, and so is no header. */
  readonly startsWithData: boolean;
}

function isValue(cell: string): boolean {
  const seen = nothingSeen();
  seeText(seen, cell.trim());
  return seen.kinds.size > 0 && !seen.kinds.has("text");
}

/** The first row is data if it has a value somewhere, and nothing else in the columns that hold only values. */
function isData([first, ...rest]: readonly (readonly string[])[]): boolean {
  const isOfValues = (i: number): boolean =>
    rest.some((row) => row[i]) && rest.every((row) => !row[i] || isValue(row[i]));
  return first!.some(isValue) && first!.every((cell, i) => cell === "" || isValue(cell) || !isOfValues(i));
}

function shapeWith(all: readonly CsvRow[], delimiter: number): CsvShape & { readonly score: number } {
  const filled = (row: CsvRow): number => row.cells.filter((cell) => cell.trim() !== "").length;
  const rows = all.filter((row) => filled(row) > 0 && !/^"?sep=/i.test(row.text));
  const withWidth = (width: number): CsvRow[] => rows.filter((row) => row.cells.length === width);
  const width = rows.reduce(
    (best, { cells }) =>
      withWidth(cells.length).length > withWidth(best).length ||
      (withWidth(cells.length).length === withWidth(best).length && cells.length > best)
        ? cells.length
        : best,
    0,
  );
  // A title has fewer cells than the table, or leaves most of them empty. What follows one must be a header.
  const below = rows.slice(
    Math.max(
      0,
      rows.findIndex(
        (row) =>
          row.cells.length === width && (filled(row) === width || filled(row) > Math.max(1, width / 2)),
      ),
    ),
  );
  const isTitled =
    below.length > 1 &&
    !below[0]!.cells.some(isValue) &&
    !rows.slice(0, -below.length).some((row) => row.cells.length > width);
  const table = (isTitled ? below : rows).map((row) => row.cells);
  const above = all.slice(
    0,
    Math.max(
      0,
      all.findIndex((row) => row.cells === table[0]),
    ),
  );
  const fitting = table.filter((cells) => cells.length === table[0]!.length).length;
  return {
    delimiter,
    linesAbove: above.reduce((lines, row) => lines + row.text.split("\n").length, 0),
    first: table[0] ?? [],
    isRegular: width > 1 && fitting === table.length && fitting > 1,
    startsWithData: table.length > 0 && isData(table),
    score:
      (table[0]?.length ?? 0) < 2
        ? 0
        : fitting + (table[0]!.some(isValue) ? 0 : 0.5) + table[0]!.length / 1e6,
  };
}

/** The first of `delimiters` wins, unless another cuts more rows evenly. */
export function csvShape(head: Uint8Array, syntax: CsvSyntax, preferred: number, isFixed: boolean): CsvShape {
  const text = new TextDecoder().decode(head);
  const { memory, start, end } = memoryHolding(Buffer.from(text.endsWith("\n") ? text : `${text}\n`));
  if (firstBreakIsReturn(memory, start, end, syntax.quote)) replaceReturns(memory, start, end);
  const stated = /^"?sep=([\t -~])/i.exec(text)?.[1]?.charCodeAt(0);
  const delimiters = stated ? [stated] : isFixed ? [preferred] : [preferred, ...USUAL_DELIMITERS];
  const shapes = delimiters.map((delimiter) => {
    const rows: CsvRow[] = [];
    for (
      let row;
      rows.length < 3 * MOST_TITLE_ROWS &&
      (row = rowAt(memory, syntax, rows.at(-1)?.next ?? start, end, delimiter));
    )
      rows.push(row);
    return shapeWith(rows, delimiter);
  });
  return shapes.reduce((best, shape) => (shape.score > best.score ? shape : best));
}
