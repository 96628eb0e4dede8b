import { join, runtime, ts } from "../../code/fragment.js";
import { zoneOf } from "../../dialects/session.js";
import { literal } from "../../ir/expression.js";
import { decimal, INT, nullable, STRING } from "../../ir/types.js";
import type { ScalarFunction } from "../definition.js";
import { ANY, bindArguments, defaulted, optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import {
  DATE,
  failsOnBadInput,
  invoke,
  MAY_FAIL,
  nullOrFail,
  orBadInput,
  SPARK_ONLY,
  TIME,
} from "../shorthand.js";
import { extract } from "./fields.js";
import { dateArgument, timestampType, zoneArgument } from "./time-arguments.js";
import { namedZoneCode, zoneCode } from "./time-code.js";

export const lastDay = scalar({
  name: "LAST_DAY",
  ...SPARK_ONLY,
  summary: "The last day of the date's month.",
  examples: [["LAST_DAY(DATE '2024-02-01')", '"2024-02-29"']],
  parameters: { date: ANY },
  coerce: ({ date }, site) => [dateArgument(date, "LAST_DAY", site)],
  returns: DATE,
  emit: ({ date }) => ts`${runtime.lastDayOf}(${date})`,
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
    orBadInput(ts`${runtime.nextWeekday}(${date}, ${day})`, day, "day of the week", context),
});

function timestampMaker(name: string, zoned: boolean): ScalarFunction {
  const tries = name.startsWith("TRY");
  const type = timestampType(6, zoned);
  const fields = { year: INT, month: INT, day: INT, hour: INT, minute: INT, second: decimal(16, 6) };
  return scalar({
    name,
    ...SPARK_ONLY,
    summary: `A timestamp from its fields${zoned ? ", in `zone` or else the session's" : ", without a zone"}. A bad one is NULL${tries ? "" : ", or an error in ANSI mode"}.`,
    examples: [[`${name.toLowerCase()}(2024, 2, 29, 13, 5, 9.5)`, '"2024-02-29 13:05:09.5"']],
    parameters: (zoned ? { ...fields, zone: optional(STRING) } : fields) as typeof fields & {
      zone: ReturnType<typeof optional>;
    },
    coerce: ({ zone, ...given }, site) => [
      ...Object.values(given),
      ...(zone ? [zoneArgument(zone, site)] : []),
    ],
    returns: (_, { dialect }) => nullable(type, tries || !failsOnBadInput(dialect)),
    ...MAY_FAIL,
    emit({ zone, ...given }, context) {
      const wall = invoke(
        runtime.makeTimestamp,
        invoke(runtime.heldYear, given.year, context.where),
        ...Object.values(given).slice(1),
      );
      const own = zoneOf(type, context.session);
      const rules = zone ? namedZoneCode(zone, false, context) : own && zoneCode(own, context.scope);
      const made = rules ? invoke(runtime.toInstant, wall, rules) : wall;
      const { second, ...whole } = given;
      const shown = join([...Object.values(whole), invoke(runtime.decimalText, second, 6)]);
      return tries ? made : orBadInput(made, ts`[${shown}].join()`, "TIMESTAMP", context);
    },
  });
}

const DATE_AND_TIME = { date: DATE, time: defaulted(TIME, "00:00:00"), zone: optional(STRING) };

/** Lets a DATE and a TIME stand for their fields. */
function takingDate(maker: ScalarFunction): ScalarFunction {
  return {
    ...maker,
    signature: `${maker.signature} | date, [time]${maker.signature.endsWith("[zone]") ? ", [zone]" : ""}`,
    resolve(args, site) {
      if (args.length > 3) return maker.resolve(args, site);
      const [date, time, ...zone] = bindArguments(maker.name, DATE_AND_TIME, args, site);
      const fields = ["YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"].map((field, i) =>
        extract.resolve([literal(field, STRING, site.span), i < 3 ? date! : time!], site),
      );
      return maker.resolve([...fields, ...zone], site);
    },
  };
}

export const timestampMakers = ["", "TRY_"].flatMap((prefix) =>
  ["", "_LTZ", "_NTZ"].map((suffix) =>
    takingDate(timestampMaker(`${prefix}MAKE_TIMESTAMP${suffix}`, suffix !== "_NTZ")),
  ),
);

export const makeDate = scalar({
  name: "MAKE_DATE",
  ...SPARK_ONLY,
  ...nullOrFail(DATE),
  ...MAY_FAIL,
  summary: "A date from its fields. A bad one is NULL, or an error in ANSI mode.",
  examples: [["make_date(2024, 2, 29)", '"2024-02-29"']],
  parameters: { year: INT, month: INT, day: INT },
  emit: ({ year, month, day }, context) =>
    orBadInput(
      ts`${runtime.makeDate}(${runtime.heldYear}(${year}, ${context.where}), ${month}, ${day})`,
      ts`[${year}, ${month}, ${day}].join("-")`,
      "DATE",
      context,
    ),
});
