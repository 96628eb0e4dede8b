import type { ParquetReading } from "../parquet/reading.js";
import { readChunks, type OpenFile, type Range, type RangedFile } from "./input-file.js";

/** Text is cut at line feeds, and Parquet between its row groups. */
export async function rangedFile(file: OpenFile, parquet: ParquetReading | undefined): Promise<RangedFile> {
  if (parquet) return (await import("../parquet/read.js")).parquetRanges(file, parquet);
  return {
    size: file.size,
    head() {
      const [head = new Uint8Array(0)] = readChunks(file);
      return head;
    },
    cut: (step) => cutIntoRanges(file, step),
    read: (range, room) => readChunks(file, range, room),
  };
}

/** Cuts a file after the first line feed from every `step` bytes on. What follows the last cut is left out. */
function cutIntoRanges(file: OpenFile, step: number): Range[] {
  const ranges: Range[] = [];
  for (let start = 0; ;) {
    // The last range stops short of the end, where a line may lack its line feed.
    const from = Math.min(start + step, file.size - TAIL_SIZE);
    const end = from > start ? afterLineFeed(file, from) : undefined;
    if (end === undefined) return ranges;
    ranges.push({ start, end });
    start = end;
  }
}

const TAIL_SIZE = 4096;

function afterLineFeed(file: OpenFile, from: number): number | undefined {
  let at = from;
  for (const chunk of readChunks(file, { start: from, end: file.size }, () => new Uint8Array(TAIL_SIZE))) {
    const found = chunk.indexOf(0x0a);
    if (found >= 0) return at + found + 1;
    at += chunk.length;
  }
  return undefined;
}
