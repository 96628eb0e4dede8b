import { RowError } from "./row-error.js";

/** What a call gave for a row, if it has been made. */
export type CallResult = readonly [value: unknown] | null | undefined;

/** Calls a function of the user's. What it throws fails the row, and is that error's `cause`. */
export function callImported<Args extends unknown[], Result>(
  where: string,
  imported: (...args: Args) => Result,
  ...args: Args
): Result {
  try {
    return imported(...args);
  } catch (cause) {
    return failCall(cause, where);
  }
}

/** All the rows of a table function, so that it fails before any of them has had an effect. */
export function collectImported<Row>(rows: Iterable<Row> | null | undefined, where: string): Row[] {
  try {
    return Array.from(rows ?? []);
  } catch (cause) {
    return failCall(cause, where);
  }
}

function failCall(cause: unknown, where: string): never {
  const message = cause instanceof Error ? cause.message : String(cause);
  throw Object.assign(new RowError(`${where}: ${message}`), { cause });
}
