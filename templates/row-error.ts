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

/** The errors that have come out of a caller's function. Each is that of another processor, which the function called. */
const CALLERS_ERRORS = new WeakSet<RowError>();

/** Calls a function of the caller's, so that what it throws is never taken for a failure of the row at hand. */
export function handOver<Value>(take: (value: Value) => void, value: Value): void {
  try {
    take(value);
  } catch (error) {
    if (error instanceof RowError) CALLERS_ERRORS.add(error);
    throw error;
  }
}

export function isOwnFailure(error: unknown): error is RowError {
  return error instanceof RowError && !CALLERS_ERRORS.has(error);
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
