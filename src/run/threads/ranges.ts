import { readChunks, type OpenFile } from "../input/input-file.js";
import type { Range } from "./protocol.js";

/** Cuts a file after the first line feed from every `step` bytes on. What follows the last cut is left out. */
export function cutIntoRanges(file: OpenFile, step: number): Range[] {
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
