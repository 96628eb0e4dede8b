import { intervalAmount } from "../../../templates/time/intervals.js";
import { parseDate, parseTime, parseTimestamp } from "../../../templates/time/parse-time.js";
import { isCalendar, widestInterval, YEAR_MONTH, type IntervalType } from "../../ir/interval-types.js";
import { countsNanos, type SqlType, type TypeOf } from "../../ir/types.js";
import { join, NOTHING, runtime, ts, type Fragment } from "../fragment.js";
import type { Bytes, Representation } from "./representation.js";

/** The first arguments of a scan. */
export const rangeOf = ({ input, start, end }: Bytes): Fragment => join([input.bytes, start, end]);

const DAYS: Representation = {
  syntax: ts`number`,
  constant: (text) => ts`${parseDate(text)}`,
  toText: (date) => ts`${runtime.dateText}(${date})`,
  fromText: (text) => ts`${runtime.parseDate}(${text})!`,
  parse: (text) => ts`${runtime.parseDate}(${text})`,
  isCanonical: (text) => ts`${runtime.isCanonicalDate}(${text})`,
  read: (span) => ts`${runtime.scanDate}(${rangeOf(span)})`,
  write: (output, date) => ts`${runtime.writeDate}(${output}, ${date})`,
};

function clockRepresentation(type: TypeOf<"time" | "timestamp">): Representation {
  const isOfDay = type.kind === "time";
  // A sum can have more digits than its type says, and keeps them.
  const [digits, unit] = countsNanos(type) ? [9, ts`, 1e9`] : [6, NOTHING];
  const parser = isOfDay ? runtime.parseTime : runtime.parseTimestamp;
  return {
    syntax: runtime.Long,
    constant: (text) => ts`${(isOfDay ? parseTime : parseTimestamp)(text, digits)}`,
    toText: (time) => ts`${isOfDay ? runtime.timeText : runtime.timestampText}(${time}${unit})`,
    fromText: (text) => ts`${parser}(${text}, ${digits})!`,
    parse: (text) => ts`${parser}(${text}, ${type.precision})`,
    isCanonical: isOfDay
      ? undefined
      : (text) => ts`${runtime.isCanonicalTimestamp}(${text}, ${type.precision})`,
    read: (span) =>
      isOfDay
        ? ts`${runtime.scanTime}(${rangeOf(span)}, ${type.precision})`
        : ts`${runtime.scanTimestamp}(${rangeOf(span)}, ${type.precision}, "iso")`,
    write: isOfDay ? undefined : (output, time) => ts`${runtime.writeTimestamp}(${output}, ${time}${unit})`,
  };
}

const CALENDAR_TEXT: Representation = {
  syntax: ts`string`,
  constant: (text) => ts`${text}`,
  toText: undefined,
  fromText: undefined,
  parse: (text) => ts`${runtime.parseCalendarInterval}(${text})`,
};

/** Code for the `IntervalParts` of an interval. */
export function intervalPartsCode(type: IntervalType, interval: Fragment): Fragment {
  if (isCalendar(type)) return ts`${runtime.intervalParts}(${interval})`;
  return ts`${widestInterval(type) === YEAR_MONTH ? runtime.partsOfMonths : runtime.partsOfMicros}(${interval})`;
}

function amountRepresentation(type: IntervalType): Representation {
  return {
    syntax: runtime.Long,
    constant: (text) => ts`${intervalAmount(text)}`,
    toText: (amount) => ts`${runtime.intervalText}(${intervalPartsCode(type, amount)})`,
    fromText: (text) => ts`${runtime.intervalAmount}(${text})`,
    parse: (text) => ts`${runtime.parseInterval}(${join([text, ...type.fields])})`,
  };
}

/** For DATE, TIME, TIMESTAMP and intervals. */
export function timeRepresentation(type: SqlType): Representation {
  if (type.kind === "interval") return isCalendar(type) ? CALENDAR_TEXT : amountRepresentation(type);
  return type.kind === "time" || type.kind === "timestamp" ? clockRepresentation(type) : DAYS;
}
