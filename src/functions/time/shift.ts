import { toLong } from "../../../templates/values/long.js";
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY, type TimeUnit } from "../../ir/time-units.js";
import { BIGINT, INT, nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { field } from "../collections/access.js";
import type { CallSite, Documented, EmitContext, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { invoke, isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import {
  dateArgument,
  SAMPLE_DATE,
  SAMPLE_TIME,
  timeArgument,
  timestampArgument,
  unitArgument,
} from "./time-arguments.js";
import { changeMicros, onWallClock } from "./time-code.js";

/** `count * size` as a `Long`, or as a number where a product that is not exact is out of range anyway. */
function product(count: Value, size: bigint, as: "long" | "number"): Fragment {
  const { constant } = count;
  if (typeof constant === "number" || typeof constant === "bigint") {
    const known = toLong(BigInt(constant) * size);
    return ts`${as === "long" ? known : Number(known)}`;
  }
  if (as === "number") return size === 1n ? ts`Number(${count})` : ts`Number(${count}) * ${Number(size)}`;
  return size === 1n ? count.code : invoke(runtime.multiplyLongs, count, toLong(size));
}

function byMonths(time: Value, count: Value, size: bigint, context: EmitContext): Fragment {
  const { dialect, scope, where } = context;
  const months = product(count, size, "number");
  if (time.type.kind === "date") return invoke(runtime.addMonthsToDate, time, months, where);
  const move = (from: Fragment): Fragment => invoke(runtime.addMonths, from, months, where);
  return changeMicros(time, scope.name, (code) =>
    isFlink(dialect) ? move(code) : onWallClock({ type: time.type, code }, move, context),
  );
}

/** A date moves by the whole days only. */
function byNanos(time: Value, count: Value, size: bigint, context: EmitContext): Fragment {
  const { dialect, scope, where } = context;
  const { type } = time;
  const micros = product(count, size / 1000n, "long");
  const isInDays = size % NANOS_PER_DAY === 0n;
  if (type.kind === "date") {
    const wholeDays = ts`Number(${invoke(runtime.divideLongs, micros, runtime.MICROS_PER_DAY)})`;
    return invoke(
      runtime.addDays,
      time,
      isInDays ? product(count, size / NANOS_PER_DAY, "number") : wholeDays,
      where,
    );
  }
  const move = (from: Fragment): Fragment => invoke(runtime.addMicros, from, micros, where);
  return changeMicros(time, scope.name, (code) => {
    // In Spark a day is not always 24 hours.
    if (type.kind !== "time")
      return isInDays && !isFlink(dialect) ? onWallClock({ type, code }, move, context) : move(code);
    if (isFlink(dialect))
      return invoke(runtime.pastUnit, invoke(runtime.addLongs, code, micros), runtime.MICROS_PER_DAY);
    return ts`(${runtime.addWithinDay}(${code}, ${micros}) ?? ${runtime.failRow}("the result is outside the day", ${where}))`;
  });
}

/** A time moved by `count` months or nanoseconds, each times the constant `size`. */
export const shifts = (["MONTHS", "NANOS"] as const).map((unit) =>
  scalar({
    name: `SHIFT ${unit}`,
    hidden: true,
    ...MAY_FAIL,
    summary: "`time + INTERVAL ...`.",
    examples: [
      unit === "MONTHS"
        ? [`${SAMPLE_DATE} + INTERVAL '1' YEAR`, '"2025-02-28"']
        : [`${SAMPLE_TIME} - INTERVAL '90' MINUTE`, '"2024-02-29 11:35:09"'],
    ],
    parameters: { time: ANY, count: BIGINT, size: STRING },
    returns: ({ time }) => nullable(time.type, false),
    emit: ({ time, count, size }, context) =>
      (unit === "MONTHS" ? byMonths : byNanos)(time, count, BigInt(size.constant as string), context),
  }),
);

export function shifted(
  time: Expression,
  count: Expression,
  { months, nanos }: TimeUnit,
  site: CallSite,
): Expression {
  const by = (input: Expression, size: number | bigint): Expression =>
    shifts[typeof size === "number" ? 0 : 1]!.resolve(
      [input, count, literal(`${size}`, STRING, site.span)],
      site,
    );
  const { type } = time;
  // Flink's intervals have milliseconds, which a coarser type would drop.
  const needsMillis = type.kind === "timestamp" && type.precision < 3 && nanos % 1_000_000_000n !== 0n;
  const start = needsMillis ? castTo(time, { ...type, precision: 3 }, site) : time;
  if (months === 0) return by(start, nanos);
  return nanos === 0n ? by(start, months) : by(by(start, months), nanos);
}

export const timestampAdd = macro({
  name: "TIMESTAMPADD",
  summary:
    "`time` moved by `count` units, from MICROSECOND to YEAR. A day that a month lacks becomes its last.",
  examples: [[`TIMESTAMPADD(HOUR, 12, ${SAMPLE_TIME})`, '"2024-03-01 01:05:09"']],
  parameters: { unit: STRING, count: BIGINT, time: ANY },
  expand({ unit, count, time }, site) {
    const size = unitArgument(unit);
    const keepsDate = isFlink(site.dialect) && size.nanos % NANOS_PER_DAY === 0n;
    if (isFlink(site.dialect) && size.nanos === 1000n)
      reject("unsupported", "Flink's intervals are no finer than a millisecond", unit.span);
    if (time.type.kind === "time" && isFlink(site.dialect) && size.months === 0)
      return shifted(time, count, size, site);
    return shifted(
      (keepsDate ? timeArgument : timestampArgument)(time, "TIMESTAMPADD", site),
      count,
      size,
      site,
    );
  },
});

export const windowTime = macro({
  name: "WINDOW_TIME",
  ...SPARK_ONLY,
  summary: "The last microsecond of a time window.",
  examples: [
    [
      `window_time(named_struct('start', ${SAMPLE_TIME}, 'end', TIMESTAMP '2024-02-29 13:10:00'))`,
      '"2024-02-29 13:09:59.999999"',
    ],
  ],
  parameters: { window: ANY },
  expand({ window }, site) {
    const { type } = window;
    if (
      type.kind !== "row" ||
      !type.fields.some((each) => each.name === "end" && each.type.kind === "timestamp")
    )
      reject("type-mismatch", "window_time takes what window() or session_window() gives", window.span);
    const end = field.resolve([window, literal("end", STRING, site.span)], site);
    return shifted(end, literal(-1, BIGINT, site.span), { months: 0, nanos: 1000n }, site);
  },
});

function dateShift(documented: Documented, size: TimeUnit): ScalarFunction {
  return macro({
    ...documented,
    ...SPARK_ONLY,
    parameters: { date: ANY, count: INT },
    expand: ({ date, count }, site) => shifted(dateArgument(date, documented.name, site), count, size, site),
  });
}

export const dateAdd = dateShift(
  {
    name: "DATE_ADD",
    aliases: ["DATEADD"],
    summary: "The date `count` days later, as `date + count` is.",
    examples: [["date_add('2024-02-29', 1)", '"2024-03-01"']],
  },
  { months: 0, nanos: NANOS_PER_DAY },
);
export const dateSub = dateShift(
  {
    name: "DATE_SUB",
    summary: "The date `count` days earlier.",
    examples: [["date_sub('2024-03-01', 1)", '"2024-02-29"']],
  },
  { months: 0, nanos: -NANOS_PER_DAY },
);
export const addMonths = dateShift(
  {
    name: "ADD_MONTHS",
    summary: "The date `count` months later.",
    examples: [["add_months('2024-01-31', 1)", '"2024-02-29"']],
  },
  { months: 1, nanos: 0n },
);
