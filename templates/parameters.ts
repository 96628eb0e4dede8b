import { RowError } from "./row-error.js";

/** Checks and converts a parameter. A bad one is the caller's fault and no row's, so it is a `TypeError`. */
export function takeParameter<Given, Value>(
  where: string,
  given: Given,
  type: string,
  take: (value: NonNullable<Given>, place: string) => Value | null,
): Value {
  if (given === undefined || given === null) throw new TypeError(`${where} is missing`);
  try {
    return take(given, where)!;
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    const isOfType = typeof given === type;
    throw new TypeError(isOfType ? error.message : `${where} must be of type ${type}, not ${typeof given}`);
  }
}

export function checkedCount(count: number | null, where: string): number {
  if (count !== null && count >= 0) return count;
  throw new TypeError(`${where}: a number of rows can't be ${count}`);
}
