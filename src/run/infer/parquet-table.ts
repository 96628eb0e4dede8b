import { statSync } from "node:fs";
import { bytesAt, withFile } from "../input/input-file.js";
import { filesAt } from "../input/listing.js";
import type { InferredTable } from "./infer-table.js";

/** The columns of the first file at a path, if that is Parquet. */
export async function parquetTable(path: string, isSpark: boolean): Promise<InferredTable | undefined> {
  const [first] = path === "-" ? [] : filesAt(path);
  if (first === undefined || !statSync(first).isFile()) return undefined;
  const isParquet = withFile(
    first,
    (file) => bytesAt(file, 0, 4).toString() === "PAR1" && Buffer.from(file.tail).toString().endsWith("PAR1"),
  );
  if (!isParquet) return undefined;
  const columns = await (await import("../parquet/read.js")).parquetColumns(first, isSpark);
  return { columns, options: { format: "parquet" }, isPartial: false, doubts: [] };
}
