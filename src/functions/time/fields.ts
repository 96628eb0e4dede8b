import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { BIGINT, countsNanos, decimal, INT, nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { coalesce } from "../control/conditional.js";
import type { CallSite, Documented, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { DATE, failsOnBadInput, invoke, isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { FIELD_CODES, FIELDS, type Field } from "./field-names.js";
import { datedInstant } from "./read.js";
import {
  INSTANT,
  SAMPLE_DATE,
  SAMPLE_TIME,
  timeArgument,
  timestampType,
  wallClock,
  wordArgument,
} from "./time-arguments.js";
import { microsCode, type Time } from "./time-code.js";

const isOfClock = (field: Field): boolean => /HOUR|MINUTE|SECOND/.test(field);

function holderOf(field: Field, time: Expression, callee: string, site: CallSite): Expression {
  return time.type.kind === "time" && isOfClock(field)
    ? time
    : wallClock(timeArgument(time, callee, site, isOfClock(field) ? INSTANT : DATE), site);
}

export const onFirstDay = scalar({
  name: "ON FIRST DAY",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  hidden: true,
  summary:
    "For a text that is no dated instant: its time of day on 1 January 1970. A far year fails the row.",
  examples: [["hour('17:45:00')", "17"]],
  parameters: { text: STRING },
  returns: nullable(timestampType(6, false)),
  emit: ({ text }, { where }) =>
    ts`(${runtime.parseSparkTime}(${text}, 6) ?? ${runtime.refuseFarWallClock}(${text}, ${where}))`,
});

/** Spark also takes a text with a time of day alone, as one of today. */
function clockOf(text: Expression, site: CallSite): Expression {
  const ofDay = onFirstDay.resolve([text], site);
  const checked = failsOnBadInput(site.dialect) ? [wallClock(castTo(text, INSTANT, site), site)] : [];
  return coalesce.resolve([wallClock(datedInstant.resolve([text], site), site), ofDay, ...checked], site);
}

/** As a DECIMAL(8, 6), to which nanoseconds are rounded. */
function secondWithFraction(time: Time): Fragment {
  if (!countsNanos(time.type)) return invoke(runtime.pastUnit, microsCode(time), 60e6);
  return ts`Math.round(${runtime.pastUnit}(${time}, 60e9) / 1000)`;
}

export const extract = scalar({
  name: "EXTRACT",
  aliases: ["DATE_PART", "DATEPART"],
  summary:
    "`EXTRACT(field FROM time)`: the YEAR, QUARTER, MONTH, WEEK, DAY, DOY, DOW, HOUR, MINUTE or SECOND. Spark's SECOND has its fraction.",
  examples: [[`EXTRACT(DOY FROM ${SAMPLE_DATE})`, "60"]],
  parameters: { field: STRING, time: ANY },
  coerce({ field, time }, site) {
    const found = wordArgument(field, FIELDS[site.dialect.name], "field");
    return [literal(found, STRING, field.span), holderOf(found, time, "EXTRACT", site)];
  },
  returns: ({ field }, { dialect }) =>
    isFlink(dialect) ? BIGINT : constantText(field) === "SECOND" ? decimal(8, 6) : INT,
  emit: ({ field, time }, { type }) =>
    type.kind === "decimal" ? secondWithFraction(time) : FIELD_CODES[field.constant as Field](time),
});

function fieldFunction(
  name: string,
  field: Field,
  summary: string,
  result: number,
  more: Partial<Documented> = {},
  offset = 0,
): ScalarFunction {
  return scalar({
    name,
    ...more,
    summary,
    examples: [[`${name}(${SAMPLE_TIME})`, `${result}`]],
    parameters: { time: ANY },
    coerce: ({ time }, site) => [
      isOfClock(field) && time.type.kind === "string" && !isFlink(site.dialect)
        ? clockOf(time, site)
        : holderOf(field, time, name, site),
    ],
    returns: (_, { dialect }) => (isFlink(dialect) ? BIGINT : INT),
    emit: ({ time }) =>
      offset === 0 ? FIELD_CODES[field](time) : ts`(${FIELD_CODES[field](time)} - ${offset})`,
  });
}

export const fieldFunctions = [
  fieldFunction("YEAR", "YEAR", "The year.", 2024),
  fieldFunction("QUARTER", "QUARTER", "The quarter, from 1.", 1),
  fieldFunction("MONTH", "MONTH", "The month, from 1.", 2),
  fieldFunction("WEEK", "WEEK", "The week of the year, by ISO 8601.", 9, { aliases: ["WEEKOFYEAR"] }),
  fieldFunction("DAYOFYEAR", "DOY", "The day of the year, from 1.", 60),
  fieldFunction("DAYOFMONTH", "DAY", "The day of the month.", 29, { aliases: ["DAY"] }),
  fieldFunction("DAYOFWEEK", "DOW", "The day of the week, with Sunday as 1.", 5),
  fieldFunction("WEEKDAY", "ISODOW", "The day of the week, with Monday as 0.", 3, SPARK_ONLY, 1),
  fieldFunction("HOUR", "HOUR", "The hour, from 0 to 23.", 13),
  fieldFunction("MINUTE", "MINUTE", "The minute.", 5),
  fieldFunction("SECOND", "SECOND", "The whole second.", 9),
];
