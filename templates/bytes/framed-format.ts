// How `run` hands a module the rows of a file that is not text. Nothing is escaped, so nothing has to be searched:
//
//   record = size, skipped, cell..., line feed       cell = column, length, bytes
//
// `size` counts the bytes of the cells, and a column without a cell is NULL. Where `skipped` is not 0 the record is no
// row, but stands for so many that were left out. A number is four bytes of seven bits, so records are UTF-8 if their cells are.
import { toUtf8 } from "../values/binary.js";
import { decodeText, type Memory } from "./memory.js";
import { BATCH_CELLS, createCells, type RecordFormat } from "./record-format.js";

/** The bytes of the two numbers that start a record or a cell. */
export const FRAME_HEAD = 8;
export const MAX_FRAME_NUMBER = 2 ** 28 - 1;

export function writeFrameNumber(view: DataView, at: number, value: number): void {
  const low = (value & 0x7f) | ((value << 1) & 0x7f00);
  view.setInt32(at, low | ((value << 2) & 0x7f0000) | ((value << 3) & 0x7f000000), true);
}

export function readFrameNumber(view: DataView, at: number): number {
  const word = view.getInt32(at, true);
  return (word & 0x7f) | ((word & 0x7f00) >> 1) | ((word & 0x7f0000) >> 2) | ((word & 0x7f000000) >> 3);
}

/** A cell names its column by its place in `columns`. The writer vouches that it is UTF-8. */
export function framedFormat(
  memory: Memory,
  columns: readonly string[],
  wanted: readonly string[],
): RecordFormat {
  const width = 2 * wanted.length;
  const cells = createCells(memory, width, true);
  const places = Int32Array.from(columns, (name) => 2 * wanted.indexOf(name));

  function frame(start: number, end: number): number {
    if (start + FRAME_HEAD >= end) return end;
    return Math.min(end, start + FRAME_HEAD + readFrameNumber(memory.view, start));
  }

  function fillCells(row: number, start: number, stop: number): void {
    const { view } = memory;
    for (let i = 0; i < width; i++) cells[row + i] = -1;
    for (let at = start + FRAME_HEAD; at < stop;) {
      const place = places[readFrameNumber(view, at)]!;
      const first = at + FRAME_HEAD;
      at = first + readFrameNumber(view, at + 4);
      if (place < 0) continue;
      cells[row + place] = first;
      cells[row + place + 1] = at;
    }
  }

  function list(start: number, end: number): number {
    let at = width;
    for (let stop; at < BATCH_CELLS && (stop = frame(start, end)) < end; at += width + 2) {
      fillCells(at + 2, start, stop);
      cells[at + 1] = -readFrameNumber(memory.view, start + 4) || 1;
      cells[at] = start = stop + 1;
    }
    return at - width;
  }

  const format: RecordFormat = {
    memory,
    cells,
    batch: { width, list },
    state: { isOpen: true },
    lines: 1,
    frame,
    parse(start) {
      const skipped = readFrameNumber(memory.view, start + 4);
      format.lines = skipped || 1;
      // The end that the reader gives would cut a CR off the last cell.
      fillCells(0, start, frame(start, Infinity));
      return skipped === 0;
    },
    textOf(start, end) {
      const { view, bytes } = memory;
      const members: [string, string][] = [];
      for (let at = start + FRAME_HEAD, stop; at < end - 1; at = stop) {
        stop = at + FRAME_HEAD + readFrameNumber(view, at + 4);
        members.push([columns[readFrameNumber(view, at)]!, decodeText(bytes, at + FRAME_HEAD, stop)]);
      }
      return toUtf8(JSON.stringify(Object.fromEntries(members)));
    },
    reset: () => {},
  };
  return format;
}
