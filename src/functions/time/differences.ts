import { runtime, ts } from "../../code/fragment.js";
import { zoneOf } from "../../dialects/session.js";
import type { Expression } from "../../ir/expression.js";
import { TIME_UNITS } from "../../ir/time-units.js";
import { BIGINT, BOOLEAN, DOUBLE, INT, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { wrapped } from "../cast/step.js";
import type { CallSite } from "../definition.js";
import { ANY, defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, isFlink, SPARK_ONLY } from "../shorthand.js";
import {
  dateArgument,
  INSTANT,
  SAMPLE_DATE,
  SAMPLE_TIME,
  timeArgument,
  timestampArgument,
  unitArgument,
  wallClock,
} from "./time-arguments.js";
import { monthsBetweenCode, unitsBetweenCode, zoneCode } from "./time-code.js";

/** Spark measures by the session's clocks, and Flink by the time that passes. */
function endOfSpan(time: Expression, site: CallSite): Expression {
  const timestamp = timestampArgument(time, "TIMESTAMPDIFF", site);
  return isFlink(site.dialect) ? timestamp : wallClock(timestamp, site);
}

export const timestampDiff = scalar({
  name: "TIMESTAMPDIFF",
  summary: "The number of whole units from `start` to `end`.",
  examples: [[`TIMESTAMPDIFF(HOUR, ${SAMPLE_DATE}, ${SAMPLE_TIME})`, "13"]],
  parameters: { unit: STRING, start: ANY, end: ANY },
  coerce: ({ unit, start, end }, site) => (
    unitArgument(unit),
    [unit, ...[start, end].map((each) => endOfSpan(each, site))]
  ),
  returns: (_, { dialect }) => (isFlink(dialect) ? INT : BIGINT),
  emit({ unit, start, end }, { dialect }) {
    const { months, nanos } = TIME_UNITS[(unit.constant as string).toUpperCase()]!;
    if (months > 0) return ts`((${monthsBetweenCode(start, end, dialect)} / ${months}) | 0)`;
    const count = unitsBetweenCode(start, end, nanos);
    return isFlink(dialect) ? wrapped(count, "int") : count;
  },
});

export const dateDiff = scalar({
  name: "DATEDIFF",
  aliases: ["DATE_DIFF"],
  ...SPARK_ONLY,
  summary: "The days from `start` to `end`.",
  examples: [["datediff('2024-03-01', '2024-02-01')", "29"]],
  parameters: { end: ANY, start: ANY },
  coerce: ({ end, start }, site) => [end, start].map((each) => dateArgument(each, "DATEDIFF", site)),
  returns: INT,
  emit: ({ end, start }) => ts`(${end} - ${start})`,
});

export const monthsBetween = scalar({
  name: "MONTHS_BETWEEN",
  ...SPARK_ONLY,
  summary:
    "The months from `start` to `end`, with a day as 1/31 of one, rounded to 8 places unless `rounds` is FALSE.",
  examples: [["months_between('2024-03-31', '2024-02-29')", "1"]],
  parameters: { end: ANY, start: ANY, rounds: defaulted(BOOLEAN, true) },
  coerce: ({ end, start, rounds }, site) => [
    ...[end, start].map((each) => castTo(timeArgument(each, "MONTHS_BETWEEN", site), INSTANT, site)),
    rounds,
  ],
  returns: DOUBLE,
  canFail: (_, { session }) => zoneOf(INSTANT, session) !== undefined,
  emit: ({ end, start, rounds }, { session, scope, where }) =>
    zoneOf(INSTANT, session)
      ? invoke(runtime.fractionalMonthsIn, end, start, rounds, zoneCode(session.timeZone, scope), where)
      : invoke(runtime.fractionalMonths, end, start, rounds),
});
