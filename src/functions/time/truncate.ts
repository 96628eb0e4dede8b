import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY, TIME_UNITS } from "../../ir/time-units.js";
import { nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { caseOf } from "../conditional.js";
import type { CallSite, EmitContext } from "../definition.js";
import { isIn } from "../operators/in.js";
import { ANY } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, invoke, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { upper } from "../strings/letter-case.js";
import {
  dateArgument,
  INSTANT,
  onWallClock,
  SAMPLE_TIME,
  timeArgument,
  unitArgument,
  withDate,
  wordArgument,
} from "./time-arguments.js";

/** The epoch days of a Sunday, on which Flink's weeks start, and of a Monday. */
const WEEK_STARTS = { flink: 3, spark: 4 };

const SPARK_UNITS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(Object.keys(TIME_UNITS).map((unit) => [unit, unit])),
  YYYY: "YEAR",
  YY: "YEAR",
  MM: "MONTH",
  MON: "MONTH",
  DD: "DAY",
};

function floorCode(time: Fragment, unit: Value, { dialect, where }: EmitContext): Fragment {
  const { months, nanos } = TIME_UNITS[(unit.constant as string).toUpperCase()]!;
  return months > 0
    ? ts`${runtime.floorMonths}(${time}, ${months})`
    : ts`${runtime.floorNanos}(${time}, ${nanos}, ${WEEK_STARTS[dialect.name]}, ${where})`;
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
    emit({ time, unit }, context) {
      const { months, nanos } = TIME_UNITS[(unit.constant as string).toUpperCase()]!;
      function round(wall: Fragment): Fragment {
        const floor = floorCode(wall, unit, context);
        const add = months > 0 ? runtime.addMonths : runtime.addNanos;
        return name === "FLOOR"
          ? floor
          : invoke(add, floor, ts`Number(${floor} !== ${wall})`, months || nanos, context.where);
      }
      return time.type.kind === "time"
        ? ts`${round(withDate(time))}.slice(11)`
        : onWallClock(time, round, context);
    },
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
  emit: ({ time, unit }, context) => onWallClock(time, (wall) => floorCode(wall, unit, context), context),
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
