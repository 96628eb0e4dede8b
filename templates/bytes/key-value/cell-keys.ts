import type { RecordFormat } from "../input/record-format.js";
import { claimArray } from "../memory.js";
import { findKeys, type KeyScan } from "./key-scan.js";

/** A key scan of one of a format's cells, which takes the rows of a batch together. */
interface CellKeys {
  readonly scan: KeyScan;
  readonly cells: Int32Array;
  /** Where the text is in a row, and how far apart the rows are. */
  readonly cell: number;
  readonly step: number;
  /** The values of the rows from `from` up to `to`, `scale` times as far apart as the rows. Then those of a lone row. */
  readonly values: Int32Array;
  readonly scale: number;
  from: number;
  to: number;
  /** Where the rows of the batch end, and how many of them have been asked for. */
  end: number;
  asked: number;
  /** Whether a filter dropped most rows of the last batch before they were asked for. Each is then scanned alone. */
  isSparse: boolean;
}

/** The values of a scan take about so many numbers at most, which stay in the processor's nearest cache. */
const SCANNED_VALUES = 4096;

export function cellKeys(scan: KeyScan, { cells, batch }: RecordFormat, cell: number): CellKeys {
  const step = (batch?.width ?? 0) + 2;
  const scale = Math.ceil(scan.width / step);
  const values = claimArray(scan.memory, SCANNED_VALUES + scale * step + scan.width);
  const keys = { scan, cells, cell, step, values, scale, from: 0, to: 0, end: 0, asked: 0, isSparse: false };
  if (!batch) return keys;
  const { width, list } = batch;
  batch.list = (start, end) => {
    const length = list(start, end);
    keys.isSparse = 3 * keys.asked * step < keys.end - width;
    [keys.end, keys.asked, keys.to] = [width + length, 0, 0];
    return length;
  };
  return keys;
}

function scanRows(keys: CellKeys, row: number): number {
  const { scan, cells, cell, step, values } = keys;
  const { picks } = scan.memory;
  // Row 0 is a record that the batch has left to the general reader.
  if (row === 0 || keys.isSparse) {
    findKeys(scan, cells[row + cell]!, cells[row + cell + 1]!);
    const at = values.length - scan.width;
    for (let i = 0; i < scan.width; i++) values[at + i] = picks[i]!;
    return at;
  }
  const stride = keys.scale * step;
  const count = Math.min(Math.ceil((keys.end - row + 2) / step), Math.ceil(SCANNED_VALUES / stride));
  const texts = count * stride + 2;
  [keys.from, keys.to] = [row, row + count * step];
  for (let at = row, text = texts; at < keys.to; at += step, text += 2) {
    const isListed = cells[at - 1]! > 0;
    picks[text] = isListed ? cells[at + cell]! : -1;
    picks[text + 1] = isListed ? cells[at + cell + 1]! : -1;
  }
  scan.scanTexts(texts, count, stride);
  values.set(picks.subarray(0, count * stride));
  return 0;
}

/** Where a row's values are in `values`. */
export function findCellKeys(keys: CellKeys, row: number): number {
  keys.asked++;
  return row >= keys.from && row < keys.to ? (row - keys.from) * keys.scale : scanRows(keys, row);
}
