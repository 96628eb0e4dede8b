import { failRow, showValue } from "../../row-error.js";
import { USUAL_DELIMITERS } from "./csv-header.js";

/** Which rows with the wrong number of cells are read all the same. A missing cell is NULL. */
export type UnevenRows = "short" | "any";

const EXTRA_CELLS_HINT = "; 'csv.extra-cells' = 'ignore' reads only the first";

/**
 * Fails a row that has `count` cells instead of `width`, or if the table takes it says what is odd about it.
 * `unproven` is the delimiter, where no header has shown it to be right.
 */
export function checkUneven(
  text: string,
  count: number,
  width: number,
  taken: UnevenRows | undefined,
  unproven: number | undefined,
): string {
  const problem = `expected ${width} ${width === 1 ? "cell" : "cells"}, found ${count}`;
  const other = USUAL_DELIMITERS.map((byte) => String.fromCharCode(byte)).find(
    (each) => text.split(each).length === width,
  );
  if (unproven !== undefined && width > 1 && other && other.charCodeAt(0) !== unproven)
    failRow(`${problem}; if ${showValue(other)} separates them, set 'csv.field-delimiter'`);
  if (taken !== "any" && (taken !== "short" || count > width))
    failRow(`${problem} in ${showValue(text)}${count > width ? EXTRA_CELLS_HINT : ""}`);
  return problem;
}

export function failBrokenCell(cell: number): never {
  return failRow(`cell ${cell} doesn't end at a closing quote`);
}
