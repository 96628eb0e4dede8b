import type { OpenFile } from "../input/input-file.js";
import type { Columns } from "./columns.js";

export interface WorkerSetup {
  readonly code: string;
  readonly file: OpenFile;
  /** The start of the file, for its header. */
  readonly head: Uint8Array;
  readonly maxRecordSize: number | undefined;
  readonly skipsBadRows: boolean | undefined;
}

/** Bytes of the file from just after one line feed to just after another. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface RangeResult {
  readonly lines: number;
  readonly output: readonly Uint8Array[];
  readonly partial: Columns | undefined;
}

/** A worker answers each range in turn. `null` means that a row failed, or that the range ended inside a record. */
export type Answer = RangeResult | null;
