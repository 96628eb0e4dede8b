import { toUtf8 } from "../../values/binary.js";
import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { fixedText, writeByte, writeFixed, type OutputBuffer } from "../output/output.js";
import { writeCell, type RowKernel, type RowWriter } from "../output/row-queue.js";
import { jsonCopier } from "../output/text-copies.js";
import { writeJsonSpan } from "./json-output.js";
import { JSON_ROWS_BINARY } from "./json-rows-binary.js";

/** Lays out what json-rows.wat writes before each cell: the start and length of each label, and then their texts. */
function layOutLabels(memory: Memory, labels: readonly string[]): number | undefined {
  const texts = labels.map(toUtf8);
  const at = claimTable(
    memory,
    texts.reduce((size, text) => size + 8 + text.length, 0),
  );
  if (at === undefined) return undefined;
  let start = at + 8 * texts.length;
  texts.forEach((text, i) => {
    memory.view.setInt32(at + 8 * i, start, true);
    memory.view.setInt32(at + 8 * i + 4, text.length, true);
    memory.bytes.set(text, start);
    start += text.length;
  });
  return at;
}

export function jsonRows(output: OutputBuffer, names: readonly string[]): RowWriter {
  const labels = names.map((name, i) => `${i === 0 ? "{" : ","}${JSON.stringify(name)}:`);
  const fixed = labels.map(fixedText);
  const kernel = sharedKernels<RowKernel>(JSON_ROWS_BINARY, output.memory.wasm, {
    copyAsJson: jsonCopier(output.memory),
  });
  const table = kernel && layOutLabels(output.memory, labels);
  return {
    output,
    width: 2 * names.length,
    writeRows: table === undefined ? undefined : kernel?.writeRows,
    syntax: table ?? 0,
    writeRow(at) {
      for (let i = 0; i < fixed.length; i++) {
        writeFixed(output, fixed[i]!);
        writeCell(output, at + 2 * i, writeJsonSpan);
      }
      writeByte(output, 0x7d);
    },
  };
}
