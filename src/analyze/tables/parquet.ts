import type { Table } from "../../ir/table.js";

export function declaresParquet({ options }: Table): boolean {
  const format = options.get("format") ?? options.get("hive.stored-as");
  return /^parquet$|ParquetInputFormat$/i.test(format?.value ?? "");
}
