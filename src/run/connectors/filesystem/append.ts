import { findCsvStart } from "../../../../templates/bytes/csv/csv-header.js";
import { matchHeader } from "../../../../templates/bytes/csv/csv-names.js";
import { customSyntax } from "../../../../templates/bytes/csv/csv-quoting.js";
import { RFC_4180 } from "../../../../templates/bytes/csv/csv-syntax.js";
import { mostlyReturns } from "../../../../templates/bytes/input/file-start.js";
import { memoryHolding } from "../../../../templates/bytes/memory.js";
import { RowError } from "../../../../templates/row-error.js";
import { isPlainText } from "../../input/file-kinds.js";
import { bytesAt, withFile } from "../../input/input-file.js";
import type { Step } from "../../program.js";

const HEAD_SIZE = 128 * 1024;

/** Why a step's rows could not be read back if they were added to a file, which is not empty. */
export function obstacleToAppending(path: string, { output, columns, header }: Step): string | undefined {
  const head = withFile(path, (file) => bytesAt(file, 0, HEAD_SIZE));
  if (!isPlainText(head, undefined)) return "it is compressed or not UTF-8; write to a folder instead";
  const text = Buffer.from(`${new TextDecoder().decode(head)}\n`);
  const { memory, start, end } = memoryHolding(text);
  if (mostlyReturns(memory, start, end - 1, true)) return "its lines end in CR";
  if (output.kind === "json" && /^\s*\[/.test(text.toString()))
    return "it is a JSON array, and the rows are JSON Lines";
  if (output.kind !== "csv") return undefined;

  const delimiter = output.delimiter.charCodeAt(0);
  const outline = { ...output, columns, delimiter };
  const misfit = `its header is not ${header.trim() || columns.join(output.delimiter)}; declare the columns and the delimiter as the file has them`;
  try {
    const [found] = findCsvStart(
      { memory },
      output.quoting ? customSyntax(output.quoting) : RFC_4180,
      outline,
      start,
      end,
      true,
    )!;
    const names = found.header?.cells ?? columns;
    const isInOrder = matchHeader(names, columns).every(([position], i) => position === i);
    return isInOrder && (found.width ?? names.length) === columns.length && found.delimiter === delimiter
      ? undefined
      : misfit;
  } catch (error) {
    if (error instanceof RowError) return misfit;
    throw error;
  }
}
