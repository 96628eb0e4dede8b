import { toUtf8 } from "../../values/binary.js";
import type { Memory } from "../memory.js";
import { findBytes } from "../spans/spans.js";
import { mostlyReturns, skipByteOrderMark } from "./file-start.js";
import { BATCH_CELLS, createCells, type RecordFormat } from "./record-format.js";

/** Gives `null` for a line that it can't vouch for. */
export type LineTest = (start: number, end: number) => true | null;

const ODD_START =
  "this line starts with a byte order mark or NULs, which become part of its first key; joining or truncating logs leaves them";
const ODD_END =
  "this line ends in CR CR LF, so a CR becomes part of its last value; converting to CRLF twice leaves that";

const mayStartOddly = (byte: number | undefined): boolean => byte === 0xef || byte === 0;

/** Each line is one cell. Batches pass over most lines that contain neither `wanted` nor the byte `escape`, if they are `sound`. */
export function rawFormat(
  memory: Memory,
  wanted?: Uint8Array,
  escape?: number,
  sound?: LineTest,
): RecordFormat {
  // The memory of one message starts empty.
  const hasBatches = memory.capacity > 0;
  const cells = createCells(memory, 2, hasBatches);

  function list(start: number, end: number): number {
    const { bytes, marks } = memory;
    const count = memory.listChunk(start, end, 0x0a, 0x0a);
    let at = 2;
    let nextWanted = -1;
    let nextEscape = escape === undefined ? end : -1;
    for (let line = 0; line < count && at < BATCH_CELLS; line++, at += 4) {
      if (wanted) {
        if (nextWanted < start) nextWanted = findBytes(memory, start, marks[count - 1]!, wanted);
        if (nextEscape < start) nextEscape = memory.find(start, end, escape!);
        const first = line;
        const found = Math.min(nextWanted, nextEscape);
        while (
          line < count - 1 &&
          marks[line]! < found &&
          !mayStartOddly(bytes[start]) &&
          (!sound || sound(start, marks[line]!))
        )
          start = marks[line++]! + 1;
        if (line > first) {
          cells[at] = start;
          cells[at + 1] = first - line;
          at += 4;
        }
      }
      const stop = marks[line]!;
      cells[at + 1] = mayStartOddly(bytes[start]) ? 0 : 1;
      cells[at + 2] = start;
      cells[at + 3] = stop > start && bytes[stop - 1] === 0x0d ? stop - 1 : stop;
      cells[at] = start = stop + 1;
    }
    return at - 2;
  }

  const format: RecordFormat = {
    memory,
    cells,
    batch: hasBatches ? { width: 2, list } : undefined,
    state: { isOpen: false },
    lines: 1,
    isText: true,
    findsReturns: (start, end, isLast) => mostlyReturns(memory, start, end, isLast),
    open(start, end) {
      const stop = memory.find(start, end, 0x0a);
      if (stop < end && memory.count(Math.max(start, stop - 2), stop, 0x0d) === 2)
        format.notify?.("odd-end", ODD_END);
      return start;
    },
    frame: (start, end) => memory.find(start, end, 0x0a),
    parse(start, end) {
      if (memory.bytes[start] === 0 || skipByteOrderMark(memory.bytes, start, end) > start)
        format.notify?.("odd-start", ODD_START);
      cells[0] = start;
      cells[1] = end;
      return true;
    },
    reset: (state = { isOpen: false }) => void (format.state = state),
  };
  return format;
}

/** The same, for a query that drops every line without `text`, unless an `escape` in it may spell that otherwise. A line that isn't `sound` may be a bad row. */
export function linesContaining(memory: Memory, text: string, escape?: "\\", sound?: LineTest): RecordFormat {
  return rawFormat(memory, toUtf8(text), escape?.charCodeAt(0), sound);
}
