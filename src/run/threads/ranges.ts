import { readChunks } from "../input/sources.js";
import type { Range } from "./protocol.js";

/** Cuts a file after the first line feed from every `step` bytes on. What follows the last cut is left out. */
export function cutIntoRanges(path: string, size: number, step: number): Range[] {
  const ranges: Range[] = [];
  for (let start = 0; ;) {
    // The last range stops short of the end, where a line may lack its line feed.
    const from = Math.min(start + step, size - TAIL_SIZE);
    const end = from > start ? afterLineFeed(path, from, size) : undefined;
    if (end === undefined) return ranges;
    ranges.push({ start, end });
    start = end;
  }
}

const TAIL_SIZE = 4096;

function afterLineFeed(path: string, from: number, size: number): number | undefined {
  let at = from;
  for (const chunk of readChunks(path, { start: from, end: size }, () => new Uint8Array(TAIL_SIZE))) {
    const found = chunk.indexOf(0x0a);
    if (found >= 0) return at + found + 1;
    at += chunk.length;
  }
  return undefined;
}
