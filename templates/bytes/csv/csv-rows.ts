import { sharedKernels } from "../kernels.js";
import { writeByte, type OutputBuffer } from "../output/output.js";
import { writeCell, type RowKernel, type RowWriter } from "../output/row-queue.js";
import { csvCopier } from "../output/text-copies.js";
import { writeCsvSpan } from "./csv-output.js";
import { CSV_ROWS_BINARY } from "./csv-rows-binary.js";

export function csvRows(output: OutputBuffer, columns: number, delimiter: number): RowWriter {
  const writeSpan = (to: OutputBuffer, start: number, end: number): void =>
    writeCsvSpan(to, start, end, delimiter);
  return {
    output,
    width: 2 * columns,
    writeRows: sharedKernels<RowKernel>(CSV_ROWS_BINARY, output.memory.wasm, {
      copyAsCsv: csvCopier(output.memory),
    })?.writeRows,
    syntax: delimiter,
    writeRow(at) {
      for (let i = 0; i < columns; i++) {
        if (i > 0) writeByte(output, delimiter);
        writeCell(output, at + 2 * i, writeSpan);
      }
    },
  };
}
