import { RowError } from "../../row-error.js";
import type { RecordFormat } from "./record-format.js";

// What a table's own options ask for, such as Flink's ignore-parse-errors and Spark's mode.

function ignored(error: unknown): unknown {
  if (error instanceof RowError) error.isIgnored = true;
  return error;
}

export function skippingBroken<Format extends RecordFormat>(format: Format): Format {
  const { parse } = format;
  const nulled = (format.nulled = new Set<string>());
  format.skipsBroken = true;
  format.parse = (start, end) => {
    if (nulled.size > 0) nulled.clear();
    try {
      return parse(start, end);
    } catch (error) {
      throw ignored(error);
    }
  };
  return format;
}

export function nullIfBad<Value>(format: RecordFormat, read: () => Value): Value | null {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    if (!format.nulled?.has(error.message)) format.notify?.("null-value", error.message);
    format.nulled?.add(error.message);
    return null;
  }
}

export function skipIfBad<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw ignored(error);
  }
}

/** Makes a row of NULLs of each broken record. */
export function nullingBroken<Format extends RecordFormat>(format: Format): Format {
  const { parse, cells } = format;
  format.parse = (start, end) =>
    nullIfBad(format, () => parse(start, end)) ?? Boolean(cells.fill(-1, 0, format.batch?.width));
  return skippingBroken(format);
}
