import { NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY, TIME_UNITS, type TimeUnit } from "../../ir/time-units.js";
import { countsNanos, nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { caseOf } from "../control/conditional.js";
import type { CallSite, EmitContext } from "../definition.js";
import { isIn } from "../operators/in.js";
import { ANY } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, invoke, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { upper } from "../strings/letter-case.js";
import {
  dateArgument,
  INSTANT,
  SAMPLE_TIME,
  timeArgument,
  unitArgument,
  wordArgument,
} from "./time-arguments.js";
import { fromMicros, microsCode, onWallClock } from "./time-code.js";

/** The ISO numbers of Sunday and Monday. */
const WEEK_STARTS = { flink: 7, spark: 1 };

const SPARK_UNITS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(Object.keys(TIME_UNITS).map((unit) => [unit, unit])),
  YYYY: "YEAR",
  YY: "YEAR",
  MM: "MONTH",
  MON: "MONTH",
  DD: "DAY",
};

const unitOf = (unit: Value): TimeUnit => TIME_UNITS[(unit.constant as string).toUpperCase()]!;
const isBeyondDay = ({ months, nanos }: TimeUnit): boolean => months > 0 || nanos > NANOS_PER_DAY;

function floorDate(date: Fragment, unit: TimeUnit, { dialect, where }: EmitContext): Fragment {
  if (unit.months > 0) return invoke(runtime.floorMonths, date, unit.months);
  return isBeyondDay(unit) ? invoke(runtime.floorWeek, date, WEEK_STARTS[dialect.name], where) : date;
}

function floorMicros(micros: Fragment, unit: TimeUnit, context: EmitContext): Fragment {
  if (!isBeyondDay(unit)) return invoke(runtime.floorTime, micros, Number(unit.nanos / 1000n));
  return invoke(runtime.midnightOf, floorDate(invoke(runtime.dateOf, micros), unit, context));
}

function floorCode(time: Value, unit: TimeUnit, context: EmitContext): Fragment {
  const { type } = time;
  if (type.kind === "date") return floorDate(time.code, unit, context);
  return fromMicros(
    onWallClock({ type, code: microsCode(time) }, (wall) => floorMicros(wall, unit, context), context),
    type,
  );
}

function ceilingCode(time: Value, unit: TimeUnit, context: EmitContext): Fragment {
  const { type } = time;
  const { months, nanos } = unit;
  const hasNanos = countsNanos(type) ? ts` || ${runtime.pastUnit}(${time}, 1000) > 0` : NOTHING;
  const stepped = (add: Fragment, floor: Fragment, from: Fragment, step: number): Fragment =>
    invoke(add, floor, ts`${floor} < ${from}${hasNanos} ? ${step} : 0`, context.where);
  if (type.kind === "date") {
    const add = months > 0 ? runtime.addMonthsToDate : runtime.addDays;
    return isBeyondDay(unit)
      ? stepped(add, floorDate(time.code, unit, context), time.code, months || 7)
      : time.code;
  }
  const add = months > 0 ? runtime.addMonths : runtime.addMicros;
  const raise = (wall: Fragment): Fragment =>
    stepped(add, floorMicros(wall, unit, context), wall, months || Number(nanos / 1000n));
  const raised = onWallClock({ type, code: microsCode(time) }, raise, context);
  return fromMicros(
    type.kind === "time" ? invoke(runtime.pastUnit, raised, runtime.MICROS_PER_DAY) : raised,
    type,
  );
}

export const toUnit = (["FLOOR", "CEIL"] as const).map((name) =>
  scalar({
    name: `${name} TO`,
    ...FLINK_ONLY,
    hidden: true,
    ...MAY_FAIL,
    summary: `\`${name}(time TO unit)\`. Weeks start on Sunday.`,
    examples: [[`${name}(${SAMPLE_TIME} TO HOUR)`, `"2024-02-29 ${name === "FLOOR" ? 13 : 14}:00:00"`]],
    parameters: { time: ANY, unit: STRING },
    coerce({ time, unit }, site) {
      const isOfClock = unitArgument(unit).nanos % NANOS_PER_DAY !== 0n;
      return [time.type.kind === "time" && isOfClock ? time : timeArgument(time, name, site), unit];
    },
    returns: ({ time }) => nullable(time.type, false),
    emit: ({ time, unit }, context) =>
      (name === "FLOOR" ? floorCode : ceilingCode)(time, unitOf(unit), context),
  }),
);

/** One call for each unit that a text from the data may name. Any other text gives NULL. */
function byUnit(unit: Expression, call: (unit: Expression) => Expression, site: CallSite): Expression {
  const named = (name: string): Expression => literal(name, STRING, unit.span);
  if (unit.kind === "literal")
    return call(unit.value === null ? unit : named(wordArgument(unit, SPARK_UNITS, "unit")));
  const branches = Object.keys(TIME_UNITS).map((name) => {
    const spellings = Object.keys(SPARK_UNITS).filter((each) => SPARK_UNITS[each] === name);
    return {
      when: isIn.resolve([upper.resolve([unit], site), ...spellings.map(named)], site),
      then: call(named(name)),
    };
  });
  return caseOf(branches, undefined, "the unit", site);
}

export const startOfUnit = scalar({
  name: "START OF UNIT",
  ...SPARK_ONLY,
  hidden: true,
  ...MAY_FAIL,
  summary: "The start of the constant unit that holds a date or a timestamp.",
  examples: [],
  parameters: { time: ANY, unit: STRING },
  returns: ({ time }) => nullable(time.type, false),
  emit: ({ time, unit }, context) => floorCode(time, unitOf(unit), context),
});

export const dateTrunc = macro({
  name: "DATE_TRUNC",
  ...SPARK_ONLY,
  summary: "The start of the unit that holds `time`. Weeks start on Monday.",
  examples: [[`date_trunc('HOUR', ${SAMPLE_TIME})`, '"2024-02-29 13:00:00"']],
  parameters: { unit: STRING, time: ANY },
  expand({ unit, time }, site) {
    const instant = castTo(timeArgument(time, "DATE_TRUNC", site), INSTANT, site);
    return byUnit(unit, (known) => startOfUnit.resolve([instant, known], site), site);
  },
});

export const trunc = macro({
  name: "TRUNC",
  ...SPARK_ONLY,
  summary: "The first day of the YEAR, QUARTER, MONTH or WEEK. NULL for a shorter unit.",
  examples: [["trunc('2024-02-29', 'MM')", '"2024-02-01"']],
  parameters: { date: ANY, unit: STRING },
  expand({ date, unit }, site) {
    const day = dateArgument(date, "TRUNC", site);
    const start = (known: Expression): Expression =>
      /YEAR|QUARTER|MONTH|WEEK/.test(constantText(known) ?? "")
        ? startOfUnit.resolve([day, known], site)
        : literal(null, DATE, site.span);
    return byUnit(unit, start, site);
  },
});
