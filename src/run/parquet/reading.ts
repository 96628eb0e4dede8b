import type { Field } from "../../ir/types.js";
import type { Comparison } from "./statistics.js";

/** What a query takes of a table's Parquet files, as plain data. */
export interface ParquetReading {
  /** The table's columns that are in the files. A cell names its column by its place among them. */
  readonly fields: readonly Field[];
  readonly wanted: readonly string[];
  /** A row group that can't meet one of these is skipped. */
  readonly comparisons: readonly Comparison[];
}
