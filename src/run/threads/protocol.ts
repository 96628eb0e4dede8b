import type { OpenFile } from "../input/input-file.js";
import type { ParquetReading } from "../parquet/reading.js";

export interface WorkerSetup {
  readonly code: string;
  readonly file: OpenFile;
  readonly parquet: ParquetReading | undefined;
  /** What a processor must be pushed before any of the file. */
  readonly prelude: Uint8Array | undefined;
  /** The start of the file, for its header. */
  readonly head: Uint8Array;
  readonly maxRecordSize: number | undefined;
  readonly skipsBadRows: boolean | undefined;
}

interface RangeResult {
  readonly lines: number;
  readonly output: readonly Uint8Array[];
  /** From `takeBlock`, if the query keeps state. */
  readonly block: unknown;
}

/** A worker answers each range in turn. `null` means that a row failed, or that the range ended inside a record. */
export type Answer = RangeResult | null;
