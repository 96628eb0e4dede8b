import type { Step } from "../program.js";
import type { FileSink } from "./file-sink.js";

/** Gives what turns a file into the sink for a step's rows. */
export async function encoderFor({ parquet }: Step): Promise<(file: FileSink) => FileSink> {
  if (!parquet) return (file) => file;
  const { parquetSink } = await import("../parquet/write.js");
  return (file) => parquetSink(file, parquet);
}
