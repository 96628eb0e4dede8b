import { showValue } from "../../row-error.js";
import { splitHive } from "../../text/hive-text.js";
import { decodeText, type Memory } from "../memory.js";
import { rawFormat } from "./raw-format.js";
import type { RecordFormat } from "./record-format.js";

/** The table whose line is being read in a memory. */
const HIVE_READERS = new WeakMap<Memory, RecordFormat>();

/** Raw lines, after a header of `skipLines`. A line that doesn't have `width` cells gets a notice. */
export function hiveLines(
  memory: Memory,
  delimiter: string,
  width: number,
  escape: string,
  skipLines: number,
): RecordFormat {
  const format = rawFormat(memory);
  const { cells, batch, parse } = format;
  const byte = delimiter.charCodeAt(0);
  format.open = (start, end, isLast) => {
    for (let line = 0; line < skipLines; line++) {
      start = memory.find(start, end, 0x0a) + 1;
      if (start > end) return isLast ? end : undefined;
    }
    return start;
  };
  format.parse = (start, end) => {
    HIVE_READERS.set(memory, format);
    const { length } = splitHive(decodeText(memory.bytes, start, end), delimiter, escape);
    if (length !== width)
      format.notify?.("uneven-row", `expected ${width} ${width === 1 ? "cell" : "cells"}, found ${length}`);
    return parse(start, end);
  };
  if (batch) {
    const { list } = batch;
    batch.list = (start, end) => {
      HIVE_READERS.set(memory, format);
      const length = list(start, end);
      for (let at = 2; at < 2 + length; at += 4)
        if (memory.count(cells[at + 2]!, cells[at + 3]!, byte) !== width - 1) cells[at + 1] = 0;
      return length;
    };
  }
  return format;
}

/** Hive reads a bad value as NULL. */
export function badHiveCell(memory: Memory, text: string, type: string, where: string): null {
  if (text !== "")
    HIVE_READERS.get(memory)?.notify?.("null-value", `${where}: ${showValue(text)} is not a valid ${type}`);
  return null;
}
