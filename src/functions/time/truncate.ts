import { ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { TIME_UNITS } from "../../ir/time-units.js";
import { nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, invoke, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import {
  dateArgument,
  INSTANT,
  SAMPLE_TIME,
  timeArgument,
  timestampArgument,
  unitArgument,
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

function floorCode(time: Value, unit: Value, { dialect, where }: EmitContext): Fragment {
  const { months, nanos } = TIME_UNITS[(unit.constant as string).toUpperCase()]!;
  return months > 0
    ? ts`floorMonths(${time}, ${months})`
    : ts`floorNanos(${time}, ${nanos}, ${WEEK_STARTS[dialect.name]}, ${where})`;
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
    coerce: ({ time, unit }, site) => (unitArgument(unit), [timeArgument(time, name, site), unit]),
    returns: ({ time }) => nullable(time.type, false),
    emit({ time, unit }, context) {
      const floor = floorCode(time, unit, context);
      if (name === "FLOOR") return floor;
      const { months, nanos } = TIME_UNITS[(unit.constant as string).toUpperCase()]!;
      return invoke(
        months > 0 ? ts`addMonths` : ts`addNanos`,
        floor,
        ts`Number(${floor} !== ${time})`,
        months || nanos,
        context.where,
      );
    },
  }),
);

const sparkUnit = (unit: Expression): Expression =>
  literal(wordArgument(unit, SPARK_UNITS, "unit"), STRING, unit.span);

export const dateTrunc = scalar({
  name: "DATE_TRUNC",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "The start of the constant unit that holds `time`. Weeks start on Monday.",
  examples: [[`date_trunc('HOUR', ${SAMPLE_TIME})`, '"2024-02-29 13:00:00"']],
  parameters: { unit: STRING, time: ANY },
  coerce: ({ unit, time }, site) => [sparkUnit(unit), timestampArgument(time, "DATE_TRUNC", site)],
  returns: INSTANT,
  emit: ({ unit, time }, context) => floorCode(time, unit, context),
});

export const trunc = scalar({
  name: "TRUNC",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "The first day of the YEAR, QUARTER, MONTH or WEEK. NULL for a shorter unit.",
  examples: [["trunc('2024-02-29', 'MM')", '"2024-02-01"']],
  parameters: { date: ANY, unit: STRING },
  coerce({ date, unit }, site) {
    const checked = sparkUnit(unit);
    return [
      dateArgument(date, "TRUNC", site),
      /YEAR|QUARTER|MONTH|WEEK/.test(constantText(checked)!) ? checked : literal(null, STRING, unit.span),
    ];
  },
  returns: DATE,
  emit: ({ date, unit }, context) => floorCode(date, unit, context),
});
