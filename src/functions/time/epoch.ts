import { NOTHING, runtime, ts } from "../../code/fragment.js";
import { rescaled, scaleOf } from "../../code/representations/decimals.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY } from "../../ir/time-units.js";
import { BIGINT, INT, isFloating, isInteger, nullable, STRING, type SqlType } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { CallSite, ScalarFunction } from "../definition.js";
import { numberArgument } from "../maths/number-argument.js";
import { ANY, bindArguments, defaulted, optional, type TypeClass } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, invoke, SPARK_ONLY } from "../shorthand.js";
import { flinkToTimestamp } from "./read.js";
import { shifted } from "./shift.js";
import { dateArgument, INSTANT, timestampArgument, timestampType, zoneArgument } from "./time-arguments.js";
import { microsCode, namedZoneCode, unitsIn } from "./time-code.js";

const since1970 = (count: Expression, nanos: bigint, type: SqlType, site: CallSite): Expression =>
  shifted(
    literal(type.kind === "date" ? "1970-01-01" : "1970-01-01 00:00:00", type, site.span),
    count,
    { months: 0, nanos },
    site,
  );

const INTEGER_OR_NULL: TypeClass = {
  label: "an integer",
  accepts: (type) => isInteger(type) || type.kind === "null",
};

const FLINK_INSTANT = nullable(timestampType(3, true));

export const instantOfCount = scalar({
  name: "INSTANT OF COUNT",
  ...FLINK_ONLY,
  hidden: true,
  summary: "TO_TIMESTAMP_LTZ of a number. Only a DOUBLE keeps its fraction of a second.",
  examples: [],
  parameters: { count: ANY, precision: INT },
  coerce({ count, precision }, site) {
    if (precision.kind !== "literal" || ![0, 3, null].includes(precision.value as number))
      reject("unsupported", "the precision must be a constant 0 or 3", precision.span);
    return [numberArgument(count, "TO_TIMESTAMP_LTZ", site), precision];
  },
  returns: FLINK_INSTANT,
  emit({ count, precision }) {
    const whole = rescaled(count.code, scaleOf(count.type), 0, "down");
    if (isFloating(count.type))
      return ts`${runtime.timestampAtMillis}(Math.trunc(${count}${precision.constant === 0 ? ts` * 1000` : NOTHING}))`;
    return ts`${precision.constant === 0 ? runtime.timestampAt : runtime.timestampAtMillis}(Number(${whole}))`;
  },
});

export const instantInZone = scalar({
  name: "INSTANT IN ZONE",
  ...FLINK_ONLY,
  hidden: true,
  summary: "The instant at which the clocks in `zone` show `time`.",
  examples: [],
  parameters: { time: ANY, zone: STRING },
  coerce: ({ time, zone }, site) => [time, zoneArgument(zone, site)],
  returns: FLINK_INSTANT,
  canFail: ({ zone }) => zone.kind !== "literal",
  emit: ({ time, zone }, context) =>
    zone.constant === "UTC"
      ? time.code
      : invoke(runtime.toInstant, time, namedZoneCode(zone, false, context)),
});

export const toTimestampLtz: ScalarFunction = {
  kind: "scalar",
  name: "TO_TIMESTAMP_LTZ",
  ...FLINK_ONLY,
  signature: "count [, precision] | text [, pattern [, zone]]",
  summary:
    "The instant that is `count` milliseconds after 1970 began, or seconds if `precision` is 0. Or the one that `text` spells in `zone`, which is UTC if left out.",
  examples: [
    ["TO_TIMESTAMP_LTZ(1500, 3)", '"1970-01-01 00:00:01.5"'],
    ["TO_TIMESTAMP_LTZ('29.02.2024 09', 'dd.MM.yyyy HH', 'Asia/Tokyo')", '"2024-02-29 00:00:00"'],
  ],
  resolve(args, site) {
    const name = "TO_TIMESTAMP_LTZ";
    if (args[0]?.type.kind !== "string")
      return instantOfCount.resolve(
        bindArguments(name, { count: ANY, precision: defaulted(INT, 3) }, args, site),
        site,
      );
    const parameters = { text: STRING, pattern: optional(STRING), zone: optional(STRING) };
    const [text, pattern, zone] = bindArguments(name, parameters, args, site);
    const wall = flinkToTimestamp.resolve(pattern ? [text!, pattern] : [text!], site);
    return instantInZone.resolve([wall, zone ?? literal("UTC", STRING, site.span)], site);
  },
};

/** NaN and the infinities give NULL. */
function fractionalSeconds(count: Expression, site: CallSite): Expression {
  const seconds = numberArgument(count, "TIMESTAMP_SECONDS", site);
  return castTo(seconds, INSTANT, site, isFloating(seconds.type) ? "TRY_CAST" : "CAST");
}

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
    parameters: { count: suffix === "SECONDS" ? ANY : INTEGER_OR_NULL },
    expand: ({ count }, site) =>
      INTEGER_OR_NULL.accepts(count.type)
        ? since1970(count, nanos, INSTANT, site)
        : fractionalSeconds(count, site),
  }),
  scalar({
    name: `UNIX_${suffix}`,
    ...SPARK_ONLY,
    summary: `The ${unit} since 1970 began, rounded down.`,
    examples: [
      [`unix_${suffix.toLowerCase()}(TIMESTAMP '1970-01-01 00:00:01')`, `${1_000_000_000n / nanos}`],
    ],
    parameters: { time: ANY },
    coerce: ({ time }, site) => [timestampArgument(time, `UNIX_${suffix}`, site)],
    returns: BIGINT,
    emit: ({ time }) =>
      suffix === "MICROS" ? microsCode(time) : invoke(runtime.floorUnits, time, unitsIn(nanos, time.type)),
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
  emit: ({ date }) => date.code,
});

export const dateFromUnixDate = macro({
  name: "DATE_FROM_UNIX_DATE",
  ...SPARK_ONLY,
  summary: "The date that is `count` days after 1970 began.",
  examples: [["date_from_unix_date(1)", '"1970-01-02"']],
  parameters: { count: INT },
  expand: ({ count }, site) => since1970(count, NANOS_PER_DAY, DATE, site),
});
