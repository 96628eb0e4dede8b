import { RowError } from "./row-error.js";

/** Checks and converts a parameter. A bad one is the caller's fault and no row's, so it is a `TypeError`. */
export function takeParameter<Given, Value>(
  where: string,
  given: Given,
  type: string,
  convert: (value: NonNullable<Given>, place: string) => Value,
): Value {
  if (given === undefined || given === null) throw new TypeError(`${where} is missing`);
  if (typeof given !== type) throw new TypeError(`${where} must be of type ${type}, not ${typeof given}`);
  try {
    return convert(given, where);
  } catch (error) {
    throw error instanceof RowError ? new TypeError(error.message) : error;
  }
}

export function checkedCount(count: number | null, where: string): number {
  if (count !== null && count >= 0) return count;
  throw new TypeError(`${where}: a number of rows can't be ${count}`);
}
