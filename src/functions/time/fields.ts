import type { TimeField } from "../../../templates/values/calendar.js";
import { NOTHING, runtime, ts } from "../../code/fragment.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { BIGINT, decimal, INT, STRING } from "../../ir/types.js";
import type { CallSite, Documented, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { DATE, isFlink, SPARK_ONLY } from "../shorthand.js";
import { DERIVED, FIELDS, type Derived, type Field } from "./field-names.js";
import {
  INSTANT,
  SAMPLE_DATE,
  SAMPLE_TIME,
  timeArgument,
  wallClock,
  withDate,
  wordArgument,
} from "./time-arguments.js";

const isOfClock = (field: Field): boolean => /HOUR|MINUTE|SECOND/.test(field);

function holderOf(field: Field, time: Expression, callee: string, site: CallSite): Expression {
  return time.type.kind === "time" && isOfClock(field)
    ? time
    : wallClock(timeArgument(time, callee, site, isOfClock(field) ? INSTANT : DATE), site);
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
    type.kind === "decimal"
      ? ts`${runtime.parseDecimal}(${withDate(time)}.slice(17) || "0", 8, 6)!`
      : (field.constant as string) in DERIVED
        ? DERIVED[field.constant as Derived](withDate(time))
        : ts`${runtime.timeField}(${withDate(time)}, ${field})`,
});

function fieldFunction(
  name: string,
  field: TimeField,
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
    coerce: ({ time }, site) => [holderOf(field, time, name, site)],
    returns: (_, { dialect }) => (isFlink(dialect) ? BIGINT : INT),
    emit: ({ time }) =>
      ts`(${runtime.timeField}(${withDate(time)}, ${field})${offset === 0 ? NOTHING : ts` - ${offset}`})`,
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
