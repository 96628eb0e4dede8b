import { toUtf8 } from "../values/binary.js";
import type { Memory } from "./memory.js";
import type { RecordFormat } from "./reader.js";
import { findBytes } from "./spans.js";

/** Each line is one cell. */
export function rawFormat(memory: Memory): RecordFormat {
  const cells = new Int32Array(2);
  return {
    memory,
    cells,
    innerLines: 0,
    atHeader: false,
    frame: (start, end) => memory.find(start, end, 0x0a),
    parse(start, end) {
      cells[0] = start;
      cells[1] = end;
      return true;
    },
    reset() {},
  };
}

/** The same, for a query that drops every line without `text`. Such lines are passed over without being framed. */
export function linesContaining(memory: Memory, text: string): RecordFormat {
  const wanted = toUtf8(text);
  return {
    ...rawFormat(memory),
    skipUnwanted(start, end) {
      const found = findBytes(memory, start, end, wanted);
      return memory.findLast(start, found, 0x0a) + 1;
    },
  };
}
