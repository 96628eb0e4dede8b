import { INTERVAL_FIELDS } from "../../../templates/time/intervals.js";
import { powerOfTen } from "../../../templates/values/rounding.js";
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { fittedDecimal, rescaled, scaleOf } from "../../code/representations/decimals.js";
import type { Dialect } from "../../dialects/dialect.js";
import { zoneOf, type Semantics } from "../../dialects/session.js";
import { isCalendar, widestInterval, type IntervalType } from "../../ir/interval-types.js";
import { NANOS_PER_DAY } from "../../ir/time-units.js";
import {
  countsNanos,
  isFloating,
  isInteger,
  isNumeric,
  isTemporal,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import { invoke } from "../shorthand.js";
import {
  changeMicros,
  dateCode,
  fromMicros,
  microsCode,
  readAs,
  secondCode,
  unitsIn,
  unlessBad,
  withPrecision,
  zoneCode,
} from "../time/time-code.js";
import { fitted, type Step } from "./step.js";

type Convert = (value: Fragment) => Fragment;

const outsideYears = (_: Fragment, where: Fragment): Fragment => invoke(runtime.failYears, where);

/** Spark counts an instant in seconds since 1970. */
function secondsToInstant(from: SqlType, to: SqlType, name: Namer): Step {
  const micros: Convert = (seconds) => {
    if (isInteger(from)) return ts`${runtime.timestampAt}(Number(${seconds}))`;
    const count =
      from.kind === "decimal"
        ? rescaled(seconds, from.scale, 6, "down")
        : ts`${runtime.wholePart}(${seconds} * 1e6)`;
    return invoke(runtime.fitTimestamp, count);
  };
  return {
    convert: (seconds) => readAs(micros(seconds), to, name),
    partial: true,
    // Only NaN and infinity are no instant to Spark. An INT of seconds is always within the years.
    unheld:
      isInteger(from) && from.kind !== "bigint"
        ? undefined
        : (seconds, where) =>
            isFloating(from)
              ? ts`(Number.isFinite(${seconds}) ? ${outsideYears(seconds, where)} : null)`
              : outsideYears(seconds, where),
  };
}

/** Spark counts a time of day from midnight in the same way. */
function timeToSeconds(type: SqlType, to: SqlType): Step {
  const whole: Convert = (code) => secondCode({ type, code });
  if (to.kind === "bigint") return { convert: whole };
  if (isInteger(to)) return { convert: (time) => fitted(whole(time), to.kind), partial: true };
  const seconds: Convert = (code) => ts`(Number(${microsCode({ type, code })}) / 1e6)`;
  if (to.kind === "decimal")
    return {
      convert: (time) => invoke(runtime.doubleToDecimal, seconds(time), to.precision, to.scale),
      partial: true,
    };
  return { convert: to.kind === "float" ? (time) => ts`Math.fround(${seconds(time)})` : seconds };
}

/** Between dates and times as a clock shows them, whatever their zones. */
function betweenClocks(from: SqlType, to: SqlType): Step | undefined {
  if (to.kind === "date") {
    if (from.kind === "date") return { convert: undefined };
    return from.kind === "timestamp" ? { convert: (code) => dateCode({ type: from, code }) } : undefined;
  }
  if ((to.kind !== "time" && to.kind !== "timestamp") || !isTemporal(from)) return undefined;
  if (from.kind === "date")
    return to.kind === "time"
      ? undefined
      : { convert: (code) => withPrecision({ type: from, code }, to.precision) };
  if (from.kind === to.kind && "precision" in from && to.precision >= from.precision)
    return { convert: countsNanos(from) === countsNanos(to) ? undefined : (time) => fromMicros(time, to) };
  const ofDay: Convert = (time) => invoke(runtime.pastUnit, time, unitsIn(NANOS_PER_DAY, from));
  const dropsDate = from.kind === "timestamp" && to.kind === "time";
  return {
    convert: (time) => withPrecision({ type: from, code: dropsDate ? ofDay(time) : time }, to.precision),
  };
}

/** A cast from or to a date or a time, other than by text. */
export function timeStep(
  from: SqlType,
  to: SqlType,
  { dialect, session, name }: Semantics & { readonly name: Namer },
): Step | undefined {
  const countsSeconds = (type: SqlType): boolean =>
    dialect.zonedTimestamps && type.kind === "timestamp" && type.zoned;
  if (isNumeric(from)) return countsSeconds(to) ? secondsToInstant(from, to, name) : undefined;
  if (isNumeric(to)) {
    const isCounted =
      from.kind === "time" ? dialect.name === "spark" && !isFloating(to) : countsSeconds(from);
    return isCounted ? timeToSeconds(from, to) : undefined;
  }
  const step = betweenClocks(from, to);
  const [source, target] = [zoneOf(from, session), zoneOf(to, session)];
  if (!step || source === target) return step;
  const onClock: Convert = step.convert ?? ((time) => time);
  const zoned = (type: SqlType, code: Fragment, helper: Fragment): Fragment =>
    changeMicros({ type, code }, name, (micros) => invoke(helper, micros, zoneCode(source ?? target!)));
  return {
    convert: (time) =>
      target
        ? zoned(to, onClock(time), runtime.toInstant)
        : unlessBad(zoned(from, time, runtime.toWallClock), name, onClock),
    partial: true,
    unheld: outsideYears,
  };
}

/** Spark counts an interval in its last field. */
function intervalToNumber(from: IntervalType, to: SqlType): Step | undefined {
  const { size } = INTERVAL_FIELDS[from.fields[1]!];
  if (isInteger(to))
    return {
      convert: (amount) => fitted(invoke(runtime.divideLongs, amount, size), to.kind),
      partial: true,
    };
  if (to.kind !== "decimal") return undefined;
  const unscaled: Convert = (amount) => invoke(runtime.scaleAmount, amount, powerOfTen(to.scale), size);
  return { convert: (amount) => fittedDecimal(unscaled(amount), to), partial: true };
}

/** A cast from or to an interval, other than to text. */
export function intervalStep(from: SqlType, to: SqlType, dialect: Dialect): Step | undefined {
  if (from.kind === "interval" && to.kind === "interval") {
    if (widestInterval(from) !== widestInterval(to)) return undefined;
    const last = to.fields[1];
    const keepsAll = !last || last === from.fields[1] || last === widestInterval(to).fields[1];
    return {
      convert: keepsAll ? undefined : (value) => ts`${runtime.fitInterval}(${value}, ${last})!`,
    };
  }
  if (dialect.name === "flink" || isCalendar(from) || isCalendar(to)) return undefined;
  if (from.kind === "interval") return intervalToNumber(from, to);
  const { fields } = to as TypeOf<"interval">;
  if (from.kind === "string")
    return { convert: (text) => ts`${runtime.parseSqlInterval}(${text}, ${join(fields)})`, partial: true };
  if (!isInteger(from) && from.kind !== "decimal") return undefined;
  const [last, unit] = [fields[1]!, powerOfTen(scaleOf(from))];
  const amount: Convert = (count) => invoke(runtime.scaleAmount, count, INTERVAL_FIELDS[last].size, unit);
  return { convert: (count) => invoke(runtime.fitInterval, amount(count), last), partial: true };
}
