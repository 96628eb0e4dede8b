import { Frames, type Cell } from "../../../frames.js";

/** A row as its module takes it: cells, or a line of JSON. */
export type InputRecord = readonly Cell[] | string;

const frames = new Frames();

/** The records are all of one kind. The bytes are valid until the next call. */
export function chunkOf(records: readonly InputRecord[]): Uint8Array {
  if (typeof records[0] === "string") return Buffer.from(`${records.join("\n")}\n`);
  for (const cells of records) frames.addRow(cells as readonly Cell[]);
  return frames.take();
}
