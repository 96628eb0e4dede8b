import { BATCH_CELLS } from "../input/record-format.js";
import { sharedKernels } from "../kernels.js";
import type { Memory } from "../memory.js";
import { CSV_CELLS_BINARY } from "./csv-cells-binary.js";
import type { CsvDepartures } from "./csv-syntax.js";

/** What a file's start has shown about its rows. */
export interface CsvShape {
  readonly delimiter: number;
  readonly width: number;
  /** Where each wanted column is in a row, or -1. */
  readonly positions: readonly number[];
}

interface CsvKernels {
  /**
   * Reads the positions of the `wanted` columns from `picks`, and writes rows after them until those take `room`
   * numbers or the `marks` run out. Gives how many numbers they take.
   */
  listCells(
    start: number,
    marks: number,
    delimiter: number,
    width: number,
    wanted: number,
    room: number,
    capacity: number,
  ): number;
}

/**
 * A format's `list` for RFC 4180 and what is near it, or undefined without WebAssembly. A record is left to the general reader if it has
 * the wrong number of cells, a broken quote or only separators.
 */
export function csvLister(
  memory: Memory,
  { escapes, mend }: CsvDepartures,
): ((shape: CsvShape, cells: Int32Array, start: number, end: number) => number) | undefined {
  const kernels = sharedKernels<CsvKernels>(CSV_CELLS_BINARY, memory.wasm);
  if (!kernels) return undefined;
  return ({ delimiter, width, positions }, cells, start, end) => {
    const { picks, capacity } = memory;
    const wanted = positions.length;
    for (const escape of escapes) end = memory.find(start, end, escape);
    const marks = memory.listChunk(start, end, delimiter, 0x22);
    for (let i = 0; i < wanted; i++) picks[i] = positions[i]!;
    const length = kernels.listCells(start, marks, delimiter, width, wanted, BATCH_CELLS, capacity);
    // A view costs more to make than a few rows cost to copy.
    if (length > 64) cells.set(picks.subarray(wanted, wanted + length), 2 * wanted);
    else for (let i = 0; i < length; i++) cells[2 * wanted + i] = picks[wanted + i]!;
    for (let row = 2 * wanted + 2; mend && row <= 2 * wanted + length; row += 2 * wanted + 2)
      for (let i = 0; i < wanted && cells[row - 1]! > 0; i++)
        if (positions[i]! >= 0) mend(memory, cells, row + 2 * i);
    return length;
  };
}
