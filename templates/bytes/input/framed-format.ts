// How rows travel between a module and those connectors of `run` that have values and no text of their own. Nothing is
// escaped, so nothing has to be searched:
//
//   record = skipped, size, cell..., line feed       cell = tag, size, bytes
//
// A tag is 4 times the cell's column plus its kind, and a column without a cell is NULL. A scalar's bytes are its
// canonical text, and a list's are more cells. Where `skipped` is not 0 the record is no row, but stands for so many that were
// left out. A number is four bytes of seven bits, so records are UTF-8 if their scalars are.
import { toUtf8 } from "../../values/binary.js";
import { mergeRepeats, roomForPairs, type PairList } from "../key-value/pair-list.js";
import { decodeText, type Memory } from "../memory.js";
import { sliceText } from "../spans/slices.js";
import { BATCH_CELLS, createCells, type RecordFormat } from "./record-format.js";

/** NULL, a scalar's text, or a list: an array's elements, a row's fields, or a map's keys and values by turns. */
export type FramedValue = string | null | readonly FramedValue[];

export const FRAMED_SCALAR = 0;
export const FRAMED_LIST = 1;
export const FRAMED_NULL = 2;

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

/** Where the cell at `at` ends, or the cells of the record there. */
export function frameEnd(view: DataView, at: number): number {
  return at + FRAME_HEAD + readFrameNumber(view, at + 4);
}

export function framedValueAt(
  view: DataView,
  at: number,
  decode: (start: number, end: number) => string,
): FramedValue {
  const [kind, end] = [view.getUint8(at) & 3, frameEnd(view, at)];
  if (kind !== FRAMED_LIST) return kind === FRAMED_NULL ? null : decode(at + FRAME_HEAD, end);
  const items: FramedValue[] = [];
  for (at += FRAME_HEAD; at < end; at = frameEnd(view, at)) items.push(framedValueAt(view, at, decode));
  return items;
}

/** The value of a cell whose bytes begin at `start`. */
export function readFramedCell(memory: Memory, start: number): FramedValue {
  return framedValueAt(memory.view, start - FRAME_HEAD, (from, to) => sliceText(memory, from, to));
}

/** The last value of a repeated key counts. */
export function framedMap<Key, Value>(
  list: readonly FramedValue[],
  key: (key: FramedValue) => Key,
  value: (value: FramedValue) => Value,
): Map<Key, Value> {
  const map = new Map<Key, Value>();
  for (let i = 0; i < list.length; i += 2) map.set(key(list[i]!), value(list[i + 1]!));
  return map;
}

/** Lists the cell of a MAP<STRING, STRING> whose keys are not NULL. */
export function fillFramedPairs(pairs: PairList, start: number, end: number): true {
  const { view } = pairs.memory;
  let count = 0;
  for (let at = start; at < end; at = frameEnd(view, at)) count++;
  const spans = roomForPairs(pairs, count / 2);
  for (let at = start, to = 0; at < end; at = frameEnd(view, at), to += 2) {
    const isNull = view.getUint8(at) === FRAMED_NULL;
    spans[to] = isNull ? -1 : at + FRAME_HEAD;
    spans[to + 1] = isNull ? -1 : frameEnd(view, at);
  }
  pairs.count = count / 2;
  mergeRepeats(pairs);
  return true;
}

/** A cell names its column by its place in `columns`. The writer vouches that it is UTF-8, and a list where its type is nested. */
export function framedFormat(
  memory: Memory,
  columns: readonly string[],
  wanted: readonly string[],
): RecordFormat {
  const width = 2 * wanted.length;
  const cells = createCells(memory, width, true);
  const places = Int32Array.from(columns, (name) => 2 * wanted.indexOf(name));

  function frame(start: number, end: number): number {
    return start + FRAME_HEAD >= end ? end : Math.min(end, frameEnd(memory.view, start));
  }

  function fillCells(row: number, start: number, stop: number): void {
    const { view } = memory;
    for (let i = 0; i < width; i++) cells[row + i] = -1;
    for (let at = start + FRAME_HEAD; at < stop;) {
      const place = places[readFrameNumber(view, at) >> 2]!;
      const first = at + FRAME_HEAD;
      at = frameEnd(view, at);
      if (place < 0) continue;
      cells[row + place] = first;
      cells[row + place + 1] = at;
    }
  }

  function list(start: number, end: number): number {
    let at = width;
    for (let stop; at < BATCH_CELLS && (stop = frame(start, end)) < end; at += width + 2) {
      fillCells(at + 2, start, stop);
      cells[at + 1] = -readFrameNumber(memory.view, start) || 1;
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
      const skipped = readFrameNumber(memory.view, start);
      format.lines = skipped || 1;
      // The end that the reader gives would cut a CR off the last cell.
      fillCells(0, start, frame(start, Infinity));
      return skipped === 0;
    },
    textOf(start, end) {
      const { view, bytes } = memory;
      const members: [string, FramedValue][] = [];
      for (let at = start + FRAME_HEAD; at < end - 1; at = frameEnd(view, at))
        members.push([
          columns[readFrameNumber(view, at) >> 2]!,
          framedValueAt(view, at, (from, to) => decodeText(bytes, from, to)),
        ]);
      return toUtf8(JSON.stringify(Object.fromEntries(members)));
    },
    reset: () => {},
  };
  return format;
}
