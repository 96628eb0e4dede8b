import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import { canonicalText } from "../../code/representations/canonical.js";
import { decimalQuotient, fittedDecimal } from "../../code/representations/decimals.js";
import type { Dialect } from "../../dialects/dialect.js";
import { zoneOf, type Semantics } from "../../dialects/session.js";
import { isCalendar, widestInterval, type IntervalType } from "../../ir/interval-types.js";
import { isFloating, isInteger, isNumeric, type SqlType, type TypeOf } from "../../ir/types.js";
import { fitted, type Step } from "./step.js";

type Convert = (value: Fragment) => Fragment;

/** A time of day as a timestamp on the first day of 1970. */
export const onFirstDay: Convert = (time) => ts`("1970-01-01 " + ${time})`;

/** Spark counts an instant in seconds since 1970. */
function secondsToInstant(from: SqlType): Step {
  const convert: Convert = isInteger(from)
    ? (seconds) => ts`${runtime.timestampAt}(Number(${seconds}))`
    : (seconds) =>
        ts`${runtime.timestampAtMicros}(${isFloating(from) ? ts`${runtime.wholePart}(${seconds} * 1e6)` : ts`${runtime.microsOfSeconds}(${canonicalText(from, seconds)})`})`;
  return { convert, partial: true };
}

function instantToSeconds(to: SqlType): Step {
  if (to.kind === "bigint") return { convert: (time) => ts`${runtime.epochSecondOf}(${time})` };
  if (isInteger(to))
    return { convert: (time) => fitted(ts`${runtime.epochSecondOf}(${time})`, to.kind), partial: true };
  const seconds: Convert = (time) => ts`(Number(${runtime.unitsSinceEpoch}(${time}, 1000n)) / 1e6)`;
  if (to.kind === "decimal")
    return {
      convert: (time) => ts`${runtime.doubleToDecimal}(${seconds(time)}, ${to.precision}, ${to.scale})`,
      partial: true,
    };
  return { convert: to.kind === "float" ? (time) => ts`Math.fround(${seconds(time)})` : seconds };
}

/** Spark counts a time of day in seconds since midnight. */
function timeToSeconds(to: SqlType): Step | undefined {
  const step = isFloating(to) ? undefined : instantToSeconds(to);
  return step && { ...step, convert: (time) => step.convert!(onFirstDay(time)) };
}

/** Between dates and times as a clock shows them, whatever their zones. */
function betweenClocks(from: SqlType, to: SqlType): Step | undefined {
  if (from.kind === "date" && to.kind === "timestamp")
    return { convert: (date) => ts`(${date} + " 00:00:00")` };
  if (from.kind === "time" && to.kind === "timestamp")
    return { convert: (time) => ts`${runtime.parseTimestamp}(${onFirstDay(time)}, ${to.precision})!` };
  if (from.kind === "timestamp" && to.kind === "date") return { convert: (time) => ts`${time}.slice(0, 10)` };
  if (from.kind === "timestamp" && to.kind === "time")
    return { convert: (time) => ts`${runtime.parseTime}(${time}.slice(11), ${to.precision})!` };
  if (from.kind !== to.kind) return undefined;
  if (!("precision" in from && "precision" in to) || to.precision >= from.precision)
    return { convert: undefined };
  return {
    convert: (text) =>
      ts`${to.kind === "time" ? runtime.parseTime : runtime.parseTimestamp}(${text}, ${to.precision})!`,
  };
}

/** A cast from or to a date or a time, other than by text. */
export function timeStep(from: SqlType, to: SqlType, { dialect, session }: Semantics): Step | undefined {
  const countsSeconds = (type: SqlType): boolean =>
    dialect.zonedTimestamps && type.kind === "timestamp" && type.zoned;
  if (isNumeric(from)) return countsSeconds(to) ? secondsToInstant(from) : undefined;
  if (isNumeric(to) && from.kind === "time" && dialect.name === "spark") return timeToSeconds(to);
  if (isNumeric(to)) return countsSeconds(from) ? instantToSeconds(to) : undefined;
  const step = betweenClocks(from, to);
  const [source, target] = [zoneOf(from, session), zoneOf(to, session)];
  if (!step || source === target) return step;
  const onClock: Convert = step.convert ?? ((time) => time);
  if (target)
    return { convert: (time) => ts`${runtime.toInstant}(${onClock(time)}, ${target})`, partial: true };
  return {
    convert(time) {
      const wall = ts`${runtime.toWallClock}(${time}, ${source!})`;
      return step.convert ? ts`${runtime.ifInYears}(${wall}, (wall) => ${onClock(ts`wall`)})` : wall;
    },
    partial: true,
  };
}

/** Spark counts an interval in its last field. */
function intervalToNumber(from: IntervalType, to: SqlType): Step | undefined {
  const size = ts`${runtime.INTERVAL_FIELDS}[${from.fields[1]!}].size`;
  if (isInteger(to))
    return {
      convert: (value) =>
        fitted(ts`${runtime.toLong}(${runtime.intervalAmount}(${value}) / ${size})`, to.kind),
      partial: true,
    };
  if (to.kind !== "decimal") return undefined;
  return {
    convert: (value) =>
      fittedDecimal(decimalQuotient(ts`${runtime.intervalAmount}(${value})`, size, to.scale), to),
    partial: true,
  };
}

/** A cast from or to an interval, other than to text. */
export function intervalStep(from: SqlType, to: SqlType, dialect: Dialect): Step | undefined {
  if (from.kind === "interval" && to.kind === "interval") {
    if (widestInterval(from) !== widestInterval(to)) return undefined;
    const last = to.fields[1];
    const keepsAll = !last || last === from.fields[1] || last === widestInterval(to).fields[1];
    return {
      convert: keepsAll
        ? undefined
        : (value) => ts`${runtime.intervalOfAmount}(${runtime.intervalAmount}(${value}), ${last})!`,
    };
  }
  if (dialect.name === "flink" || isCalendar(from) || isCalendar(to)) return undefined;
  if (from.kind === "interval") return intervalToNumber(from, to);
  const { fields } = to as TypeOf<"interval">;
  if (from.kind === "string")
    return { convert: (text) => ts`${runtime.parseSqlInterval}(${text}, ${join(fields)})`, partial: true };
  if (!isInteger(from) && from.kind !== "decimal") return undefined;
  return {
    convert: (count) =>
      ts`${runtime.intervalOfAmount}(${runtime.amountOfCount}(${canonicalText(from, count)}, ${fields[1]!}), ${fields[1]!})`,
    partial: true,
  };
}
