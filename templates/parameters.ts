import { failRow, RowError } from "./row-error.js";

/** Reads a parameter. A bad one is the caller's fault, and no row's. */
export function takeParameter<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof RowError ? new TypeError(error.message) : error;
  }
}

/** Holds a caller without TypeScript to the parameter's type. */
export function ofType<Value>(value: Value, type: string, where: string): NonNullable<Value> {
  if (value === undefined || value === null) return failRow("it has no value", where);
  return typeof value === type
    ? value
    : failRow(`expected a value of type ${type}, not ${typeof value}`, where);
}

export function checkedCount(count: number | null, where: string): number {
  if (count !== null && count >= 0) return count;
  throw new TypeError(`${where}: a number of rows can't be ${count}`);
}
