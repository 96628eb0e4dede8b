import { join, ts } from "../../code/fragment.js";
import { decimal, INT, STRING } from "../../ir/types.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { DATE, nullOrFail, orBadInput, SPARK_ONLY } from "../shorthand.js";
import { dateArgument, INSTANT } from "./time-arguments.js";

export const lastDay = scalar({
  name: "LAST_DAY",
  ...SPARK_ONLY,
  summary: "The last day of the date's month.",
  examples: [["LAST_DAY(DATE '2024-02-01')", '"2024-02-29"']],
  parameters: { date: ANY },
  coerce: ({ date }, site) => [dateArgument(date, "LAST_DAY", site)],
  returns: DATE,
  emit: ({ date }) => ts`lastDayOf(${date})`,
});

export const nextDay = scalar({
  name: "NEXT_DAY",
  ...SPARK_ONLY,
  ...nullOrFail(DATE),
  summary: "The first later date that falls on a day such as `'Mon'`.",
  examples: [["next_day('2024-02-29', 'Thu')", '"2024-03-07"']],
  parameters: { date: ANY, day: STRING },
  coerce: ({ date, day }, site) => [dateArgument(date, "NEXT_DAY", site), day],
  emit: ({ date, day }, context) =>
    orBadInput(ts`nextWeekday(${date}, ${day})`, day, "day of the week", context),
});

export const makeTimestamp = scalar({
  name: "MAKE_TIMESTAMP",
  ...SPARK_ONLY,
  ...nullOrFail(INSTANT),
  summary: "A timestamp from its fields. A bad one is NULL, or an error in ANSI mode.",
  examples: [["make_timestamp(2024, 2, 29, 13, 5, 9.5)", '"2024-02-29 13:05:09.5"']],
  parameters: { year: INT, month: INT, day: INT, hour: INT, minute: INT, second: decimal(16, 6) },
  emit({ year, month, day, hour, minute, second }, context) {
    const fields = join([year, month, day, hour, minute, second]);
    return orBadInput(ts`makeTimestamp(${fields})`, ts`[${fields}].join()`, "TIMESTAMP", context);
  },
});

export const makeDate = scalar({
  name: "MAKE_DATE",
  ...SPARK_ONLY,
  ...nullOrFail(DATE),
  summary: "A date from its fields. A bad one is NULL, or an error in ANSI mode.",
  examples: [["make_date(2024, 2, 29)", '"2024-02-29"']],
  parameters: { year: INT, month: INT, day: INT },
  emit: ({ year, month, day }, context) =>
    orBadInput(
      ts`makeDate(${year}, ${month}, ${day})`,
      ts`[${year}, ${month}, ${day}].join("-")`,
      "DATE",
      context,
    ),
});
