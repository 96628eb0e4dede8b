import { ts } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, literal, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY } from "../../ir/time-units.js";
import { BIGINT, INT, isInteger, type SqlType } from "../../ir/types.js";
import type { CallSite } from "../definition.js";
import { ANY, defaulted, type TypeClass } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, SPARK_ONLY } from "../shorthand.js";
import { shifted } from "./shift.js";
import { dateArgument, INSTANT, timeArgument, timestampType } from "./time-arguments.js";

const since1970 = (count: Expression, nanos: bigint, type: SqlType, site: CallSite): Expression =>
  shifted(
    literal(type.kind === "date" ? "1970-01-01" : "1970-01-01 00:00:00", type, site.span),
    count,
    { months: 0, nanos },
    site,
  );

const INTEGER: TypeClass = {
  label: "an integer",
  accepts: (type) => isInteger(type) || type.kind === "null",
};

export const toTimestampLtz = macro({
  name: "TO_TIMESTAMP_LTZ",
  ...FLINK_ONLY,
  summary: "The instant that is `count` milliseconds after 1970 began, or seconds if `precision` is 0.",
  examples: [["TO_TIMESTAMP_LTZ(1500, 3)", '"1970-01-01 00:00:01.5"']],
  parameters: { count: INTEGER, precision: defaulted(INT, 3) },
  expand({ count, precision }, site) {
    const digits = constantOf(precision);
    if (digits !== 0 && digits !== 3)
      reject("unsupported", "the precision must be a constant 0 or 3", precision.span);
    return since1970(count, digits === 0 ? 1_000_000_000n : 1_000_000n, timestampType(3, true), site);
  },
});

export const counts = (
  [
    ["SECONDS", "seconds", 1_000_000_000n],
    ["MILLIS", "milliseconds", 1_000_000n],
    ["MICROS", "microseconds", 1_000n],
  ] as const
).flatMap(([suffix, unit, nanos]) => [
  macro({
    name: `TIMESTAMP_${suffix}`,
    ...SPARK_ONLY,
    summary: `The instant that is \`count\` ${unit} after 1970 began.`,
    examples: [[`timestamp_${suffix.toLowerCase()}(${1_000_000_000n / nanos})`, '"1970-01-01 00:00:01"']],
    parameters: { count: INTEGER },
    expand: ({ count }, site) => since1970(count, nanos, INSTANT, site),
  }),
  scalar({
    name: `UNIX_${suffix}`,
    ...SPARK_ONLY,
    summary: `The ${unit} since 1970 began, rounded down.`,
    examples: [
      [`unix_${suffix.toLowerCase()}(TIMESTAMP '1970-01-01 00:00:01')`, `${1_000_000_000n / nanos}`],
    ],
    parameters: { time: ANY },
    coerce: ({ time }, site) => [timeArgument(time, `UNIX_${suffix}`, site)],
    returns: BIGINT,
    emit: ({ time }) => ts`unitsSinceEpoch(${time}, ${nanos})`,
  }),
]);

export const unixDate = scalar({
  name: "UNIX_DATE",
  ...SPARK_ONLY,
  summary: "The days since 1970 began.",
  examples: [["unix_date(DATE '1970-01-02')", "1"]],
  parameters: { date: ANY },
  coerce: ({ date }, site) => [dateArgument(date, "UNIX_DATE", site)],
  returns: INT,
  emit: ({ date }) => ts`epochDayOf(${date})`,
});

export const dateFromUnixDate = macro({
  name: "DATE_FROM_UNIX_DATE",
  ...SPARK_ONLY,
  summary: "The date that is `count` days after 1970 began.",
  examples: [["date_from_unix_date(1)", '"1970-01-02"']],
  parameters: { count: INT },
  expand: ({ count }, site) => since1970(count, NANOS_PER_DAY, DATE, site),
});
