import { reject } from "../../ir/diagnostic.js";
import { tableScansOf, type Query } from "../../ir/plan.js";
import type { Table } from "../../ir/table.js";

function storageOf({ name, options }: Table): string {
  return options.get("path")?.value ?? name;
}

/** Of the INSERTs of one FROM, Spark's see what those before them wrote, and Hive's don't. A script could mean either. */
export function refuseEarlierTarget(
  { plan }: Query,
  earlier: readonly { readonly sink: { readonly table: Table } | undefined }[],
): void {
  const written = earlier.flatMap(({ sink }) => (sink ? storageOf(sink.table) : []));
  const scan = tableScansOf(plan).find(({ table }) => written.includes(storageOf(table)));
  if (scan)
    reject(
      "unsupported",
      `reading \`${scan.table.name}\` after an INSERT of the same FROM has written it is not supported`,
      scan.span,
      "Spark would read the new rows, and Hive the old: put that INSERT last, or in a statement of its own",
    );
}
