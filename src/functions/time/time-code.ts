// Code for the parts of a DATE, a TIME or a TIMESTAMP, whichever unit its type counts in.
import { toLong, type Long } from "../../../templates/values/long.js";
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { arrow } from "../../code/nested.js";
import type { Scope } from "../../code/scope.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { zoneOf } from "../../dialects/session.js";
import { NANOS_PER_DAY } from "../../ir/time-units.js";
import { countsNanos, type SqlType } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { invoke, isFlink } from "../shorthand.js";

/** A time that is not NULL. */
export interface Time {
  readonly type: SqlType;
  readonly code: Fragment;
}

/** The length of some nanoseconds in the unit of a type. */
export function unitsIn(nanos: bigint, type: SqlType): Long {
  return toLong(countsNanos(type) ? nanos : nanos / 1000n);
}

/** Microseconds since 1970, rounded down. */
export function microsCode({ type, code }: Time): Fragment {
  if (type.kind === "date") return ts`${runtime.midnightOf}(${code})`;
  return countsNanos(type) ? ts`${runtime.floorUnits}(${code}, 1000)` : code;
}

/** Microseconds in the unit of a type. */
export function fromMicros(micros: Fragment, type: SqlType): Fragment {
  if (type.kind === "date") return ts`${runtime.dateOf}(${micros})`;
  return countsNanos(type) ? ts`${runtime.multiplyLongs}(${micros}, 1000)` : micros;
}

export function dateCode(time: Time): Fragment {
  return time.type.kind === "date" ? time.code : ts`${runtime.dateOf}(${microsCode(time)})`;
}

/** Seconds since 1970, rounded down. */
export function secondCode(time: Time): Fragment {
  return time.type.kind === "date"
    ? ts`(86400 * ${time})`
    : ts`${runtime.epochSecondOf}(${microsCode(time)})`;
}

/** The nanoseconds of the second. */
export function nanoCode({ type, code }: Time): Fragment {
  if (type.kind === "date") return ts`0`;
  return countsNanos(type) ? ts`${runtime.nanoOf}(${code}, 1e9)` : ts`${runtime.nanoOf}(${code})`;
}

/** Two times in one unit, which is that of the type given last. */
export function inOneUnit(start: Time, end: Time): [start: Fragment, end: Fragment, type: SqlType] {
  const type = countsNanos(start.type) ? start.type : end.type;
  const converted = (time: Time): Fragment =>
    countsNanos(time.type)
      ? time.code
      : countsNanos(type)
        ? fromMicros(microsCode(time), type)
        : microsCode(time);
  return [converted(start), converted(end), type];
}

/** Changes a TIME or a TIMESTAMP by code that works on microseconds. */
export function changeMicros(
  { type, code }: Time,
  name: Namer,
  change: (micros: Fragment) => Fragment,
): Fragment {
  return countsNanos(type)
    ? ts`${runtime.keepingNanos}(${code}, ${arrow(name, "micros", change)})`
    : change(code);
}

/** Converts the result of code that gives `null` for a bad time. */
export function unlessBad(time: Fragment, name: Namer, convert: (time: Fragment) => Fragment): Fragment {
  const probe = ts`time`;
  return convert(probe) === probe ? time : ts`${runtime.ifValid}(${time}, ${arrow(name, "time", convert)})`;
}

/** The `ZoneRules` of a zone that is known to exist. With a scope they are looked up only once. */
export function zoneCode(zone: string, scope?: Scope): Fragment {
  const rules = ts`${runtime.zoneNamed}(${zone})`;
  return scope?.shared(`${/[a-z_]{4,}$/i.exec(zone)?.[0] ?? "time"} zone`, rules) ?? rules;
}

/** A constant zone has been checked already. Flink needs `GMT` before an offset. */
export function namedZoneCode(zone: Value, needsGmt: boolean, { scope, where }: EmitContext): Fragment {
  if (typeof zone.constant === "string") return zoneCode(zone.constant, scope);
  return ts`${runtime.requireZone}(${zone}, ${needsGmt}, ${where})`;
}

/** Changes the microseconds of a time by its fields, which for an instant are those that the session's clocks show. */
export function onWallClock(
  { type, code }: Time,
  change: (wall: Fragment) => Fragment,
  { session, scope, where }: EmitContext,
): Fragment {
  const name = zoneOf(type, session);
  if (!name) return change(code);
  const zone = zoneCode(name, scope);
  return invoke(
    runtime.instantNear,
    code,
    change(invoke(runtime.wallClockAt, code, zone, where)),
    zone,
    where,
  );
}

/** The whole units of some nanoseconds from one time to another. */
export function unitsBetweenCode(start: Time, end: Time, nanos: bigint): Fragment {
  const [from, to, type] = inOneUnit(start, end);
  return invoke(runtime.unitsBetween, from, to, unitsIn(nanos, type));
}

/** The whole months from one time to another, as an engine counts them. */
export function monthsBetweenCode(start: Time, end: Time, dialect: Dialect): Fragment {
  const [from, to, type] = inOneUnit(start, end);
  const count = isFlink(dialect) ? runtime.flinkMonthsBetween : runtime.sparkMonthsBetween;
  return invoke(
    runtime.monthsBetween,
    from,
    to,
    count,
    countsNanos(type) ? Number(NANOS_PER_DAY) : undefined,
  );
}

/** A time without the digits beyond `precision`, in the unit of that precision. */
export function withPrecision({ type, code }: Time, precision: number): Fragment {
  const digits = precision > 6 ? 9 : 6;
  const time =
    precision <= 6
      ? microsCode({ type, code })
      : countsNanos(type)
        ? code
        : ts`${runtime.multiplyLongs}(${microsCode({ type, code })}, 1000)`;
  const keepsAll = precision === digits || type.kind === "date" || (precision > 6 && !countsNanos(type));
  return keepsAll ? time : invoke(runtime.floorTime, time, 10 ** (digits - precision));
}

/** The result of code that reads microseconds or gives `null`, as a DATE or in the unit of a TIMESTAMP. */
export function readAs(read: Fragment, type: SqlType, name: Namer): Fragment {
  if (type.kind === "date") return invoke(runtime.ifValid, read, runtime.dateOf);
  return unlessBad(read, name, (time) => fromMicros(time, type));
}

/** An instant as the clocks of a zone show it, on its way to becoming text. */
export function shownIn(instant: Time, zone: string, name: Namer, scope?: Scope): Fragment {
  return changeMicros(instant, name, (micros) => invoke(runtime.showInstant, micros, zoneCode(zone, scope)));
}
