import { toUtf8 } from "../values/binary.js";
import { mostlyReturns } from "./file-start.js";
import type { Memory } from "./memory.js";
import type { RecordFormat } from "./record-format.js";
import { findBytes } from "./spans.js";

/** Each line is one cell. */
export function rawFormat(memory: Memory): RecordFormat {
  const cells = new Int32Array(2);
  const format: RecordFormat = {
    memory,
    cells,
    state: { isOpen: false },
    lines: 1,
    findsReturns: (start, end, isLast) => mostlyReturns(memory, start, end, isLast),
    frame: (start, end) => memory.find(start, end, 0x0a),
    parse(start, end) {
      cells[0] = start;
      cells[1] = end;
      return true;
    },
    reset: (state = { isOpen: false }) => void (format.state = state),
  };
  return format;
}

/** The same, for a query that drops every line without `text`. Such lines are passed over without being framed. */
export function linesContaining(memory: Memory, text: string): RecordFormat {
  const wanted = toUtf8(text);
  return Object.assign(rawFormat(memory), {
    skipUnwanted: (start: number, end: number) =>
      memory.findLast(start, findBytes(memory, start, end, wanted), 0x0a) + 1,
  });
}
