import { bufferOf } from "../../frames.js";

const MARK = 0xff;

/**
 * Sorts the rows of a chunk by partition. Before each row, a module writes the texts of its `count` partition columns,
 * each between two marks. Gives the rows of each partition, by those bytes.
 */
export function rowsByPartition(chunk: Uint8Array, count: number): Map<string, Uint8Array[]> {
  const bytes = bufferOf(chunk);
  const partitions = new Map<string, Uint8Array[]>();
  // What comes before the first mark is the header, which each file gets for itself.
  for (let start = bytes.indexOf(MARK); start >= 0;) {
    let end = start;
    for (let i = 0; i < count; i++) end = bytes.indexOf(MARK, end + 1);
    const key = bytes.toString("latin1", start + 1, end);
    start = bytes.indexOf(MARK, end + 1);
    const rows = partitions.get(key) ?? [];
    if (rows.push(chunk.subarray(end + 1, start < 0 ? undefined : start)) === 1) partitions.set(key, rows);
  }
  return partitions;
}

/** The texts of the columns in one of those keys. NULL is empty. */
export function valuesIn(key: string): string[] {
  return key.split(String.fromCharCode(MARK)).map((value) => Buffer.from(value, "latin1").toString());
}
