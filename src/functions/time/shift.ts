import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY, type TimeUnit } from "../../ir/time-units.js";
import { BIGINT, INT, nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { field } from "../collections/access.js";
import type { CallSite, Documented, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { invoke, isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import {
  dateArgument,
  onWallClock,
  SAMPLE_DATE,
  SAMPLE_TIME,
  timeArgument,
  timestampArgument,
  unitArgument,
} from "./time-arguments.js";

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
    emit({ time, count, size }, context) {
      const each = unit === "MONTHS" ? Number(size.constant) : BigInt(size.constant as string);
      if (time.type.kind === "time")
        return isFlink(context.dialect)
          ? invoke(runtime.addToTime, time, count, each)
          : ts`(${runtime.addWithinDay}(${time}, ${count}, ${each}) ?? ${runtime.failRow}("the result is outside the day", ${context.where}))`;
      const move = (from: Fragment): Fragment =>
        invoke(unit === "MONTHS" ? runtime.addMonths : runtime.addNanos, from, count, each, context.where);
      // In Spark a day is not always 24 hours.
      const followsClock =
        !isFlink(context.dialect) && (unit === "MONTHS" || BigInt(each) % NANOS_PER_DAY === 0n);
      return followsClock ? onWallClock(time, move, context) : move(time.code);
    },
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
