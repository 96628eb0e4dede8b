/** A row that can't be read, or on which the query fails. */
export class RowError extends Error {
  override readonly name = "RowError";
  /** The line of the input, or the number of the row, counted from 1. */
  line: number | undefined;
  /** In the byte path: the record as text, and exactly as it came, with its line end. */
  record?: string;
  bytes?: Uint8Array;
  /** Whether the table's own options, such as ignore-parse-errors, have the row skipped. */
  isIgnored?: boolean;
}

export function failRow(problem: string, where?: string): never {
  throw new RowError(where === undefined ? problem : `${where}: ${problem}`);
}

export function showValue(value: unknown): string {
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value);
}

export function failValue(value: unknown, type: string, where: string): never {
  return failRow(`${showValue(value)} is not a valid ${type}`, where);
}

export function failRepeatedKey(key: unknown, where: string): never {
  return failRow(
    `the key ${showValue(key)} is repeated (SET spark.sql.mapKeyDedupPolicy=LAST_WIN keeps the last)`,
    where,
  );
}
