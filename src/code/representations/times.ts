import type { SqlType } from "../../ir/types.js";
import { join, runtime, ts, type Fragment } from "../fragment.js";
import type { Representation } from "./representation.js";

function parse(type: SqlType, text: Fragment): Fragment {
  switch (type.kind) {
    case "time":
      return ts`${runtime.parseTime}(${text}, ${type.precision})`;
    case "timestamp":
      return ts`${runtime.parseTimestamp}(${text}, ${type.precision})`;
    case "interval":
      return ts`${runtime.parseInterval}(${join([text, ...type.fields])})`;
    default:
      return ts`${runtime.parseDate}(${text})`;
  }
}

/** For DATE, TIME, TIMESTAMP and intervals. */
export function timeRepresentation(type: SqlType): Representation {
  return {
    syntax: ts`string`,
    constant: (text) => ts`${text}`,
    toText: undefined,
    fromText: undefined,
    parse: (text) => parse(type, text),
    compare: type.kind === "interval" ? runtime.compareIntervals : runtime.compareText,
  };
}
