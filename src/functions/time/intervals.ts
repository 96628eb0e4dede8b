// The calls that intervals compile to, and Spark's functions that make one. interval-operators.ts picks among them.
import type { IntervalField } from "../../../templates/time/intervals.js";
import { powerOfTen } from "../../../templates/values/rounding.js";
import { join, runtime, ts } from "../../code/fragment.js";
import { scaleOf } from "../../code/representations/decimals.js";
import { constantOf, constantText, type Expression } from "../../ir/expression.js";
import {
  CALENDAR,
  DAY_TIME,
  intervalType,
  isCalendar,
  widestInterval,
  YEAR_MONTH,
  type IntervalType,
} from "../../ir/interval-types.js";
import {
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  INT,
  isFloating,
  nullable,
  STRING,
  type SqlType,
} from "../../ir/types.js";
import { failOnOverflow } from "../operators/arithmetic.js";
import { ANY, defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import {
  failsOnBadInput,
  FLINK_ONLY,
  invoke,
  isFlink,
  MAY_FAIL,
  nullOrFail,
  SPARK_ONLY,
} from "../shorthand.js";
import { ofAmount } from "./interval-amounts.js";
import { SAMPLE_DATE, SAMPLE_TIME, timeArgument, timestampArgument, wallClock } from "./time-arguments.js";
import { monthsBetweenCode, unitsBetweenCode } from "./time-code.js";

const ownType = ({ interval }: { readonly interval: Expression }): SqlType => nullable(interval.type, false);

export const intervalSum = scalar({
  name: "INTERVAL SUM",
  hidden: true,
  ...MAY_FAIL,
  summary: "`interval + other` or `interval - other`, both of one type.",
  examples: [["INTERVAL '1' DAY - INTERVAL '90' MINUTE", '"PT22H30M"']],
  parameters: { interval: ANY, other: ANY, subtracts: BOOLEAN },
  returns: ownType,
  emit({ interval, other, subtracts }, context) {
    const { type, where } = context;
    return isCalendar(type)
      ? failOnOverflow(
          ts`${runtime.addIntervalParts}(${interval}, ${other}, ${subtracts.constant ? -1n : 1n})`,
          type,
          where,
        )
      : ofAmount(
          invoke(subtracts.constant ? runtime.subtractLongs : runtime.addLongs, interval, other),
          context,
        );
  },
});

export const scaledInterval = scalar({
  name: "INTERVAL SCALE",
  hidden: true,
  ...MAY_FAIL,
  summary: "`interval * factor` or `interval / factor`, rounded to a month or a microsecond.",
  examples: [["INTERVAL '7' MONTH * 2", '"P1Y2M"']],
  parameters: { interval: ANY, factor: ANY, divides: BOOLEAN },
  returns: ({ interval }) => widestInterval(interval.type as IntervalType),
  emit({ interval, factor, divides }, context) {
    const unit = powerOfTen(scaleOf(factor.type));
    const amount = isFloating(factor.type)
      ? ts`${runtime.roundAmount}(Number(${interval}) ${divides.constant ? ts`/` : ts`*`} ${factor})`
      : invoke(runtime.scaleAmount, interval, ...(divides.constant ? [unit, factor] : [factor, unit]));
    const checked = ts`${amount} ?? ${runtime.failRow}("division by zero", ${context.where})`;
    return ofAmount(divides.constant ? checked : amount, context);
  },
});

export const scaledCalendarInterval = scalar({
  name: "CALENDAR INTERVAL SCALE",
  hidden: true,
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "`interval * factor` or `interval / factor`, for what `make_interval` gives.",
  examples: [["make_interval(0, 3, 0, 1) / 2", '"P1MT12H"']],
  parameters: { interval: ANY, factor: DOUBLE, divides: BOOLEAN },
  returns: ({ divides }, { dialect }) =>
    nullable(CALENDAR, constantOf(divides) === true && dialect.onDivisionByZero === "null"),
  emit({ interval, factor, divides }, { dialect, type, where }) {
    const scaled = failOnOverflow(
      ts`${runtime.scaleCalendarInterval}(${interval}, ${factor}, ${divides})`,
      type,
      where,
    );
    const onZero =
      dialect.onDivisionByZero === "null" ? null : ts`${runtime.failRow}("division by zero", ${where})`;
    return divides.constant ? ts`(Number(${factor}) === 0 ? ${onZero} : ${scaled})` : scaled;
  },
});

export const intervalField = scalar({
  name: "INTERVAL FIELD",
  hidden: true,
  summary: "`EXTRACT(field FROM interval)`.",
  examples: [["EXTRACT(HOUR FROM INTERVAL '1 02:03' DAY TO MINUTE)", "2"]],
  parameters: { field: STRING, interval: ANY },
  returns({ field }, { dialect }) {
    if (isFlink(dialect)) return BIGINT;
    const types: Partial<Record<IntervalField, SqlType>> = { YEAR: INT, DAY: INT, SECOND: decimal(8, 6) };
    return types[constantText(field) as IntervalField] ?? { kind: "tinyint", nullable: false };
  },
  emit: ({ field, interval }, { type }) =>
    type.kind === "decimal"
      ? invoke(runtime.remainderOfLongs, interval, 60e6)
      : ts`${runtime.intervalField}(${interval}, ${field})`,
});

export const timeDifference = scalar({
  name: "TIME DIFFERENCE",
  hidden: true,
  ...MAY_FAIL,
  summary: "Spark's `end - start`, and Flink's `(end - start) DAY TO SECOND`.",
  examples: [
    [`${SAMPLE_TIME} - ${SAMPLE_DATE}`, '"PT13H5M9S"', "spark"],
    [`(${SAMPLE_TIME} - ${SAMPLE_DATE}) HOUR`, '"PT13H5M9S"', "flink"],
  ],
  parameters: { end: ANY, start: ANY },
  coerce: ({ end, start }, site) =>
    [end, start].map((time) =>
      isFlink(site.dialect) ? timeArgument(time, "`-`", site) : wallClock(time, site),
    ),
  returns({ end }, { dialect }) {
    if (end.type.kind === "time") return intervalType("HOUR", "SECOND");
    return end.type.kind === "date" && !isFlink(dialect) ? intervalType("DAY", "DAY") : DAY_TIME;
  },
  emit: ({ end, start }, { dialect }) =>
    isFlink(dialect)
      ? invoke(runtime.multiplyLongs, unitsBetweenCode(start, end, 1_000_000n), 1000)
      : unitsBetweenCode(start, end, 1000n),
});

export const monthDifference = scalar({
  name: "MONTH DIFFERENCE",
  hidden: true,
  ...FLINK_ONLY,
  summary: "`(end - start) YEAR TO MONTH`.",
  examples: [[`(${SAMPLE_DATE} - DATE '2023-01-01') MONTH`, '"P1Y1M"']],
  parameters: { end: ANY, start: ANY },
  coerce: ({ end, start }, site) => [end, start].map((time) => timestampArgument(time, "`-`", site)),
  returns: YEAR_MONTH,
  emit: ({ end, start }, { dialect }) => monthsBetweenCode(start, end, dialect),
});

const COUNT = defaulted(INT, 0);
const SECONDS = defaulted(decimal(18, 6), "0.000000");

export const makeIntervals = [false, true].map((tries) =>
  scalar({
    name: `${tries ? "TRY_" : ""}MAKE_INTERVAL`,
    ...SPARK_ONLY,
    ...(tries ? { returns: nullable(CALENDAR) } : nullOrFail(CALENDAR)),
    summary: `An interval that keeps months, days and the time apart. One that overflows is NULL${tries ? "" : ", or an error in ANSI mode"}.`,
    examples: [[`${tries ? "try_" : ""}make_interval(0, 1, 0, 2, 25)`, '"P1M2DT25H"']],
    parameters: {
      years: COUNT,
      months: COUNT,
      weeks: COUNT,
      days: COUNT,
      hours: COUNT,
      minutes: COUNT,
      seconds: SECONDS,
    },
    emit({ seconds, ...counts }, { dialect, type, where }) {
      const made = ts`${runtime.makeInterval}([${join(Object.values(counts))}], ${seconds})`;
      return failsOnBadInput(dialect) && !tries ? failOnOverflow(made, type, where) : made;
    },
  }),
);

export const makeDayTimeInterval = scalar({
  name: "MAKE_DT_INTERVAL",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "An INTERVAL DAY TO SECOND.",
  examples: [["make_dt_interval(0, 25, 0, 1.5)", '"P1DT1H1.5S"']],
  parameters: { days: COUNT, hours: COUNT, minutes: COUNT, seconds: SECONDS },
  returns: DAY_TIME,
  emit: ({ days, hours, minutes, seconds }, context) =>
    ofAmount(
      ts`${runtime.addLongs}(${runtime.multiplyLongs}((${days} * 24 + ${hours}) * 60 + ${minutes}, 60e6), ${seconds})`,
      context,
    ),
});

export const makeYearMonthInterval = scalar({
  name: "MAKE_YM_INTERVAL",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "An INTERVAL YEAR TO MONTH.",
  examples: [["make_ym_interval(1, 14)", '"P2Y2M"']],
  parameters: { years: COUNT, months: COUNT },
  returns: YEAR_MONTH,
  emit: ({ years, months }, context) => ofAmount(ts`${years} * 12 + ${months}`, context),
});
