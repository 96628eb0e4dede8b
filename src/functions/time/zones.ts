import { runtime, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { EmitContext, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { FLINK_ONLY, invoke, isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { ifStandardTime } from "./date-pattern-argument.js";
import {
  INSTANT,
  SAMPLE_TIME,
  SCANS_TEXT,
  timeArgument,
  timestampType,
  zoneArgument,
} from "./time-arguments.js";
import { namedZoneCode } from "./time-code.js";

/** Reads a wall-clock time in one zone, and gives it in another. A zone that is left out is UTC. */
function converted(
  time: Fragment,
  from: Value | undefined,
  to: Value | undefined,
  context: EmitContext,
): Fragment {
  const { dialect, where } = context;
  const rules = (zone: Value): Fragment => namedZoneCode(zone, isFlink(dialect), context);
  // Of a time that happens twice, Flink takes the later.
  const placed = from && invoke(runtime.toInstant, time, rules(from), isFlink(dialect) ? "later" : undefined);
  const instant = placed ? invoke(runtime.requireYears, placed, where) : time;
  return to ? invoke(runtime.wallClockAt, instant, rules(to), where) : instant;
}

export const convertTz = scalar({
  name: "CONVERT_TZ",
  ...FLINK_ONLY,
  ...MAY_FAIL,
  summary: "A `yyyy-MM-dd HH:mm:ss` text in one zone, as such a text in another. NULL for other text.",
  examples: [["CONVERT_TZ('2024-02-29 13:05:09', 'UTC', 'Asia/Tokyo')", '"2024-02-29 22:05:09"']],
  parameters: { text: STRING, from: STRING, to: STRING },
  coerce: ({ text, from, to }, site) => [text, zoneArgument(from, site), zoneArgument(to, site)],
  returns: nullable(STRING),
  ...SCANS_TEXT,
  emit: ({ text, from, to }, context) =>
    ifStandardTime(text, context, (time) =>
      invoke(runtime.timestampText, converted(time.code, from, to, context)),
    ),
});

const betweenZones = scalar({
  name: "CONVERT_TIMEZONE",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary:
    "What the clocks in `to` show when those in `from` show `time`. Without `from`, it is the session's zone.",
  examples: [["convert_timezone('UTC', 'Asia/Tokyo', '2024-02-29 13:05:09')", '"2024-02-29 22:05:09"']],
  parameters: { from: STRING, to: STRING, time: ANY },
  coerce: ({ from, to, time }, site) => [
    zoneArgument(from, site),
    zoneArgument(to, site),
    castTo(time, timestampType(6, false), site),
  ],
  returns: timestampType(6, false),
  emit: ({ from, to, time }, context) => converted(time.code, from, to, context),
});

export const convertTimezone: ScalarFunction = {
  ...betweenZones,
  signature: "[from,] to, time",
  resolve: (args, site) =>
    betweenZones.resolve(args.length === 2 ? [currentTimezone.resolve([], site), ...args] : args, site),
};

export const currentTimezone = macro({
  name: "CURRENT_TIMEZONE",
  ...SPARK_ONLY,
  summary: "The session's time zone.",
  examples: [["current_timezone()", '"UTC"']],
  parameters: {},
  expand: (_, { session, span }) => literal(session.timeZone, STRING, span),
});

export const utcConversions = (["FROM", "TO"] as const).map((direction) =>
  scalar({
    name: `${direction}_UTC_TIMESTAMP`,
    ...SPARK_ONLY,
    ...MAY_FAIL,
    summary:
      direction === "FROM"
        ? "What the clocks in `zone` show at a time in UTC."
        : "The time in UTC at which the clocks in `zone` show `time`.",
    examples: [
      [
        `${direction.toLowerCase()}_utc_timestamp(${SAMPLE_TIME}, 'Asia/Tokyo')`,
        `"2024-02-29 ${direction === "FROM" ? "22" : "04"}:05:09"`,
      ],
    ],
    parameters: { time: ANY, zone: STRING },
    coerce: ({ time, zone }, site) => [
      castTo(timeArgument(time, `${direction}_UTC_TIMESTAMP`, site), INSTANT, site),
      zoneArgument(zone, site),
    ],
    returns: INSTANT,
    emit: ({ time, zone }, context) =>
      direction === "FROM"
        ? converted(time.code, undefined, zone, context)
        : converted(time.code, zone, undefined, context),
  }),
);
